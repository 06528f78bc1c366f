"""A Lagrangian bound from each lane's heaviest chain."""

import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from eosdsl.model.arrays import NOTHING, Floats, Ints, Placements
from eosdsl.solving.clock import Clock
from eosdsl.solving.kernels.workers import share
from eosdsl.solving.params import CHAINS
from eosdsl.solving.presolve.chains import Beam, best_chain, relaxed
from eosdsl.solving.presolve.part import Part
from eosdsl.solving.presolve.transitions import Transitions
from eosdsl.solving.relaxations.prices import Prices, Response

# The heaviest chain of a lane, given its first placement, the whole part's gains and the halt flag.
LaneSearch = Callable[[Transitions, int, Floats, Ints], Placements]


class ChainBound:
    """A narrow beam may guide the prices. It can miss the best chain, so only `bound` is one."""

    def __init__(self, part: Part, lanes: Sequence[Transitions], worth: Floats) -> None:
        self._lanes = list(zip(lanes, (start for _, start, _ in part.on_lanes()), strict=True))
        self._seconds = np.zeros(len(lanes))  # that each took last
        self.prices = Prices(part, worth, {}, CHAINS.volume)

    def improve(self, target: float, beam: Beam, threads: int, clock: Clock) -> Placements:
        return self.prices.improve(target, partial(self._respond, beam, threads, clock))

    def bound(self, labels: int, threads: int, clock: Clock) -> float:
        gains, slew_prices, earned = self.prices.best()
        return earned + self._respond(relaxed(labels), threads, clock, gains, slew_prices).total

    def _respond(
        self, beam: Beam, threads: int, clock: Clock, gains: Floats, _: Floats
    ) -> Response:
        heaviest = lane_search(beam, clock)

        def timed(number: int, halt: Ints) -> Placements:
            began = time.perf_counter()
            chain = heaviest(*self._lanes[number], gains, halt)
            self._seconds[number] = time.perf_counter() - began
            return chain

        # With the slowest first, the threads end together.
        numbers = np.argsort(-self._seconds).tolist()
        return response(share(timed, numbers, threads, clock), gains)


def lane_search(beam: Beam, clock: Clock) -> LaneSearch:
    """Raises OutOfTime if the kernel is not ready in time."""
    chain_of = best_chain.compiled(clock)

    def heaviest(lane: Transitions, start: int, gains: Floats, halt: Ints) -> Placements:
        own = gains[start : start + len(lane.task)]
        return start + chain_of(lane, 0, own, NOTHING, NOTHING, beam, halt)

    return heaviest


def response(chains: Sequence[Placements], gains: Floats) -> Response:
    """From each lane's chain, in any order."""
    chosen = np.sort(np.concatenate(chains))
    return Response(chosen, np.zeros(len(chosen)), float(gains[chosen].sum()))
