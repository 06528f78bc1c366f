"""Go on improving the schedule once rules on rolls have proved false and would mislead."""

from collections import defaultdict
from itertools import compress

import numpy as np

from eosdsl.learning.certified.inference.candidates import Kind, kinds
from eosdsl.learning.certified.inference.version_space import Example, VersionSpace
from eosdsl.learning.certified.probability.slews import SlewModel
from eosdsl.learning.certified.proposals.local_proposer import is_askable
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.certified.robustness.audit import loosen
from eosdsl.learning.events import Steps
from eosdsl.model.arrays import Floats
from eosdsl.model.rules import Forbid, Rule

_ROUNDS = 60
_SEARCHES = 5
_MOST_CAPS = 3
_CONVINCING = 6.0  # how much surprise, in nats, a cap must explain to be believed


def rolls_mislead(space: VersionSpace) -> bool:
    return space.language.goes_by_rolls and bool(space.unexplained())


class SlewSearch:
    def __init__(self, log: QueryLog) -> None:
        self._log, self._local = log, log.local
        self._model = SlewModel(log.local.index, log.local.random.getrandbits(32))
        self._caps: list[Rule] = []

    def step(self) -> Steps[bool]:
        """Ask about the most promising schedule that beats the best. False if none is found."""
        log, local, rejections = self._log, self._local, self._log.space.rejections
        uncapped = [log.instance.obeys(case.answer.schedule, self._caps) for case in rejections]
        chances = self._model.fit(log.space, list(compress(rejections, uncapped)))
        surprises = np.full(len(rejections), _CONVINCING / 2)
        surprises[np.array(uncapped, dtype=bool)] = -np.log(chances)
        self._caps = _likely_caps(log.space, rejections, surprises)
        rejected = [Forbid(case.answer.schedule) for case in rejections if case.members]
        for attempt in range(_SEARCHES):
            # The caps are guesses too, so each search that fails loosens them a little.
            caps = [loosen(rule, attempt) for rule in self._caps]
            search = local.search([*filter(None, caps), *rejected], self._model)
            search.start_from(log.best, 1.0)
            better = search.beat(local.worth_of(log.best), _ROUNDS * (1 + attempt), 1.0, 1.0)
            if better is not None and is_askable(log.instance, better):
                yield from log.ask(better, "main")
                return True
        return False


def _likely_caps(space: VersionSpace, rejections: list[Example], surprises: Floats) -> list[Rule]:
    """Caps that no acceptance breaks, and that explain rejections which the slews do not."""
    explained: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for number, case in enumerate(rejections):
        caps = case.remaining.where(kinds(case.remaining.unknowns) == Kind.CAP)
        for unknown, level in zip(caps.unknowns.tolist(), caps.levels.tolist(), strict=True):
            explained[unknown].append((level, number))
    rules: list[Rule] = []
    while explained and len(rules) < _MOST_CAPS:
        weights = {key: surprises[[n for _, n in cases]].sum() for key, cases in explained.items()}
        unknown = max(weights, key=lambda key: (weights[key], key))
        if weights[unknown] < _CONVINCING:
            break
        levels, numbers = zip(*explained.pop(unknown), strict=True)
        rules.append(space.language.rule(unknown, max(levels)))
        surprises[list(numbers)] = 0
    return rules
