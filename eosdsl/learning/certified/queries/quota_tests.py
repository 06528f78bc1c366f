"""Tests that prove a quota: a run that is rejected, and passes without either of its ends."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import filterfalse, islice

import numpy as np

from eosdsl.learning.certified.inference.quotas import QuotaFamily
from eosdsl.learning.certified.params import PROOF, PROPOSAL
from eosdsl.learning.certified.probability.risks import guessed_rules
from eosdsl.learning.certified.probability.stores import GuessedStore
from eosdsl.learning.certified.probability.whole_runs import too_many
from eosdsl.learning.certified.proposals.search.draft import has_room, toggle
from eosdsl.learning.certified.proposals.search.loops import on_arrays
from eosdsl.learning.certified.queries.cleared import Cleared
from eosdsl.model.arrays import NOTHING, Bools, Placements
from eosdsl.model.rules import Cap, Quota, Rule
from eosdsl.model.window import Span

_AT_AN_END = 10.0  # the worth of an image in the first or last slot, against 1 for any other


def without_an_end(proposal: Placements, cleared: Cleared) -> Placements | None:
    """The next question about a rejected run whose quota would bar the proposal."""
    language, chance = cleared.space.language, cleared.posterior.chance
    runs = (
        one
        for one in cleared.space.rejections[::-1]
        if len(one.chosen) > 2 and len(one.remaining) > 1
    )
    for rejection in islice(runs, PROOF.open_runs):
        run, left = rejection.chosen, rejection.remaining
        whole = left.where(language.are(QuotaFamily, left.unknowns) & (left.levels == len(run) - 1))
        if not len(whole):
            continue
        if not language.family_of(int(whole.unknowns[0])).refuted_by(proposal, whole)[0]:
            continue
        parts = sorted([run[1:], run[:-1]], key=chance)
        if chance(parts[0]) < PROOF.worth_finishing:
            continue
        is_least = not any(cleared.space.predict(part) is False for part in parts)
        if is_least and (question := cleared.first_open([*parts, run[[0, -1]]])) is not None:
            return question
    return None


def narrower_run(cleared: Cleared) -> Placements | None:
    """A step towards the cause of the shortest open rejection, whatever the guesses expect."""
    space = cleared.space
    runs = [one.chosen for one in space.rejections if len(one.remaining) > 1 and not one.lesson]
    for run in sorted(runs, key=len):
        while len(run) > 1:
            parts = [run[1:], run[:-1]]
            failing = [part for part in parts if space.predict(part) is False]
            if not failing:
                break
            run = failing[0]
        parts = [run[1:], run[:-1], run[[0, -1]]] if len(run) > 2 else [*run[:, None]]
        if (question := cleared.first_open(parts)) is not None:
            return question
    return None


def limits_runs(rule: Rule) -> bool:
    """Whether it is a limit on many images, and not a blackout or a gap."""
    if isinstance(rule, Cap | Quota):
        return rule.limit > isinstance(rule, Cap)
    return isinstance(rule, GuessedStore)


def cautious_on_pairs(cleared: Cleared) -> list[Rule]:
    """The cautious rules, less the limits on runs."""
    return [rule for rule in cleared.cautious_rules if not limits_runs(rule)]


class QuotaTests:
    """For a `run` of a proposal that is guessed to break a limit."""

    def __init__(self, cleared: Cleared, run: Placements) -> None:
        self._cleared, self._table, self._run = cleared, cleared.table, run
        self._lane = int(self._table.lane[run[0]])
        self._slots = np.unique(self._table.slot[self._table.on_lane(self._lane)]).tolist()
        longest_first = np.argsort(-self._table.duration[run], kind="stable")
        self._tasks = self._table.task[run[longest_first]]

    def _fails(self, run: Placements) -> float:
        posterior = self._cleared.posterior
        return 1 - posterior.caps_pass(posterior.space.open_candidates(run))

    def _holds(self, count: int, first: int, last: int) -> float:
        """The chance of a quota that bars so many, between two slots given by their numbers."""
        ends = self._slots[first], self._slots[last]
        return too_many(self._cleared.posterior, self._lane, self._tasks[:count], *ends)

    def question(self) -> Placements | None:
        """A run that breaks the widest likely quota, and nothing else."""
        run, holds = self._run, self._holds
        first, last = map(self._slots.index, self._table.slot[run[[0, -1]]].tolist())
        odds = min(PROOF.odds, 0.9 * holds(len(run), first, last))
        if odds < PROOF.possible:
            return None
        count = bisect_left(range(len(run)), True, 2, key=lambda n: holds(n, first, last) >= odds)
        # A store that begins low limits all slots before, at no cost in chance.
        if holds(count, 0, last) >= 0.9 * holds(count, first, last):
            first, odds = 0, min(odds, holds(count, 0, last))
        ends = range(len(self._slots))
        last = (
            bisect_left(ends, True, last + 1, key=lambda end: holds(count, first, end) < odds) - 1
        )
        first = bisect_left(ends, True, 0, first, key=lambda end: holds(count, end, last) >= odds)
        scored: dict[bytes, tuple[float, Placements]] = {}
        for one in self._runs(count, Span(self._slots[first], self._slots[last])):
            if (key := one.tobytes()) not in scored:
                scored[key] = self._merit(one), one
                if scored[key][0] >= PROOF.good_run:
                    break
        best_first = sorted(scored.values(), key=lambda pair: -pair[0])
        return self._cleared.first_open(one for merit, one in best_first if merit > 0)

    def _runs(self, count: int, slots: Span) -> Iterator[Placements]:
        """Of so many images, as far out as can be, and each like an accepted schedule."""
        cleared, table, start, stop = self._cleared, self._table, slots.low, slots.up_to(0)[-1]
        inside = (table.lane == self._lane) & (start <= table.slot) & (table.slot <= stop)
        on_pairs = cautious_on_pairs(cleared)
        likely = guessed_rules(cleared.posterior, (PROPOSAL.solver_tolerance,))[0]
        on_runs = list(filter(limits_runs, (*cleared.log.rules, *likely)))
        accepted = [one.chosen[inside[one.chosen]] for one in cleared.space.acceptances[::-1]]
        accepted.sort(key=lambda own: (-min(len(own), count - 1), start not in table.slot[own]))
        is_at_an_end = (table.slot == start) | (table.slot == stop)
        seeds = min(PROOF.seeds, -(-len(table.scenario.tasks) // PROOF.tasks_per_seed))
        for seed in [*accepted[:seeds], NOTHING][:seeds]:
            worth = inside * (1 + _AT_AN_END * is_at_an_end) / (1 + 0.1 * table.duration)
            worth[seed] += 0.3
            if len(run := cleared.search([*on_pairs, Quota(count, slots)], worth, seed)) == count:
                yield table.in_time_order(run)
            # Where shorter stretches have limits of their own, keep to all and add one image.
            run = cleared.search([*on_pairs, *on_runs, Quota(count - 1, slots)], worth, seed)
            yield from self._with_one_more(run, on_pairs, inside) if len(run) > 1 else ()

    def _with_one_more(
        self, run: Placements, rules: list[Rule], inside: Bools
    ) -> Iterator[Placements]:
        cleared, index = self._cleared, self._cleared.local.index
        draft = cleared.local.draft(rules, cleared.posterior)
        for position in index.positions[run].tolist():
            on_arrays(toggle)(draft, position)
        is_free = (draft.load < PROOF.caution) & (draft.placed[index.task] < 0)
        free = np.flatnonzero(is_free & inside[index.placements])
        for position in free[
            np.unique(
                np.linspace(0, len(free) - 1, PROOF.insertions * (len(free) > 0)).astype(np.int64)
            )
        ].tolist():
            if on_arrays(has_room)(draft, position):
                yield self._table.in_time_order(np.append(run, index.placements[position]))

    def _merit(self, run: Placements) -> float:
        """The chance that it proves a quota that bars the proposal, for each call needed."""
        cleared, times = self._cleared, self._table.time
        durations = (
            np.sort(self._table.duration[one])[::-1][: len(run)] for one in (run, self._run)
        )
        is_around = times[run[0]] <= times[self._run[0]] and times[self._run[-1]] <= times[run[-1]]
        if not is_around or len(run) > len(self._run) or np.greater(*durations).any():
            return 0.0
        if self._fails(run) < PROOF.possible:
            return 0.0
        passes, calls = 1.0, 1
        for part in filterfalse(cleared.space.is_cleared, (run[1:], run[:-1])):
            passes, calls = passes * cleared.posterior.chance(part), calls + 1
            if passes < PROOF.worth_finishing / 2:
                return 0.0
        return passes / calls

    def own_run(self) -> Placements | None:
        """The shortest part of the run itself that is likely to fail, if only for its length."""
        run, odds = self._run, min(PROOF.odds, 0.9 * self._fails(self._run))
        sizes = range(len(run))
        run = run[: bisect_left(sizes, True, 1, key=lambda n: self._fails(run[:n]) >= odds)]
        size = bisect_left(range(len(run)), True, 1, key=lambda n: self._fails(run[-n:]) >= odds)
        run, chance = run[-size:], self._cleared.posterior.chance
        is_clean = min(chance(run[1:]), chance(run[:-1])) >= PROOF.worth_finishing
        return run if is_clean and self._cleared.is_open(run) else None
