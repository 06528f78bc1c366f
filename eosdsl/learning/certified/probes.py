"""Choose what to ask about a challenger that is too unlikely to be asked whole."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice

import numpy as np

from eosdsl.learning.certified.beliefs import Beliefs
from eosdsl.learning.certified.knowledge import Knowledge
from eosdsl.learning.certified.scout import Scout, is_askable, K
from eosdsl.learning.certified.suspects import Kind, Suspects, kinds, unpack
from eosdsl.learning.certified.witnesses import Witnesses
from eosdsl.model.pointing import Ints

_PRIME_SUSPECT = K("PRIME", 0.35)
_WITNESSES_TRIED = 12


def probe(challenger: Ints, beliefs: Beliefs, scout: Scout) -> Ints | None:
    """A question that no earlier answer decides, and that bears on the challenger.

    None means that no question is left: the challenger is sure to be rejected.
    """
    knowledge = beliefs.knowledge
    suspects = knowledge.open_suspects(challenger)
    guilt = beliefs.guilt(suspects.unknowns, suspects.levels)
    ranked = suspects.where(np.argsort(-guilt, kind="stable"))
    questions = _parts(challenger, ranked, beliefs)
    if (question := _split_rejection(suspects, beliefs)) is not None:
        return question
    if guilt.max(initial=0) >= _PRIME_SUSPECT:
        witnesses = Witnesses(scout.timeline, beliefs, scout.random)
        prime = int(ranked.unknowns[0]), int(ranked.levels[0]), ranked.ends[0]
        tried = islice(witnesses.of(*prime), _WITNESSES_TRIED)
        for witness in (one for one in tried if is_askable(knowledge.table.instance, one)):
            question = _undecided_part(witness, knowledge, suspects_only=prime[0])
            if question is not None:
                return question
    for part in questions:
        question = _undecided_part(part, knowledge)
        if question is not None:
            return question
    return challenger if knowledge.predict(challenger) is None else _clearing(challenger, knowledge)


def _split_rejection(suspects: Suspects, beliefs: Beliefs) -> Ints | None:
    """A part of the open rejection whose culprit most likely stands in the challenger's way."""
    knowledge, best, most = beliefs.knowledge, None, K("REL", 0.4)
    for case in knowledge.rejections:
        if len(case.remaining) < 2 or case.lesson:
            continue
        guilt = beliefs.guilt(case.remaining.unknowns, case.remaining.levels)
        shared = kinds(case.remaining.unknowns) != Kind.PAIR
        relevance = guilt[suspects.cover(case.remaining) | shared].sum() / guilt.sum()
        relevance -= 0.002 * len(guilt)
        if relevance > most and guilt.max() < K("KNOWN", 0.85):
            best, most = (case, guilt), relevance
    if best is None:
        return None
    case, guilt = best
    ranked = case.remaining.where(np.argsort(-guilt, kind="stable"))
    parts = (p for p in _parts(case.chosen, ranked, beliefs) if knowledge.predict(p) is None)
    return next((p for p in parts if 0.15 < beliefs.chance(p) < 0.85), None)


def _parts(challenger: Ints, ranked: Suspects, beliefs: Beliefs) -> Iterator[Ints]:
    """Parts of the challenger with about even odds, those with fewest suspects first."""
    if not len(ranked):
        return
    table = beliefs.knowledge.table
    challenger = table.in_time_order(challenger)
    index = {placement: number for number, placement in enumerate(challenger.tolist())}
    by_guilt: dict[int, None] = {}
    for unknown, ends in zip(ranked.unknowns[:200].tolist(), ranked.ends.tolist(), strict=False):
        first, last = index[ends[0]], index[ends[1]]
        whole_run = unpack(unknown)[1] is Kind.CAP
        by_guilt |= dict.fromkeys(range(first, last + 1) if whole_run else (first, last))
    times = table.time[challenger]
    by_distance = np.argsort(np.abs(times - table.time[ranked.ends[0]].mean()), kind="stable")
    by_time = np.arange(len(challenger))
    parts = [
        part
        for order in (np.array(list(by_guilt)), by_distance, by_time, by_time[::-1])
        for part in _around_even_odds(challenger[order], beliefs)
    ]
    yield from (part for _, part in sorted(parts, key=lambda part: part[0]))


def _around_even_odds(order: Ints, beliefs: Beliefs) -> Iterator[tuple[float, Ints]]:
    sizes = range(len(order))
    odds = K("ODDS", 0.5)
    size = bisect_left(sizes, True, key=lambda size: beliefs.chance(order[:size]) < odds)
    for part in (order[:size], order[: size - 1]):
        yield abs(beliefs.chance(part) - odds) + 0.002 * len(part), part


def _undecided_part(
    chosen: Ints, knowledge: Knowledge, suspects_only: int | None = None
) -> Ints | None:
    """The schedule itself; or, if it is bound to be rejected, a part that tells why."""
    prediction = knowledge.predict(chosen)
    if prediction is None:
        return chosen
    if prediction or suspects_only is None:
        return None
    case = knowledge.dooming(knowledge.language.suspects(chosen))
    if case is None or case.lesson is not None:
        return None
    return _clearing(case.chosen, knowledge)


def _clearing(doomed: Ints, knowledge: Knowledge) -> Ints | None:
    """A part of a doomed schedule that is still undecided, and clears as much as can be."""
    core = knowledge.core(doomed)
    parts = [core[core != placement] for placement in core.tolist()]
    undecided = [part for part in parts if knowledge.predict(part) is None]
    return max(undecided, key=lambda part: len(knowledge.open_suspects(part)), default=None)
