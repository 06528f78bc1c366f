"""Go on improving the schedule once rules on rolls have proved false and would mislead."""

from collections import defaultdict
from itertools import compress

import numpy as np

from eosdsl.learning.certified.inference.caps import CapFamily
from eosdsl.learning.certified.inference.version_space import Example, VersionSpace
from eosdsl.learning.certified.params import ROBUSTNESS
from eosdsl.learning.certified.probability.slews import SlewModel
from eosdsl.learning.certified.proposals.local_proposer import LocalProposer
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.certified.robustness.audit import loosen
from eosdsl.learning.events import Steps
from eosdsl.model.arrays import Floats
from eosdsl.model.rules import Forbid, Rule


class SlewSearch:
    """Searches under a soft model of slews and guessed caps, in place of the learned rules."""

    def __init__(self, log: QueryLog, local: LocalProposer) -> None:
        self._log, self._local = log, local
        self._model = SlewModel(local.index, local.random.getrandbits(32))
        self._caps: list[Rule] = []

    def step(self) -> Steps[bool]:
        """Ask about the most promising schedule that beats the best. False if none is found."""
        log, local, rejections = self._log, self._local, self._log.space.rejections
        uncapped = [log.instance.obeys(one.answer.schedule, self._caps) for one in rejections]
        chances = self._model.fit(log.space, list(compress(rejections, uncapped)))
        surprises = np.full(len(rejections), ROBUSTNESS.convincing / 2)
        surprises[np.array(uncapped, dtype=bool)] = -np.log(chances)
        self._caps = _likely_caps(log.space, rejections, surprises)
        rejected = [Forbid(one.answer.schedule) for one in rejections if one.members]
        for attempt in range(ROBUSTNESS.slew_searches):
            # The caps are guesses too, so each search that fails loosens them a little.
            caps = [loosen(rule, attempt) for rule in self._caps]
            search = local.search([*filter(None, caps), *rejected], self._model)
            search.start_from(log.best, 1.0)
            bar, rounds = log.worth_of(log.best), ROBUSTNESS.slew_rounds * (1 + attempt)
            better = local.valid_part(search.beat(bar, rounds, 1.0, 1.0), bar)
            if better is not None:
                yield from log.ask(better, "main")
                return True
        return False


def _likely_caps(space: VersionSpace, rejections: list[Example], surprises: Floats) -> list[Rule]:
    """Caps that no acceptance breaks, and that explain rejections which the slews do not."""
    explained: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for number, one in enumerate(rejections):
        caps = one.remaining.where(space.language.are(CapFamily, one.remaining.unknowns))
        for unknown, level in zip(caps.unknowns.tolist(), caps.levels.tolist(), strict=True):
            explained[unknown].append((level, number))
    rules: list[Rule] = []
    while explained and len(rules) < ROBUSTNESS.slew_caps:
        weights = {key: surprises[[n for _, n in own]].sum() for key, own in explained.items()}
        unknown = max(weights, key=lambda key: (weights[key], key))
        if weights[unknown] < ROBUSTNESS.convincing:
            break
        levels, numbers = zip(*explained.pop(unknown), strict=True)
        rules.append(space.language.rule(unknown, max(levels)))
        surprises[list(numbers)] = 0
    return rules
