"""The audit: schedules that the learned rules forbid, and that would beat the result.

The proof says that each will be rejected. If the language is wrong, the schedules that only
just break a rule are the likeliest to show it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.probability.risks import PairRisks
from eosdsl.learning.certified.proposals.local_proposer import LocalProposer, is_askable
from eosdsl.model.angles import UNITS_PER_DEGREE, to_units
from eosdsl.model.arrays import Ints
from eosdsl.model.rules import AngleSep, Cap, Forbid, Rule, Sep

_SEARCHES = 12
_ROUNDS = 30


def audit_question(
    posterior: Posterior, local: LocalProposer, best: Ints, turn: int
) -> Ints | None:
    """A new question whose answer the language foretells, but no earlier answer gives away."""
    space = posterior.space
    instance, rules = space.language.instance, [one.rule for one in space.lessons()]
    if not rules or len(best) == len(instance.tasks):
        return None  # the result rests on no learned rule
    if turn == 0 and (run := _shortened_run(space, rules)) is not None:
        return run
    for chosen in _candidates(posterior, local, rules, best, turn):
        members = frozenset(chosen.tolist())
        if (
            members not in space.asked
            and not space.holds_rejection(members)
            and is_askable(instance, chosen)
            and not instance.obeys(instance.table.decode(chosen), rules)
        ):
            return chosen
    return None


def _shortened_run(space: VersionSpace, rules: Sequence[Rule]) -> Ints | None:
    """The rejection behind a cap, less one task, where rolls alone have cleared its pairs.

    It should pass. If it does not, a slew was to blame, and the cap is false.
    """
    for case in space.rejections if space.language.goes_by_rolls else ():
        if case.lesson and isinstance(case.lesson.rule, Cap) and case.lesson.rule in rules:
            run = case.chosen[case.chosen != case.remaining.ends[0, 1]]
            members = frozenset(run.tolist())
            seen = any(members <= other.members for other in space.acceptances)
            if not seen and space.predict(run):
                return np.asarray(run)
    return None


def _candidates(
    posterior: Posterior, local: LocalProposer, rules: Sequence[Rule], best: Ints, turn: int
) -> Iterator[Ints]:
    space, table = posterior.space, local.index.table
    if turn % 3 != 1:
        yield from _easiest_pairs(
            local, [rule for rule in rules if isinstance(rule, AngleSep)], turn
        )
    risks, bar = PairRisks(local.index, posterior), local.worth_of(best)
    # A cap or an angle speaks for many pairs, so each is doubted alone.
    doubts: list[list[Rule]] = [[rule] for rule in rules if isinstance(rule, Cap | AngleSep)]
    pairs: list[Rule] = [rule for rule in rules if isinstance(rule, Sep)]
    doubts += [pairs] if pairs else []
    rejected = [Forbid(case.answer.schedule) for case in space.rejections if case.members]
    for attempt in range(_SEARCHES if doubts else 0):
        doubted = set(doubts[(turn + attempt) % len(doubts)])
        notches = 1 + attempt // len(doubts)
        loosened = (loosen(rule, notches) if rule in doubted else rule for rule in rules)
        search = local.search([*filter(None, loosened), *rejected], risks)
        search.start_from(best, 0.1)
        better = search.beat(bar, _ROUNDS, 0.01, 0.1)
        if better is not None:
            yield better
    left_out = np.flatnonzero(~np.isin(table.task, table.task[best])).tolist()
    for placement in local.random.sample(left_out, min(len(left_out), 50)):
        yield np.append(best, placement)
    # With nothing left to gain, move a rejected schedule: its rule should hold there too.
    for case in space.rejections:
        for shift in (1, -1) if case.lesson and case.lesson.rule in rules else ():
            moved = np.clip(case.chosen + shift, 0, len(table) - 1)
            if (table.task[moved] == table.task[case.chosen]).all():
                yield moved


def _easiest_pairs(local: LocalProposer, rules: list[AngleSep], turn: int) -> Iterator[Ints]:
    """Pairs that only just break a rule on angles, both at the same point of their windows.

    A real slew also depends on how far ahead each image looks, and is then at its shortest.
    """
    line, table = local.index, local.index.table
    if not rules or table.pointings.directions is not None:
        return
    ahead = line.offsets
    for number in range(len(rules)):
        rule = rules[(turn // 2 + number) % len(rules) - len(rules) // 2]
        pairs = line.pairs_at(rule.gap - 1, table.lanes_named(rule.satellites))
        excess = table.pointings.between(pairs[:, 0], pairs[:, 1]) - to_units(rule.angle)
        pairs, excess = pairs[excess >= 0], excess[excess >= 0] / UNITS_PER_DEGREE
        skew = np.abs(ahead[pairs[:, 0]] - ahead[pairs[:, 1]])
        pairs = pairs[np.argsort(excess + 3 * skew, kind="stable")]
        _, first = np.unique(np.sort(table.task[pairs], axis=1), axis=0, return_index=True)
        yield from pairs[np.sort(first)[:3]]


def loosen(rule: Rule, notches: int) -> Rule | None:
    if isinstance(rule, Cap):
        width = rule.width - notches * max(rule.width // 10, 1)
        return replace(rule, width=width) if width > 0 else None
    if isinstance(rule, AngleSep):
        return replace(rule, angle=min(rule.angle * (1 + Decimal(notches) / 5) + 1, Decimal(720)))
    assert isinstance(rule, Sep)
    return replace(rule, gap=rule.gap - notches) if rule.gap > notches else None
