"""What each placement is worth, as whole numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eosdsl.model.arrays import Ints, Placements, Tasks


@dataclass(frozen=True, eq=False)
class Worths:
    """Placement p earns `of_term[term[p]]`. A term is one task at one worth.

    The first terms are the `tasks` themselves, each at the most that it can earn.
    """

    of_term: list[int]
    term: Ints
    tasks: int

    @cached_property
    def best(self) -> list[int]:
        """For each task."""
        return self.of_term[: self.tasks]

    @property
    def are_uniform(self) -> bool:
        """Whether each task earns the same wherever it is."""
        return len(self.of_term) == self.tasks

    def total(self, chosen: Placements) -> int:
        return sum(map(self.of_term.__getitem__, self.term[chosen].tolist()))

    @cached_property
    def _rank(self) -> Ints:
        """Orders the terms as their worths do, which may be too large for an array."""
        ranks = {worth: rank for rank, worth in enumerate(sorted(set(self.of_term)))}
        return np.array([ranks[worth] for worth in self.of_term], dtype=np.int64)

    def first_best(self, placements: Placements, owners: Tasks) -> Placements:
        """For each of the owners in order, the first of its placements that earns the most."""
        if not self.are_uniform:
            order = np.argsort(-self._rank[self.term[placements]], kind="stable")
            placements, owners = placements[order], owners[order]
        return np.asarray(placements[np.unique(owners, return_index=True)[1]])

    def among(self, tasks: Tasks, placements: Placements, owners: Tasks) -> "Worths":
        """For a part, which numbers its tasks and the `owners` of its placements from 0."""
        if self.are_uniform:
            return Worths([self.of_term[task] for task in tasks.tolist()], owners, len(tasks))
        best, terms = self.term[self.first_best(placements, owners)], self.term[placements]
        others = np.setdiff1d(terms, best)
        term = np.where(terms == best[owners], owners, len(tasks) + others.searchsorted(terms))
        return Worths([self.of_term[one] for one in np.append(best, others)], term, len(tasks))
