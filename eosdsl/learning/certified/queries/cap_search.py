"""Settle the caps early: until they are known, calls spent on pairs are mostly wasted."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from eosdsl.learning.certified.inference.candidates import Candidates, Kind, designs, keys, kinds
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.proposals.local_proposer import LocalProposer, is_askable
from eosdsl.learning.certified.queries.runs import Runs
from eosdsl.model.arrays import Floats, Ints

_LEAST_DOUBT = 0.15
_LEAST_BITS = 0.45
_SPANS_TRIED = 24


def caps_in_doubt(proposal: Ints, posterior: Posterior) -> bool:
    suspects = posterior.space.open_suspects(proposal)
    return (
        1 - posterior.acceptance(suspects.where(kinds(suspects.unknowns) == Kind.CAP))
        >= _LEAST_DOUBT
    )


def cap_question(
    proposals: Sequence[Ints], posterior: Posterior, local: LocalProposer
) -> Ints | None:
    """The question that says most about the caps that the first proposal risks breaking."""
    if not proposals:
        return None
    space = posterior.space
    suspects = space.open_suspects(proposals[0])
    caps = suspects.where(kinds(suspects.unknowns) == Kind.CAP)
    runs = Runs(local.index, posterior, local.random)
    candidates = [*proposals, *_clean_runs(caps, posterior, runs)]
    bits = [_bits_on_caps(candidate, posterior) for candidate in candidates]
    order = np.argsort(-np.array(bits))
    for index in order.tolist():
        if bits[index] >= _LEAST_BITS:
            question: Ints = candidates[index]
            if is_askable(space.language.instance, question) and space.predict(question) is None:
                return question
    return None


def _clean_runs(caps: Candidates, posterior: Posterior, runs: Runs) -> Iterator[Ints]:
    """Runs with about even odds, at the limits where the doubt lies."""
    guilt = posterior.guilt(caps.unknowns, caps.levels)
    shares = np.cumsum(guilt) / guilt.sum()
    table = posterior.space.table
    for index in {int(guilt.argmax()), *shares.searchsorted([0.3, 0.55, 0.8]).tolist()}:
        unknown, level = int(caps.unknowns[index]), int(caps.levels[index])
        lower = (designs(caps.unknowns) == designs(caps.unknowns)[index]) & (
            caps.unknowns <= unknown
        )
        ladder = np.geomspace(level + 1, max(table.scenario.horizon, level + 1), 12 * _SPANS_TRIED)
        spans = np.unique(ladder.astype(np.int64) - 1)[: 4 * _SPANS_TRIED]
        odds = _odds_if_even(caps.unknowns[lower], spans, posterior)
        span = int(spans[np.abs(odds - 0.5).argmin()])
        yield from runs.at(unknown, span, int(table.lane[caps.ends[index, 0]]))[:2]


def _odds_if_even(unknowns: Ints, spans: Ints, posterior: Posterior) -> Floats:
    """The chance that an evenly spaced run for the last cap passes all of these, at each span."""
    limits = keys(unknowns)
    levels = np.outer(spans, limits) // limits[-1]
    guilt = posterior.guilt(np.tile(unknowns, len(spans)), levels.ravel())
    return np.asarray((1 - guilt).reshape(levels.shape).prod(axis=1))


def _bits_on_caps(chosen: Ints, posterior: Posterior) -> float:
    """The information in the answer, less what is noise from separations."""
    suspects = posterior.space.open_suspects(chosen)
    passes = posterior.acceptance(suspects)
    caps_pass = posterior.acceptance(suspects.where(kinds(suspects.unknowns) == Kind.CAP))
    return _entropy(passes) - caps_pass * _entropy(passes / max(caps_pass, 1e-12))


def _entropy(chance: float) -> float:
    return -sum(p * math.log2(p) for p in (chance, 1 - chance) if 0 < p < 1)
