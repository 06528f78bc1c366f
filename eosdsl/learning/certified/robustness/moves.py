"""Safe gains for an oracle that no guess describes: small changes to the best schedule."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from eosdsl.learning.certified.inference.angles import AngleFamily
from eosdsl.learning.certified.params import ROBUSTNESS
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.events import Query, Steps
from eosdsl.learning.greedy import greedy
from eosdsl.model.arrays import NOTHING, Floats, Placements


def best_move(log: QueryLog, posterior: Posterior) -> Placements | None:
    """The insertion or swap with the most expected gain, of those that are still open."""
    moves = sorted(_moves(log), key=lambda move: -move[0])[: ROBUSTNESS.moves]
    # The guesses have been wrong, so a move that they rule out keeps some promise.
    merits = [merit * (ROBUSTNESS.distrust + posterior.chance(chosen)) for merit, chosen in moves]
    for _, (_, chosen) in sorted(zip(merits, moves, strict=True), key=lambda pair: -pair[0]):
        is_new = log.obeys_couplings(chosen) and log.space.predict(chosen) is not False
        if is_new and log.space.language.is_askable(chosen):
            return chosen
    return None


def _moves(log: QueryLog) -> Iterator[tuple[float, Placements]]:
    """Each task's two most promising ways in, beside its neighbours or in place of one."""
    table, best = log.table, log.table.in_time_order(log.best)
    placed = np.full(len(log.instance.tasks), -1)
    placed[table.task[best]] = best
    news = np.flatnonzero(placed[table.task] < 0)
    after = table.time[best].searchsorted(table.time[news])
    around = np.concatenate([[-1, -1], best, [-1, -1]])[after[:, None] + np.arange(4)]
    worth, tries = np.append(log.worth, 0), _tries_near(log)[news]
    for left, gone, right in ((1, None, 2), (0, 1, 2), (1, 2, 3)):
        out = np.full(len(news), -1) if gone is None else around[:, gone]
        ease = _ease(log, around[:, left], news) * _ease(log, around[:, right], news)
        merit = (worth[news] - worth[out]) * ease * ROBUSTNESS.after_a_failure**tries
        order = np.lexsort((-merit, table.task[news]))
        tasks = table.task[news[order]]
        for at in order[
            (np.arange(len(order)) - tasks.searchsorted(tasks) < 2) & (merit[order] > 0)
        ]:
            yield float(merit[at]), np.append(best[best != out[at]], news[at])


def _ease(log: QueryLog, neighbours: Placements, news: Placements) -> Floats:
    """The share of accepted slews that were no easier than each of these; 1 with no neighbour."""
    table, families = log.table, log.guesses.language.of_kind(AngleFamily)

    def strain(these: Placements, those: Placements) -> Floats:
        angles = families[0].angles.between(these, those) / families[0].widest if families else 0
        gaps = table.clearance(these, those)
        return np.where(gaps < 0, np.inf, (ROBUSTNESS.least_turn + angles) / (gaps.clip(0) + 0.01))

    passed = np.concatenate(
        [[0.0], *(strain(one.chosen[:-1], one.chosen[1:]) for one in log.space.acceptances)]
    )
    passed = np.unique(passed)
    share = 1 - passed.searchsorted(strain(neighbours, news)) / (len(passed) + 0.5)
    return np.where(neighbours < 0, 1.0, share)


def _tries_near(log: QueryLog) -> Floats:
    """For each placement, how often a move with its task has failed."""
    best, table = frozenset(log.best.tolist()), log.table
    added = (one.members - best for one in log.space.rejections)
    tasks = table.task[[placement for own in added if len(own) == 1 for placement in own]]
    return np.bincount(tasks, minlength=len(log.instance.tasks)).astype(np.float64)[table.task]


def follow_greedy(log: QueryLog) -> Steps[None]:
    """Build what `greedy` would. With calls too few for all of it, trust what is all but sure."""
    alone = replace(log.setting, options=replace(log.setting.options, oracle_jobs=1))
    steps, accepted, left = greedy(alone), None, log.setting.queries_left()
    doubt = 0 if left is None or left >= 4 * len(log.instance.tasks) else ROBUSTNESS.all_but_sure
    posterior, grown = Posterior(log.guesses), NOTHING
    while log.setting.queries_left() != 0:
        try:
            event, accepted = steps.send(accepted), None
        except StopIteration:
            break
        if not isinstance(event, Query):
            continue
        chosen = log.table.encode(event.schedule)
        accepted, chance = log.space.predict(chosen), posterior.chance(chosen)
        if accepted is None and doubt and not doubt < chance < 1 - doubt:
            accepted = chance > 0.5
        elif accepted is None:
            accepted = yield from log.ask(chosen, "main", chance)
            posterior = Posterior(log.guesses)
        grown = chosen if accepted else grown
    is_better = log.rank(grown) > log.rank(log.best) and log.space.predict(grown) is not False
    if is_better and log.setting.queries_left() != 0:
        yield from log.ask(grown, "main")
