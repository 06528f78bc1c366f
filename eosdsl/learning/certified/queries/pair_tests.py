"""Tests that prove a pair's separation, in a language where a quota could explain it too.

Two images that are refused close together prove a rule for all slots only where two were accepted
as close. Elsewhere they prove it for their own slots.
"""

from itertools import islice

import numpy as np

from eosdsl.learning.certified.inference.angles import AngleFamily, angle_level
from eosdsl.learning.certified.inference.tolerant_angles import TolerantAngleFamily
from eosdsl.learning.certified.params import PROOF, QUERY
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.queries.cleared import Cleared
from eosdsl.learning.certified.queries.witnesses import Candidate, same_tasks
from eosdsl.model.arrays import Bools, Floats, Ints, Placements


def turn_fails(posterior: Posterior, family: AngleFamily, gaps: Ints, levels: Ints) -> Floats:
    """The chance for each slew. One that is too wide for a longer gap is too wide for its own."""
    pairs, which = np.unique(np.stack([gaps, levels]), axis=1, return_inverse=True)
    longer = pairs[0] + np.arange(PROOF.wider_gaps + 1)[:, None]
    unknowns = family.start + np.clip(longer, family.least - 1, family.reach - 1)
    chances = posterior.holds(unknowns.ravel(), np.tile(pairs[1], len(longer)))
    return np.asarray(chances.reshape(longer.shape).max(axis=0)[which.ravel()])


class PairTests:
    """Pairs whose rejection would bar the pair of a guessed cause, each with its chance to fail."""

    def __init__(self, cleared: Cleared, cause: Candidate) -> None:
        self._cleared, self._table, posterior = cleared, cleared.table, cleared.posterior
        table, family = self._table, posterior.space.language.family_of(cause.unknown)
        self._pair, self._gap = cause.ends, int(table.clearance(*cause.ends[:, None])[0])
        if isinstance(family, AngleFamily):
            gaps = range(self._gap, self._gap + PROOF.wider_gaps + 1)
            pairs = np.vstack(
                [
                    cause.ends,
                    *(cleared.local.index.pairs_at(gap, family.design.lanes) for gap in gaps),
                ]
            )
            self._gaps = table.clearance(*pairs.T)
            self._angles = family.angles.between(*pairs.T)
            self._fail = turn_fails(posterior, family, self._gaps, angle_level(self._angles))
            self._bars, self._drops = self._by_angle(pairs, family)
        else:
            pairs = np.vstack([cause.ends, same_tasks(table, cause.ends)[0]])
            self._gaps = table.clearance(*pairs.T)
            self._angles, self._drops = np.zeros_like(self._gaps), np.zeros(len(pairs))
            self._fail = posterior.pairs_fail(np.full(len(pairs), cause.unknown), self._gaps)
            self._bars = self._gaps >= self._gap
        self._pairs, self._is_clear = pairs, cleared.singles(pairs)
        self._is_general = cleared.stretches(pairs)

    def _by_angle(self, pairs: Placements, guessed: AngleFamily) -> tuple[Bools, Floats]:
        """Which would bar the pair by each measure that they leave, and how many they drop."""
        space, lane = self._cleared.space, guessed.design.lanes[0]
        bars, drops = self._angles <= self._angles[0], np.zeros(len(pairs))
        is_general = self._cleared.stretches(pairs)
        for family in space.live_families():
            if isinstance(family, TolerantAngleFamily) and lane in family.design.lanes:
                angles, gaps = family.angles.between(*pairs.T), np.arange(self._gaps.max() + 1)
                passed = [family.widest(one.chosen, gaps) for one in space.acceptances]
                widest = np.max([np.full(len(gaps), -1), *passed], axis=0)[self._gaps]
                is_dropped = is_general & (angles + family.margin <= widest)
                bars &= is_dropped | (angles + family.margin <= angles[0])
                drops += is_dropped * (family.measure != guessed.measure)
        return bars, drops

    def general(self) -> Placements | None:
        """A test whose rule holds in all slots, or an easy pair that makes room for one."""
        useful = self._bars & (self._fail >= PROOF.possible)
        # The strongest of the sure rules, or else even odds, which halve the doubt.
        is_sure = self._fail > 1 - PROOF.possible
        cost = np.abs(self._fail - PROOF.odds).round(1) + PROOF.clearing_cost * ~self._is_clear
        cost += PROOF.clearing_cost * ((self._gaps > self._gap) * ~is_sure - self._drops)
        order = np.lexsort((self._angles, -self._gaps, cost))
        if (test := self._first(order[(useful & self._is_general)[order]])) is not None:
            return test
        times = self._table.time[self._pairs].min(axis=1)
        same = self._gaps == self._gap
        is_easy = same & ~self._is_general & (self._fail < 1 - PROOF.possible)
        is_easy &= np.isin(times, times[useful & same])
        order = np.argsort(self._fail + PROOF.clearing_cost * ~self._is_clear, kind="stable")
        easy, chance = islice(self._pairs[order[is_easy[order]]], 3), self._cleared.posterior.chance
        return self._cleared.first_open(one for one in easy if chance(one) >= PROOF.possible)

    def local(self) -> Placements | None:
        """A test around the pair's own slots; at the last, the pair itself."""
        (first, last), own = (
            np.sort(self._table.time[self._pairs], axis=1).T,
            np.sort(self._table.time[self._pair]),
        )
        is_around = (first <= own[0]) & (own[1] <= last) & ~self._is_general
        useful = self._bars & is_around & (self._fail >= PROOF.doomed)
        useful[0] = not self._is_general[0]
        order = np.lexsort((self._angles, -self._gaps))
        test = self._first(order[useful[order]])
        return self._cleared.first_open([self._pair]) if test is None else test

    def _first(self, indices: Placements) -> Placements | None:
        """The first of these that is open, after what must be cleared for it."""
        cleared = self._cleared
        for index in indices[: QUERY.witnesses].tolist():
            pair = self._pairs[index]
            if not self._is_clear[index] and (question := cleared.clearing(pair)) is not None:
                return question
            if cleared.is_open(pair):
                return np.asarray(pair)
        return None
