"""The audit: schedules that the learned rules forbid, and that would beat the result.

The proof says that each will be rejected. If the language is wrong, the schedules that only
just break a rule are the likeliest to show it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from eosdsl.learning.certified.beliefs import Beliefs
from eosdsl.learning.certified.risks import PairRisks
from eosdsl.learning.certified.scout import Scout, is_askable
from eosdsl.model.pointing import Ints
from eosdsl.model.rules import AngleSep, Cap, Forbid, Rule, Sep

_SEARCHES = 12
_ROUNDS = 60


def audit_question(beliefs: Beliefs, scout: Scout, best: Ints, turn: int) -> Ints | None:
    """A new schedule that a learned rule forbids and that holds no rejected schedule."""
    knowledge = beliefs.knowledge
    instance, rules = knowledge.table.instance, [one.rule for one in knowledge.lessons()]
    if not rules or len(best) == len(instance.tasks):
        return None  # the result rests on no learned rule
    for chosen in _candidates(beliefs, scout, rules, best, turn):
        members = frozenset(chosen.tolist())
        if (
            members not in knowledge.asked
            and not any(case.members <= members for case in knowledge.rejections)
            and is_askable(instance, chosen)
            and not instance.obeys(instance.table.decode(chosen), rules)
        ):
            return chosen
    return None


def _candidates(
    beliefs: Beliefs, scout: Scout, rules: Sequence[Rule], best: Ints, turn: int
) -> Iterator[Ints]:
    knowledge, table = beliefs.knowledge, scout.timeline.table
    risks, bar = PairRisks(scout.timeline, beliefs), scout.worth_of(best)
    # A cap or an angle speaks for many pairs, so each is doubted alone.
    doubts = [[rule] for rule in rules if isinstance(rule, Cap | AngleSep)]
    pairs: list[Rule] = [rule for rule in rules if isinstance(rule, Sep)]
    doubts += [pairs] if pairs else []
    rejected = [Forbid(case.answer.schedule) for case in knowledge.rejections if case.members]
    for attempt in range(_SEARCHES if doubts else 0):
        doubted = set(doubts[(turn + attempt) % len(doubts)])
        notches = 1 + attempt // len(doubts)
        loosened = (_loosen(rule, notches) if rule in doubted else rule for rule in rules)
        search = scout.search([*filter(None, loosened), *rejected], risks)
        search.start_from(best, 0.1)
        better = search.beat(bar, _ROUNDS, 0.01, 0.1)
        if better is not None:
            yield better
    left_out = np.flatnonzero(~np.isin(table.task, table.task[best])).tolist()
    for placement in scout.random.sample(left_out, min(len(left_out), 50)):
        yield np.append(best, placement)
    # With nothing left to gain, move a rejected schedule: its rule should hold there too.
    for case in knowledge.rejections:
        for shift in (1, -1) if case.lesson and case.lesson.rule in rules else ():
            moved = np.clip(case.chosen + shift, 0, len(table) - 1)
            if (table.task[moved] == table.task[case.chosen]).all():
                yield moved


def _loosen(rule: Rule, notches: int) -> Rule | None:
    if isinstance(rule, Cap):
        width = rule.width - notches * max(rule.width // 10, 1)
        return replace(rule, width=width) if width > 0 else None
    if isinstance(rule, AngleSep):
        return replace(rule, angle=min(rule.angle * (1 + Decimal(notches) / 5) + 1, Decimal(720)))
    assert isinstance(rule, Sep)
    return replace(rule, gap=rule.gap - notches) if rule.gap > notches else None
