"""Proposals by local search."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from eosdsl.learning.certified.params import PROPOSAL
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.probability.risks import PairRisks, guessed_rules
from eosdsl.learning.certified.proposals.draft import Draft, Risks
from eosdsl.learning.certified.proposals.risk_search import RiskSearch
from eosdsl.learning.certified.proposals.rule_index import RuleIndex
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.certified.time_index import TimeIndex
from eosdsl.learning.groups import groups_of
from eosdsl.model.arrays import Floats, Placements
from eosdsl.model.rules import Rule
from eosdsl.solving.pipeline.incumbent import repaired


@dataclass(frozen=True)
class Proposal:
    """Placements that obey the known and proven rules, and are worth `gain` more than the best."""

    chosen: Placements
    chance: float
    gain: float
    heeds_guesses: bool  # False if it ignores shared rules that are nearly certain but not proven

    def merit(self, weight: float) -> float:
        """The logarithm of gain ** weight * chance."""
        return weight * math.log(max(self.gain, 1e-12)) + math.log(max(self.chance, 1e-300))


class LocalProposer:
    """Runs the searches, and holds the run's one source of `random` numbers.

    `guessed_optimum` is OptSol's best under the likely caps, for the next search to start from.
    """

    def __init__(self, log: QueryLog) -> None:
        self._log, self.index = log, TimeIndex(log.table)
        self.random = Random(log.setting.options.seed + len(log.setting.answers))
        self.random.getrandbits(32)  # as 1.0 did, so that a seed still repeats its stored runs
        self.guessed_optimum: Placements | None = None
        self._starts: dict[float, Placements] = {}
        self.known = RuleIndex(self.index, log.instance.prohibitions)
        numbers = log.instance.task_numbers
        self._groups = {
            numbers[name]: [numbers[one] for one in group]
            for name, group in groups_of(log.instance).items()
        }

    def search(
        self,
        rules: Sequence[Rule],
        risks: Risks,
        worth: Floats | None = None,
        with_groups: bool = True,
    ) -> RiskSearch:
        """A new search under the known prohibitions and these rules, perhaps for another worth."""
        log = self._log
        draft = Draft(self.known.with_rules(rules), risks, log.worth if worth is None else worth)
        return RiskSearch(
            draft, self._groups if with_groups else {}, self.random, log.pace.search_clock()
        )

    def proposals(
        self,
        posterior: Posterior,
        floor: Placements,
        weight: float,
        solved: Placements | None,
        tolerances: tuple[float, ...],
    ) -> list[Proposal]:
        """What searches of each tolerance find above the floor, the most promising first.

        `solved` is a schedule from OptSol, which they try to make safer.
        """
        log = self._log
        risks, bar = PairRisks(self.index, posterior), log.worth_of(floor)
        found = [] if solved is None else [(solved, False)]
        guesses = dict(zip(tolerances, guessed_rules(posterior, tolerances), strict=True))
        distinct = {tuple(guess): tolerance for tolerance, guess in reversed(guesses.items())}
        fewest, most = PROPOSAL.rounds
        rounds = PROPOSAL.rounds_per_task * len(log.instance.tasks)
        rounds = min(max(rounds, fewest), most) // max(
            len(distinct), len(PROPOSAL.tolerances) - len(tolerances)
        )
        rounds *= PROPOSAL.polish if weight >= PROPOSAL.proving_weight else 1
        for guess, tolerance in distinct.items():
            start = self._start(
                tolerance, floor, list(guess) == guesses.get(PROPOSAL.solver_tolerance)
            )
            start = start if solved is None else solved
            aversion = max((log.worth_of(start) - bar) / weight, 0.1)
            search = self.search((*log.rules, *guess), risks)
            search.start_from(start, aversion)
            better = search.beat(bar, rounds, weight, aversion if solved is None else 0.02)
            self._starts[tolerance] = search.draft.placements if better is None else better
            better = self.valid_part(better, bar)
            if better is not None and frozenset(better.tolist()) not in log.space.asked:
                found.append((better, tolerance < 1))
        proposals = (
            Proposal(one, posterior.chance(one), log.worth_of(one) - bar, heeds)
            for one, heeds in found
        )
        return sorted(proposals, key=lambda proposal: -proposal.merit(weight))

    def _start(self, tolerance: float, floor: Placements, is_solved_for: bool) -> Placements:
        goes_on = self.random.random() > PROPOSAL.restarts
        if is_solved_for and self.guessed_optimum is not None:
            start, self.guessed_optimum = self.guessed_optimum, None
            return start
        return self._starts.get(tolerance, floor) if goes_on else floor

    def valid_part(self, chosen: Placements | None, bar: float) -> Placements | None:
        """A search's find, less tasks that break known rules it cannot see, if above the bar."""
        if chosen is None:
            return None
        log = self._log
        schedule = log.table.decode(chosen)
        valid = repaired(log.instance, schedule, (*log.instance.prohibitions, *log.couplings))
        if valid is schedule:
            return chosen
        part = None if valid is None else log.table.encode(valid)
        return part if part is not None and round(log.worth_of(part) - bar, 6) > 0 else None
