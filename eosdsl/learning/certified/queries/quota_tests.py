"""Tests that prove a quota: a run that is rejected, and passes without either of its ends."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice

import numpy as np

from eosdsl.learning.certified.inference.quotas import QuotaFamily
from eosdsl.learning.certified.params import PROOF
from eosdsl.learning.certified.probability.stores import GuessedStore
from eosdsl.learning.certified.queries.cleared import Cleared
from eosdsl.model.arrays import NOTHING, Placements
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


def limits_runs(rule: Rule) -> bool:
    """Whether it is a limit on many images, and not a blackout or a gap."""
    if isinstance(rule, Cap | Quota):
        return rule.limit > isinstance(rule, Cap)
    return isinstance(rule, GuessedStore)


class QuotaTests:
    """For a `run` of a proposal that is guessed to break a limit."""

    def __init__(self, cleared: Cleared, run: Placements) -> None:
        self._cleared, self._table, self._run = cleared, cleared.table, run
        own = self._table.on_lane(int(self._table.lane[run[0]]))
        own = own[np.lexsort((self._table.duration[own], self._table.time[own]))]
        self._times, first = np.unique(self._table.time[own], return_index=True)
        self._shortest = own[first]

    def _fails(self, run: Placements) -> float:
        posterior = self._cleared.posterior
        return 1 - posterior.caps_pass(posterior.space.open_candidates(run))

    def _even_run_fails(self, count: int, first: int, last: int) -> float:
        """From one of the slots in use to another, both given by their numbers."""
        times = np.linspace(self._times[first], self._times[last], count).round()
        return self._fails(self._shortest[self._times.searchsorted(times)])

    def question(self) -> Placements | None:
        """A run that breaks the widest likely quota, and nothing else."""
        run, fails = self._run, self._even_run_fails
        first, last = self._times.searchsorted(self._table.time[run[[0, -1]]]).tolist()
        odds = min(PROOF.odds, 0.9 * fails(len(run), first, last))
        if odds < PROOF.possible:
            return None
        count = bisect_left(range(len(run)), True, 2, key=lambda n: fails(n, first, last) >= odds)
        # A store that begins low limits all slots before, at no cost in chance.
        if fails(count, 0, last) >= 0.9 * fails(count, first, last):
            first, odds = 0, min(odds, fails(count, 0, last))
        ends = range(len(self._times))
        last = (
            bisect_left(ends, True, last + 1, key=lambda end: fails(count, first, end) < odds) - 1
        )
        first = bisect_left(ends, True, 0, first, key=lambda end: fails(count, end, last) >= odds)
        scored = [(self._merit(one), one) for one in self._runs(count, first, last)]
        scored.sort(key=lambda pair: -pair[0])
        return self._cleared.first_open(one for merit, one in scored if merit > 0)

    def _runs(self, count: int, first: int, last: int) -> Iterator[Placements]:
        """Of so many images, as far out as can be, and each like an accepted schedule."""
        cleared, table = self._cleared, self._table
        start, stop = self._times[[first, last]].tolist()
        inside = (start <= table.time) & (table.time <= stop)
        slots = Span(*table.slot[self._shortest[[first, last]]].tolist())
        rules = [rule for rule in cleared.cautious_rules if not limits_runs(rule)]
        rules.append(Quota(count, slots))
        accepted = [one.chosen[inside[one.chosen]] for one in cleared.space.acceptances[::-1]]
        accepted.sort(key=lambda own: (-min(len(own), count - 1), start not in table.time[own]))
        at_an_end = (table.time == start) | (table.time == stop)
        for seed in [*accepted[: PROOF.seeds], NOTHING][: PROOF.seeds]:
            worth = inside * (1 + _AT_AN_END * at_an_end) / (1 + 0.1 * table.duration)
            worth[seed] += 0.3
            run = cleared.search(rules, worth, seed)
            if len(run) == count:
                yield table.in_time_order(run)

    def _merit(self, run: Placements) -> float:
        """The chance that it proves a quota that bars the proposal, for each call needed."""
        cleared, times = self._cleared, self._table.time
        durations = (
            np.sort(self._table.duration[one])[::-1][: len(run)] for one in (run, self._run)
        )
        is_around = times[run[0]] <= times[self._run[0]] and times[self._run[-1]] <= times[run[-1]]
        if not is_around or np.greater(*durations).any():
            return 0.0
        parts = [part for part in (run[1:], run[:-1]) if not cleared.space.predict(part)]
        passes = float(np.prod([cleared.posterior.chance(part) for part in parts]))
        return passes / (1 + len(parts)) if passes >= PROOF.worth_finishing / 2 else 0.0

    def own_run(self) -> Placements | None:
        """The shortest part of the run itself that is likely to fail, if only for its length."""
        run, odds = self._run, min(PROOF.odds, 0.9 * self._fails(self._run))
        sizes = range(len(run))
        run = run[: bisect_left(sizes, True, 1, key=lambda n: self._fails(run[:n]) >= odds)]
        size = bisect_left(range(len(run)), True, 1, key=lambda n: self._fails(run[-n:]) >= odds)
        run, chance = run[-size:], self._cleared.posterior.chance
        is_clean = min(chance(run[1:]), chance(run[:-1])) >= PROOF.worth_finishing
        return run if is_clean and self._cleared.is_open(run) else None
