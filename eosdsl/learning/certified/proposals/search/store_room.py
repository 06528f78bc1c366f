"""What is left in each store, near enough for a search whose finds are checked.

It works in floats, and charges a new image for all that it adds to the slews. A level is lowest
at an *event*: an image, or a turn at which the gain changes.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from eosdsl.learning.certified.proposals.search.loops import Singly, each, rank, rank_each
from eosdsl.learning.certified.proposals.search.pair_costs import CONFLICT
from eosdsl.learning.certified.time_index import Positions, TimeIndex, TimeOrder
from eosdsl.model.arrays import NOTHING, Floats, Ints
from eosdsl.model.stores.stock import Stock
from eosdsl.solving.kernels.compiling import not_inlined

_CHORDS = 8192  # for which a slew's draw is tabled; neighbours are about 0.015° apart

# A store's `heads`: its lane, the measure of its slews or -1, how many turns and events it has,
# and where its parts of `numbers` and `times` begin. -1 events mean that they are out of date.
_LANE, _MEASURE, _TURNS, _EVENTS, _NUMBERS, _TIMES, _HEAD = range(7)
# Its `numbers` begin with these. While the least room is ample, nothing need be computed.
_FULL, _INITIAL, _TOLERANCE, _LARGEST, _LEAST_ROOM, _TERMS = range(6)
# Then come these for each position on its lane, its gains by each turn, and its slews by chord.
_USE, _GAINED, _FIRST_SLEW, _COLUMNS = range(4)


class Stores(NamedTuple):
    """All stores, end to end. Each has three rows of `levels`, as `_list_events` fills them."""

    heads: Singly[Ints]
    numbers: Floats
    times: Ints  # of its turns, and then of its events
    levels: Floats
    width: int  # more than any store's events


class IndexedStock:
    """One store's part of `Stores`. A use below 0 marks a position that does not draw."""

    def __init__(self, index: TimeIndex, stock: Stock) -> None:
        first, stop = index.axis.lane_starts[stock.lane : stock.lane + 2].tolist()
        gained, full = np.array(stock.gained, dtype=np.float64), float(stock.supply.highest)
        largest = float(stock.uses.max(initial=0)) + 2 * stock.costliest_slew
        tolerance = 1e-11 * (full + np.abs(gained).max())
        terms = full, float(stock.supply.initial), tolerance, largest, 0.0
        columns = np.full((_COLUMNS, stop - first), -1.0)
        own = stock.uses, gained[stock.step], stock.slew_costs(-1, np.arange(len(stock)))
        columns[:, index.positions[stock.placements] - first] = own
        turns = stock.steps.searchsorted(stock.supply.turns[1:])
        self.lane, self.measure, slews = stock.lane, -1, np.zeros(0)
        if stock.agility and stock.per_millisecond:
            self.measure = index.measure_number(stock.agility.frame)
            degrees = np.degrees(2 * np.arcsin(np.linspace(0, 1, _CHORDS)))
            slews = np.ceil(stock.agility.seconds(degrees) * 1000) * float(stock.per_millisecond)
        self.turns = stock.lane * index.table.stride + stock.steps[turns]
        self.numbers = np.concatenate([terms, columns.ravel(), gained[turns], slews])


def unused_stores(stocks: Sequence[IndexedStock], tasks: int) -> Stores:
    width = tasks + max((len(stock.turns) for stock in stocks), default=0) + 1
    heads, numbers, times = list[int](), 0, 0
    for stock in stocks:
        heads += stock.lane, stock.measure, len(stock.turns), -1, numbers, times
        numbers, times = numbers + len(stock.numbers), times + len(stock.turns) + width
    return Stores(
        np.array(heads, np.int64),
        np.concatenate([np.zeros(0), *(stock.numbers for stock in stocks)]),
        np.concatenate([NOTHING, *(np.append(one.turns, np.arange(width)) for one in stocks)]),
        np.empty(3 * width * len(stocks)),
        width,
    )


def count_in_stores(stores: Stores, lane: int, sign: int) -> None:
    heads, numbers = stores.heads, stores.numbers
    for head in range(0, len(heads), _HEAD):
        if heads[head + _LANE] == lane:
            heads[head + _EVENTS], terms = -1, heads[head + _NUMBERS]
            if sign > 0:
                numbers[terms + _LEAST_ROOM] -= numbers[terms + _LARGEST]


@not_inlined
def drains_a_store(
    axis: TimeOrder,
    stores: Stores,
    chosen: Positions,
    position: int,
    others: Positions,
    appeal: Floats,
) -> tuple[bool, int]:
    """Whether a store has no room for the position, and how many events had to be listed.

    Those of the sorted others that it has no room for lose their appeal.
    """
    lane, listed = axis.lane[position], 0
    first, stop = axis.lane_starts[lane], axis.lane_starts[lane + 1]
    chosen = np.asarray(chosen[rank(chosen, first) : rank(chosen, stop)])
    for store in range(len(stores.heads) // _HEAD):
        head = stores.heads[store * _HEAD :]
        terms = stores.numbers[head[_NUMBERS] :]
        if head[_LANE] != lane or terms[_LEAST_ROOM] >= terms[_LARGEST]:
            continue
        if head[_EVENTS] < 0:
            _list_events(axis, stores, store, chosen)
            listed += head[_EVENTS]
        if terms[_LEAST_ROOM] < terms[_LARGEST] and _lacks(axis, stores, store, chosen, position):
            low, high = rank(others, first), rank(others, stop)
            others, appeal = others[low:high], appeal[low:high]
            if len(others):
                for i in each(len(others)):
                    appeal[i] -= CONFLICT * _lacks(axis, stores, store, chosen, others[i])
            return True, listed
    return False, listed


@not_inlined
def _list_events(axis: TimeOrder, stores: Stores, store: int, chosen: Positions) -> None:
    """Entry i of each row is for an image that would come after i events, ahead of the others.

    What is lost to a full store is as if the first level had been lower: `before` is that level.
    `after` is the least that the gains less the draws come to at a later event.
    """
    head, width = stores.heads[store * _HEAD :], stores.width
    first, columns = axis.lane_starts[head[_LANE]], stores.numbers[head[_NUMBERS] + _TERMS :]
    size = axis.lane_starts[head[_LANE] + 1] - first
    slews = columns[_COLUMNS * size + head[_TURNS] :]
    terms, turns = stores.numbers[head[_NUMBERS] :], stores.times[head[_TIMES] :][: head[_TURNS]]
    times, drawn = stores.times[head[_TIMES] + len(turns) :], stores.levels[3 * width * store :]
    before, after = drawn[width:], drawn[2 * width :]
    image, turn, count, total, level = 0, 0, 0, 0.0, terms[_INITIAL]
    drawn[0], before[0], least = total, level, level
    while image < len(chosen) or turn < len(turns):
        if turn == len(turns) or (image < len(chosen) and axis.time[chosen[image]] <= turns[turn]):
            own = chosen[image] - first
            time, gained = axis.time[chosen[image]], columns[_GAINED * size + own]
            use = columns[_USE * size + own]
            if head[_MEASURE] >= 0 and image:
                use += _slew(axis, head[_MEASURE], slews, chosen[image - 1], chosen[image])
            elif head[_MEASURE] >= 0:
                use += columns[_FIRST_SLEW * size + own]
            image += 1
        else:
            time, gained, use = turns[turn], columns[_COLUMNS * size + turn], 0.0
            turn += 1
        if use >= 0:
            level = min(level, terms[_FULL] - gained + total)
            total += use
            times[count], after[count] = time, gained - total
            least = min(least, level + gained - total)
            count += 1
            drawn[count], before[count] = total, level
    after[count] = np.inf
    for event in range(count - 1, -1, -1):
        after[event] = min(after[event], after[event + 1])
    head[_EVENTS], terms[_LEAST_ROOM] = count, least


def _slew(axis: TimeOrder, measure: int, draws: Floats, earlier: int, later: int) -> float:
    size, squares = len(axis.time), 0.0
    for row in range(6 * measure, 6 * measure + 6, 2):
        step = axis.sights[(row + 1) * size + earlier] - axis.sights[row * size + later]
        squares = squares + step * step
    chord = np.minimum(np.ceil(np.sqrt(squares) * ((_CHORDS - 1) / 2)), _CHORDS - 1.0)
    draw: float = draws[np.int64(chord)]
    return draw


def _lacks(axis: TimeOrder, stores: Stores, store: int, chosen: Positions, position: int) -> bool:
    """Whether the store has no room for this position. Its events must be up to date."""
    head, width = stores.heads[store * _HEAD :], stores.width
    first, columns = axis.lane_starts[head[_LANE]], stores.numbers[head[_NUMBERS] + _TERMS :]
    size = axis.lane_starts[head[_LANE] + 1] - first
    slews = columns[_COLUMNS * size + head[_TURNS] :]
    terms, levels = stores.numbers[head[_NUMBERS] :], stores.levels[3 * width * store :]
    times, own = stores.times[head[_TIMES] + head[_TURNS] :][: head[_EVENTS]], position - first
    event, use = rank_each(times, axis.time[position] + 1), columns[_USE * size + own]
    net = columns[_GAINED * size + own] - levels[event]
    room = np.minimum(levels[width + event], terms[_FULL] - net)
    room += np.minimum(levels[2 * width + event], net)
    if head[_MEASURE] >= 0:
        room -= _detour(
            axis, head[_MEASURE], slews, columns[_FIRST_SLEW * size :], chosen, position
        )
    lacks: bool = (use >= 0) & (use > room + terms[_TOLERANCE])
    return lacks


def _detour(
    axis: TimeOrder,
    measure: int,
    slews: Floats,
    first_slews: Floats,
    chosen: Positions,
    position: int,
) -> float:
    """How much more the slews would draw, with this position added."""
    first = axis.lane_starts[axis.lane[position]]
    alone: float = first_slews[position - first]
    if not len(chosen):
        return alone
    index = rank_each(chosen, position)
    before: Any = chosen[np.maximum(index - 1, 0)]
    after: Any = chosen[np.minimum(index, len(chosen) - 1)]
    extra: Any = (index == 0) * (alone - first_slews[after - first])
    extra += (index > 0) * _slew(axis, measure, slews, before, position)
    extra += (index < len(chosen)) * _slew(axis, measure, slews, position, after)
    extra -= (before != after) * _slew(axis, measure, slews, before, after)
    drawn: float = extra
    return drawn
