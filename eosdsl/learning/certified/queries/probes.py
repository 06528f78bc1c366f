"""Choose what to ask about a proposal that is too unlikely to be asked whole."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from eosdsl.learning.certified.inference.candidates import Candidates, Kind, keys, kinds, unpack
from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.proposals.local_proposer import LocalProposer, is_askable
from eosdsl.learning.certified.queries.witnesses import Witnesses
from eosdsl.model.arrays import Floats, Ints

_PRIME_SUSPECT = 0.35
_WITNESSES_TRIED = 12
_RELEVANT = 0.7  # the chance that a rejection's culprit also stops the proposal
_AS_GOOD_AS_FOUND = 0.85


def probe(proposal: Ints, posterior: Posterior, local: LocalProposer) -> Ints | None:
    """A question that no earlier answer decides, and that bears on the proposal.

    None means that no question is left: the proposal is sure to be rejected.
    """
    space = posterior.space
    suspects = space.open_suspects(proposal)
    if (question := _split_rejection(suspects, posterior)) is not None:
        return question
    witnesses = Witnesses(local.index, posterior, local.random)
    guilt = _guilt(suspects, posterior)
    for index in _prime_suspects(suspects, guilt, posterior, witnesses):
        unknown, level = int(suspects.unknowns[index]), int(suspects.levels[index])
        for witness in islice(witnesses.of(unknown, level, suspects.ends[index]), _WITNESSES_TRIED):
            if is_askable(space.language.instance, witness):
                question = _undecided_part(witness, space)
                if question is not None:
                    return question
    parts = chain(_parts(proposal, suspects, guilt, posterior), [proposal])
    undecided = (part for part in parts if space.predict(part) is None)
    question = next(undecided, None)
    return _clearing(proposal, space) if question is None else question


def _guilt(suspects: Candidates, posterior: Posterior) -> Floats:
    """A cap with limit 1 cannot be told from the separations of pairs, so they take its guilt."""
    guilt = posterior.guilt(suspects.unknowns, suspects.levels)
    pairs = kinds(suspects.unknowns) == Kind.PAIR
    guilt[pairs] = posterior.guilt_of_pairs(suspects.unknowns[pairs], suspects.levels[pairs])
    alone = (kinds(suspects.unknowns) == Kind.CAP) & (keys(suspects.unknowns) == 1)
    guilt[alone] *= 0.5
    return guilt


def _prime_suspects(
    suspects: Candidates, guilt: Floats, posterior: Posterior, witnesses: Witnesses
) -> list[int]:
    """The likely culprits, first those whose rule would exclude the most."""

    def promise(index: int) -> float:
        unknown = int(suspects.unknowns[index])
        if unpack(unknown)[1] is not Kind.PAIR:
            return float(guilt[index])
        gaps, counts = np.unique(witnesses.same_tasks(suspects.ends[index])[1], return_counts=True)
        share = posterior.guilt_of_pairs(np.full(len(gaps), unknown), gaps) @ counts / counts.sum()
        return float(guilt[index] * share**0.3)

    likeliest = np.argsort(-guilt, kind="stable")[:12]
    return sorted(likeliest[guilt[likeliest] >= _PRIME_SUSPECT].tolist(), key=promise)[::-1][:3]


def _split_rejection(suspects: Candidates, posterior: Posterior) -> Ints | None:
    """A part of the open rejection whose culprit most likely stands in the proposal's way."""
    space, best, most = posterior.space, None, _RELEVANT
    for case in space.rejections:
        if len(case.remaining) < 2 or case.lesson:
            continue
        guilt = posterior.guilt(case.remaining.unknowns, case.remaining.levels)
        shared = kinds(case.remaining.unknowns) != Kind.PAIR
        relevance = guilt[suspects.cover(case.remaining) | shared].sum() / guilt.sum()
        relevance -= 0.002 * len(guilt)
        if relevance > most and guilt.max() < _AS_GOOD_AS_FOUND:
            best, most = (case, guilt), relevance
    if best is None:
        return None
    case, guilt = best
    parts = (
        p for p in _parts(case.chosen, case.remaining, guilt, posterior) if space.predict(p) is None
    )
    return next((p for p in parts if 0.15 < posterior.chance(p) < 0.85), None)


def _parts(
    proposal: Ints, suspects: Candidates, guilt: Floats, posterior: Posterior
) -> Iterator[Ints]:
    """Parts of the proposal with about even odds, those with fewest suspects first."""
    ranked = suspects.where(np.argsort(-guilt, kind="stable"))
    if not len(ranked):
        return
    table = posterior.space.table
    proposal = table.in_time_order(proposal)
    index = {placement: number for number, placement in enumerate(proposal.tolist())}
    by_guilt: dict[int, None] = {}
    for unknown, ends in zip(ranked.unknowns[:200].tolist(), ranked.ends.tolist(), strict=False):
        first, last = index[ends[0]], index[ends[1]]
        whole_run = unpack(unknown)[1] is Kind.CAP
        by_guilt |= dict.fromkeys(range(first, last + 1) if whole_run else (first, last))
    times = table.time[proposal]
    by_distance = np.argsort(np.abs(times - table.time[ranked.ends[0]].mean()), kind="stable")
    by_time = np.arange(len(proposal))
    parts = [
        part
        for order in (np.array(list(by_guilt)), by_distance, by_time, by_time[::-1])
        for part in _around_even_odds(proposal[order], posterior)
    ]
    yield from (part for _, part in sorted(parts, key=lambda part: part[0]))


def _around_even_odds(order: Ints, posterior: Posterior) -> Iterator[tuple[float, Ints]]:
    sizes = range(len(order))
    size = bisect_left(sizes, True, key=lambda size: posterior.chance(order[:size]) < 0.5)
    for part in (order[:size], order[: size - 1]):
        yield abs(posterior.chance(part) - 0.5) + 0.002 * len(part), part


def _undecided_part(chosen: Ints, space: VersionSpace) -> Ints | None:
    """The schedule itself; or, if it is bound to be rejected, a part that tells why."""
    prediction = space.predict(chosen)
    if prediction is None:
        return chosen
    if prediction:
        return None
    case = space.dooming(space.language.suspects(chosen))
    if case is None or case.lesson is not None:
        return None
    return _clearing(case.chosen, space)


def _clearing(doomed: Ints, space: VersionSpace) -> Ints | None:
    """A part of a doomed schedule that is still undecided, and clears as much as can be."""
    core = space.core(doomed)
    parts = [core[core != placement] for placement in np.roll(core, 1).tolist()]
    undecided = list(islice((part for part in parts if space.predict(part) is None), 12))
    return max(undecided, key=lambda part: len(space.open_suspects(part)), default=None)
