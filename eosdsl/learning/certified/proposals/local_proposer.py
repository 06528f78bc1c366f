"""Find a proposal: a schedule that no rule forbids and that beats the best so far."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.probability.risks import PairRisks, guessed_rules
from eosdsl.learning.certified.proposals.risk_search import Risks, RiskSearch
from eosdsl.learning.certified.proposals.rule_index import RuleIndex, TimeIndex
from eosdsl.model.arrays import Ints
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Rule
from eosdsl.solving.clock import Clock

# How much a proposal's gain counts against its chance.
TIMID, EXPLORING, BOLD = 1.0, 3.0, 8.0
# How much guilt a search accepts from each cap or angle, from careful to reckless.
HOPEFUL = 0.85
_TOLERANCES = (0.0, 0.06, 0.25, HOPEFUL, 1.0)
_RESTARTS = 0.1  # the share of searches that begin at the best schedule again
_ROUNDS = 2  # for each task


@dataclass(frozen=True)
class Proposal:
    chosen: Ints
    chance: float
    gain: float
    reckless: bool  # it ignores caps and angles that are nearly certain but not proven

    def merit(self, boldness: float) -> float:
        return boldness * math.log(max(self.gain, 1e-12)) + math.log(max(self.chance, 1e-300))


class LocalProposer:
    def __init__(self, instance: Instance, seed: int, search_clock: Callable[[], Clock]) -> None:
        self._search_clock = search_clock
        self._instance, self.random = instance, Random(seed)
        self.index = TimeIndex(instance.table)
        priorities = np.array([task.priority for task in instance.tasks], dtype=np.float64)
        priorities /= priorities.max(initial=0) or 1
        self.worth = priorities * len(priorities) / (priorities.sum() or 1)
        # A required task outweighs all the others together.
        self.worth[[instance.task_numbers[name] for name in instance.required]] += len(priorities)
        self.hope: Ints | None = None  # the solver's best under the likely caps, to start from
        self._starts: dict[float, Ints] = {}

    def worth_of(self, chosen: Ints) -> float:
        return float(self.worth[self._instance.table.task[chosen]].sum())

    def search(self, rules: Sequence[Rule], risks: Risks) -> RiskSearch:
        indexed = RuleIndex(self.index, (*self._instance.prohibitions, *rules))
        return RiskSearch(indexed, risks, self.worth, self.random, self._search_clock())

    def proposals(
        self,
        posterior: Posterior,
        rules: Sequence[Rule],
        best: Ints,
        boldness: float,
        lead: Ints | None,
    ) -> list[Proposal]:
        """What searches of each degree of caution find, the most promising first.

        `lead` is a schedule from the solver, which they try to make safer.
        """
        risks, bar = PairRisks(self.index, posterior), self.worth_of(best)
        found = [] if lead is None else [(lead, True)]
        guesses = dict(zip(_TOLERANCES, guessed_rules(posterior, _TOLERANCES), strict=True))
        distinct = {tuple(guess): tolerance for tolerance, guess in reversed(guesses.items())}
        rounds = min(_ROUNDS * max(len(self.worth), 30), 600) // len(distinct)
        if boldness >= BOLD:
            rounds *= 3  # near the optimum each bit of risk that is polished away saves calls
        for guess, tolerance in distinct.items():
            start = self._starts.get(tolerance, best) if self.random.random() > _RESTARTS else best
            if guesses[tolerance] == guesses[HOPEFUL] and self.hope is not None:
                start, self.hope = self.hope, None
            start = start if lead is None else lead
            aversion = max((self.worth_of(start) - bar) / boldness, 0.1)
            search = self.search((*rules, *guess), risks)
            search.start_from(start, aversion)
            better = search.beat(bar, rounds, boldness, aversion if lead is None else 0.02)
            self._starts[tolerance] = search.placements if better is None else better
            if better is not None and self._is_allowed(better, posterior):
                found.append((better, tolerance == 1))
        return sorted(
            (
                Proposal(one, posterior.chance(one), self.worth_of(one) - bar, reckless)
                for one, reckless in found
            ),
            key=lambda proposal: -proposal.merit(boldness),
        )

    def _is_allowed(self, chosen: Ints, posterior: Posterior) -> bool:
        return is_askable(self._instance, chosen) and (
            frozenset(chosen.tolist()) not in posterior.space.asked
        )


def is_askable(instance: Instance, chosen: Ints) -> bool:
    """Queries obey the known prohibitions."""
    schedule = instance.table.decode(chosen)
    return len(schedule) == len(chosen) and instance.obeys(schedule, instance.prohibitions)
