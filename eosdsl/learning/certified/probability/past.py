"""What the answers of other days suggest, whether or not they prove it."""

from collections.abc import Iterable

import numpy as np

from eosdsl.learning.certified.inference.angles import AngleFamily
from eosdsl.learning.certified.inference.language import Language
from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.certified.probability.past_runs import Law, PastRuns
from eosdsl.learning.experience import Experience
from eosdsl.model.arrays import NOTHING, Floats, Ints


class Past:
    """Of slews: those between neighbours that were accepted, and of pairs that were rejected.

    Runs are read from the `spaces` alone, which are the days whose answers fit the language.
    """

    def __init__(self, experience: Iterable[Experience], spaces: Iterable[VersionSpace]) -> None:
        self._experience, self._spaces = tuple(experience), tuple(spaces)
        self._runs: PastRuns | None = None
        self._turns: dict[object, tuple[Ints, Ints]] = {}

    def __bool__(self) -> bool:
        return bool(self._experience)

    def runs(self, language: Language, law: Law) -> PastRuns:
        if self._runs is None or self._runs.language is not language:
            self._runs = PastRuns(self._spaces, language, law)
        return self._runs

    def limits(self, family: AngleFamily, gaps: Ints) -> tuple[Floats, Floats]:
        """At each gap: the widest angle that passed or else -1, and the next that failed."""
        key = family.measure, family.design.on
        if key not in self._turns:
            self._turns[key] = self._seen(family, True), self._seen(family, False)
        (passed_gaps, passed), (failed_gaps, failed) = self._turns[key]
        distinct, which = np.unique(gaps, return_inverse=True)
        widest = np.where(passed_gaps <= distinct[:, None], passed, -1.0).max(axis=1, initial=-1)
        is_above = (failed_gaps >= distinct[:, None]) & (failed > widest[:, None])
        return widest[which], np.where(is_above, failed, np.inf).min(axis=1, initial=np.inf)[which]

    def _seen(self, family: AngleFamily, accepted: bool) -> Ints:
        """A row of gaps and one of angles."""
        found = [NOTHING.reshape(2, 0)]
        for instance, answers in ((one.instance, one.answers) for one in self._experience):
            table = instance.table
            for schedule, passed in answers:
                if passed == accepted and (passed or len(schedule) == 2):
                    chosen = table.encode(schedule)
                    lanes = table.lane[chosen]
                    is_own = (np.diff(lanes) == 0) & np.isin(lanes[1:], family.design.lanes)
                    pairs = chosen[:-1][is_own], chosen[1:][is_own]
                    found.append(
                        np.stack(
                            [table.clearance(*pairs), table.angles(family.measure).between(*pairs)]
                        )
                    )
        return np.hstack(found)
