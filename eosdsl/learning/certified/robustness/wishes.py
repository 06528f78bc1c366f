"""A check that the oracle leaves the planner's wishes, such as `together`, to the planner.

One that rejects half a stereo pair would have that taken for a separation.
"""

from collections.abc import Iterator

import numpy as np

from eosdsl.learning.certified.inference.language import Language
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.events import Bound, Note, Steps
from eosdsl.learning.optsol import solve_within
from eosdsl.model.arrays import Placements
from eosdsl.model.rules import Require, Rule

_SOLVE_SECONDS = 5.0  # for a schedule with one whole group, which need not be the best


def check_wishes(log: QueryLog) -> Steps[bool]:
    """If the proof rests on a rejection that broke one, see it broken in an acceptance too.

    Returns whether the proof may stand.
    """
    instance = log.instance
    rejected = (one for lesson in log.lessons for one in lesson.evidence if not one.accepted)
    doubted = [rule for one in rejected for rule in instance.broken(one.schedule, log.couplings)]
    if not doubted or accepts_broken_wishes(log):
        return True
    for chosen in _tests(log, doubted[0]):
        is_new = frozenset(chosen.tolist()) not in log.space.asked
        if len(chosen) and is_new and log.space.language.is_askable(chosen):
            yield from log.ask(chosen, "partial")
            return False
    yield from keep_wishes(log)
    return False


def accepts_broken_wishes(log: QueryLog) -> bool:
    return not all(log.obeys_couplings(one.chosen) for one in log.space.acceptances)


def keep_wishes(log: QueryLog) -> Steps[None]:
    """Set aside the answers that broke one, and ask no more such questions."""
    log.keeps_wishes = True
    yield Note("The oracle accepted no part of a group, so only answers with whole groups count.")
    yield Bound(None)
    yield from log.assume(log.space_of(Language(log.space.language.instance), log.space.answers))


def _tests(log: QueryLog, rule: Rule) -> Iterator[Placements]:
    """An accepted schedule less one task; or else the rule's own tasks, and then a part of them."""
    for accepted in log.space.acceptances:
        parts = (np.delete(accepted.chosen, index) for index in range(len(accepted.chosen)))
        for part in parts:
            if not log.obeys_couplings(part) and log.space.language.is_askable(part):
                yield part
                return
    names = rule.task_names()
    whole = solve_within(log.setting, map(Require, names), _SOLVE_SECONDS).schedule
    if whole is not None:
        yield log.table.encode(whole.only(names))
        yield log.table.encode(whole.only(names[1:]))
