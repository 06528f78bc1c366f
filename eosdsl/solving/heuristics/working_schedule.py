"""A schedule being changed one placement at a time, which keeps to the prohibitions and groups."""

from bisect import bisect_left, insort

import numpy as np

from eosdsl.model.arrays import NOTHING, Ints, Placements
from eosdsl.solving.heuristics.levels import StoreLevels
from eosdsl.solving.presolve.conflicts import Conflicts


class WorkingSchedule:
    """`chosen` is sorted, and `times` are its times. `weight` puts required placements first."""

    def __init__(self, conflicts: Conflicts) -> None:
        self.conflicts = conflicts
        self.part = part = conflicts.part
        largest = max(part.worth)
        self.priority = np.array([max(worth / largest, 1e-200) for worth in part.worths.of_term])
        # A row that the empty schedule breaks needs some of its tasks, so those go first too.
        rows, needed = conflicts.rows, part.required.copy()
        needed[part.task[rows.columns[(rows.limits[rows.owners] < 0) & (rows.weights < 0)]]] = True
        self.weight = self.priority[part.worths.term] + 2 * len(part.tasks) * needed[part.task]
        self.chosen: list[int] = []
        self.times: list[int] = []
        self.total = 0.0
        self.taken = np.zeros(len(part.tasks), dtype=bool)
        self._hits = np.zeros(len(part), dtype=np.int32)
        self._caps = {lane: [c for c in caps if c[0] > 1] for lane, caps in part.caps.items()}
        order = np.argsort(rows.columns, kind="stable")
        self._row, self._amount = rows.owners[order], rows.weights[order]
        self._entries = rows.columns[order].searchsorted(np.arange(len(part) + 1))
        self._room = rows.limits.copy()
        self._placed = np.zeros(len(part.tasks), dtype=np.int64)
        self.levels = StoreLevels(part.stocks, part.lane)

    def snapshot(self) -> Placements:
        return np.array(self.chosen, dtype=np.int64)

    def add(self, placement: int) -> None:
        insort(self.chosen, placement)
        insort(self.times, int(self.part.time[placement]))
        self._count(placement, 1)

    def remove(self, placement: int) -> None:
        position = bisect_left(self.chosen, placement)
        del self.chosen[position], self.times[position]
        self._count(placement, -1)

    def _count(self, placement: int, sign: int) -> None:
        task = self.part.task[placement]
        self.taken[task] = sign > 0
        self._placed[task] = placement
        self.total += sign * self.weight[placement]
        if self.levels:
            self.levels.count(placement, sign)
        self._hits[self.conflicts.neighbours(placement)] += sign
        if len(self._room):
            own = self._own_entries(placement)
            self._room[self._row[own]] -= sign * self._amount[own]

    def _own_entries(self, placement: int) -> slice:
        return slice(self._entries[placement], self._entries[placement + 1])

    def rows_of(self, placement: int) -> Ints:
        return self._row[self._own_entries(placement)]

    def clear(self) -> None:
        for placement in self.chosen[::-1]:
            self.remove(placement)

    def open_among(self, candidates: Placements) -> Placements:
        """Those whose task is not taken, and that are in conflict with nothing chosen."""
        candidates = candidates[self._hits[candidates] == 0]
        return np.asarray(candidates[~self.taken[self.part.task[candidates]]])

    def with_partners(self, chosen: list[int]) -> list[int]:
        """Some of the chosen placements, each once, and those that must go when they do."""
        partners = self.part.partners
        tasks = (task for one in chosen for task in partners.get(self.part.task[one], ()))
        return list(dict.fromkeys([*chosen, *(int(self._placed[task]) for task in tasks)]))

    def fill(self, candidates: Placements) -> list[int]:
        """Add every candidate that fits, in the order given. Returns those added."""
        added: list[int] = []
        while len(candidates := self._from_first_that_fits(candidates)):
            self.add(placement := int(candidates[0]))
            added += self._completed(placement, candidates)
            candidates = candidates[1:]
        return added

    def _completed(self, placement: int, preferred: Placements) -> list[int]:
        """A placement just added, with the rest of its group; or none, and it is removed again."""
        part, added = self.part, [placement]
        for task in part.partners.get(part.task[placement], ()):
            if not self.taken[task]:
                options = np.append(preferred[part.task[preferred] == task], part.by_task[task])
                if not len(options := self._from_first_that_fits(options)):
                    for one in added:
                        self.remove(one)
                    return []
                added.append(int(options[0]))
                self.add(added[-1])
        return added

    def _from_first_that_fits(self, candidates: Placements) -> Placements:
        """Without the first few that do not fit, nor others that fail for the same reasons."""
        candidates = self.open_among(candidates)
        while len(candidates):
            placement = int(candidates[0])
            if full := self._full_stretch(placement):
                times = self.part.time[candidates]
                candidates = candidates[(times <= full[0]) | (times >= full[1])]
            elif len(self._room) and len(excluded := self._without_room(placement)):
                candidates = candidates[~np.isin(candidates, excluded, kind="table")]
            elif (
                self.levels and (dry := self.levels.without_room(placement, candidates)) is not None
            ):
                candidates = candidates[~dry]
            else:
                break
        return candidates

    def _without_room(self, placement: int) -> Placements:
        """If some row has no room for this placement, all those that it has no room for."""
        own, rows = self._own_entries(placement), self.conflicts.rows
        full = self._row[own][self._amount[own] > np.maximum(self._room[self._row[own]], 0)]
        if not len(full):
            return NOTHING
        entries = slice(rows.starts[full[0]], rows.starts[full[0] + 1])
        return rows.columns[entries].compress(rows.weights[entries] > max(self._room[full[0]], 0))

    def _full_stretch(self, placement: int) -> tuple[int, int] | None:
        """Times on either side of this placement, between which a cap admits no more."""
        caps = self._caps[int(self.part.lane[placement])]
        if not caps:
            return None
        time, times = int(self.part.time[placement]), self.times
        position = bisect_left(times, time)
        for limit, width in caps:
            for start in range(max(position - limit, 0), min(position, len(times) - limit) + 1):
                first, last = times[start], times[start + limit - 1]
                if last - first < width and last - width < time < first + width:
                    return last - width, first + width
        return None
