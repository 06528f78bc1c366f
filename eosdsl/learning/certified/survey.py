"""Settle the caps early: until they are known, calls spent on pairs are mostly wasted."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from eosdsl.learning.certified.beliefs import Beliefs
from eosdsl.learning.certified.runs import Runs
from eosdsl.learning.certified.scout import Scout, is_askable
from eosdsl.learning.certified.suspects import Kind, Suspects, designs, keys, kinds
from eosdsl.model.pointing import Floats, Ints

_LEAST_DOUBT = 0.15
_LEAST_BITS = 0.45
_SPANS_TRIED = 24


def caps_in_doubt(challenger: Ints, beliefs: Beliefs) -> bool:
    suspects = beliefs.knowledge.open_suspects(challenger)
    return (
        1 - beliefs.acceptance(suspects.where(kinds(suspects.unknowns) == Kind.CAP)) >= _LEAST_DOUBT
    )


def cap_question(challengers: Sequence[Ints], beliefs: Beliefs, scout: Scout) -> Ints | None:
    """The question that says most about the caps that the first challenger risks breaking."""
    if not challengers:
        return None
    knowledge = beliefs.knowledge
    suspects = knowledge.open_suspects(challengers[0])
    caps = suspects.where(kinds(suspects.unknowns) == Kind.CAP)
    runs = Runs(scout.timeline, beliefs, scout.random)
    candidates = [*challengers, *_clean_runs(caps, beliefs, runs)]
    bits = [_bits_on_caps(candidate, beliefs) for candidate in candidates]
    order = np.argsort(-np.array(bits))
    for index in order.tolist():
        if bits[index] >= _LEAST_BITS:
            question: Ints = candidates[index]
            if (
                is_askable(knowledge.table.instance, question)
                and knowledge.predict(question) is None
            ):
                return question
    return None


def _clean_runs(caps: Suspects, beliefs: Beliefs, runs: Runs) -> Iterator[Ints]:
    """Runs with about even odds, at the limits where the doubt lies."""
    guilt = beliefs.guilt(caps.unknowns, caps.levels)
    shares = np.cumsum(guilt) / guilt.sum()
    table = beliefs.knowledge.table
    for index in {int(guilt.argmax()), *shares.searchsorted([0.3, 0.55, 0.8]).tolist()}:
        unknown, level = int(caps.unknowns[index]), int(caps.levels[index])
        lower = (designs(caps.unknowns) == designs(caps.unknowns)[index]) & (
            caps.unknowns <= unknown
        )
        ladder = np.geomspace(level + 1, max(table.instance.horizon, level + 1), 12 * _SPANS_TRIED)
        spans = np.unique(ladder.astype(np.int64) - 1)[: 4 * _SPANS_TRIED]
        odds = _odds_if_even(caps.unknowns[lower], spans, beliefs)
        span = int(spans[np.abs(odds - 0.5).argmin()])
        yield from runs.at(unknown, span, int(table.lane[caps.ends[index, 0]]))[:2]


def _odds_if_even(unknowns: Ints, spans: Ints, beliefs: Beliefs) -> Floats:
    """The chance that an evenly spaced run for the last cap passes all of these, at each span."""
    limits = keys(unknowns)
    levels = np.outer(spans, limits) // limits[-1]
    guilt = beliefs.guilt(np.tile(unknowns, len(spans)), levels.ravel())
    return np.asarray((1 - guilt).reshape(levels.shape).prod(axis=1))


def _bits_on_caps(chosen: Ints, beliefs: Beliefs) -> float:
    """The information in the answer, less what is noise from separations."""
    suspects = beliefs.knowledge.open_suspects(chosen)
    passes = beliefs.acceptance(suspects)
    caps_pass = beliefs.acceptance(suspects.where(kinds(suspects.unknowns) == Kind.CAP))
    return _entropy(passes) - caps_pass * _entropy(passes / max(caps_pass, 1e-12))


def _entropy(chance: float) -> float:
    return -sum(p * math.log2(p) for p in (chance, 1 - chance) if 0 < p < 1)
