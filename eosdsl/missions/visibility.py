"""The slots in which a satellite sees each of many targets.

A coarse test pairs each short block of slots with the targets near the track. Only those
pairs get the exact test, at every slot of the block, so no window can fall between samples.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from eosdsl.missions.options import ImportOptions
from eosdsl.model.arrays import Bools, Floats, Ints, Slots
from eosdsl.model.limits import MAX_PLACEMENTS, check_limit
from eosdsl.model.orbits.geometry import Orbit, Track, degrees_between, dot, unit

_VERTICAL_TILT = np.radians(0.2)  # the most that straight up differs from away from the centre


@dataclass(frozen=True)
class _CoarseTestParams:
    """The sizes of blocks and batches. They change time and memory, and never a window."""

    # A longer block needs fewer coarse tests, but passes more targets on to the exact one.
    block_seconds: int = 80
    # With short slots, this bounds the exact tests that one near target costs.
    most_slots_in_block: int = 64
    # Targets times slots in a batch, which bounds the memory of the tests.
    cells_at_once: int = 4_000_000
    # With few targets, this bounds the memory of the track itself.
    most_blocks_at_once: int = 2000


_COARSE = _CoarseTestParams()


class SeenStretches(NamedTuple):
    """Target number `target[i]` is seen from slot `first[i]` to `last[i]`. Sorted in that order."""

    target: Ints
    first: Slots
    last: Slots


def find_stretches(
    orbit: Orbit, sites: Floats, ups: Floats, horizon: int, options: ImportOptions
) -> SeenStretches:
    """When each site is seen within the options' limits. `ups` are the sites' verticals."""
    pieces, count = [], 0
    for targets, slots in _sightings(orbit, sites, ups, horizon, options):
        count += len(slots)
        check_limit("the number of slots in all windows", count, MAX_PLACEMENTS)
        pieces.append(_joined(SeenStretches(targets, slots, slots)))
    return _joined(SeenStretches(*map(np.concatenate, zip(*pieces, strict=True))))


def _sightings(
    orbit: Orbit, sites: Floats, ups: Floats, horizon: int, options: ImportOptions
) -> Iterator[tuple[Ints, Slots]]:
    """Batches of targets with the slots in which they are seen."""
    width = int(np.clip(_COARSE.block_seconds / orbit.slot_seconds, 1, _COARSE.most_slots_in_block))
    fitting = _COARSE.cells_at_once // (len(sites) * width)
    batch = width * int(np.clip(fitting, 1, _COARSE.most_blocks_at_once))
    outward, lowest = unit(sites), float(np.sqrt(dot(sites, sites).min()))
    for first in range(1, horizon + 1, batch):
        slots = np.arange(first, min(first + batch, horizon + 1))
        track = orbit.track(slots)
        # The last block is filled with repeats of its last slot, which are dropped below.
        numbers = np.arange(-(-len(slots) // width) * width).reshape(-1, width)
        blocks = np.minimum(numbers, len(slots) - 1)
        block, target = np.nonzero(_near(track.position[blocks], outward, lowest, options))
        seen = _seen(track, blocks[block], sites[target, None], ups[target, None], options)
        pair, offset = np.nonzero(seen & (numbers < len(slots))[block])
        yield target[pair], first + numbers[block[pair], offset]


def _near(positions: Floats, outward: Floats, lowest: float, options: ImportOptions) -> Bools:
    """For each block and target, whether the limits could hold at some slot of the block."""
    overhead = unit(positions)
    middle = overhead[:, overhead.shape[1] // 2]
    spread = np.radians(degrees_between(overhead, middle[:, None]).max(axis=1))
    ratio = np.maximum(np.sqrt(dot(positions, positions).max(axis=1)) / lowest, 1)
    elevation = np.radians(max(options.min_elevation or 0, 0)) - _VERTICAL_TILT
    reach = np.arccos(np.cos(elevation) / ratio) - elevation
    if options.max_off_nadir is not None:
        off_nadir = np.radians(min(options.max_off_nadir, 90))
        sine = ratio * np.sin(off_nadir)
        # A cone that comes near the limb also holds ground just past it, so is no help.
        within = np.arcsin(np.minimum(sine, 1)) - off_nadir
        reach = np.where(sine < 0.99, np.minimum(reach, within), reach)
    # The small margin keeps rounding from losing a target on the edge.
    least_cosine = np.cos(np.minimum(reach + spread + 1e-6, np.pi))
    # A matrix product would start threads, which cost more than they gain on a busy machine.
    cosines = np.einsum("ij,jk->ik", middle, np.ascontiguousarray(outward.T))
    return np.asarray(cosines >= least_cosine[:, None])


def _seen(
    track: Track, instants: Ints, sites: Floats, ups: Floats, options: ImportOptions
) -> Bools:
    """The exact test: whether the limits hold for each site at each of its instants."""
    positions = track.position[instants]
    skyward = unit(positions - sites)
    seen = dot(skyward, ups) > np.sin(np.radians(max(options.min_elevation or 0, 0)))
    if options.max_off_nadir is not None:
        seen &= dot(skyward, unit(positions)) >= np.cos(np.radians(options.max_off_nadir))
    if options.min_sun_elevation is not None:
        seen &= dot(track.sun[instants], ups) >= np.sin(np.radians(options.min_sun_elevation))
    return np.asarray(seen)


def _joined(pieces: SeenStretches) -> SeenStretches:
    """Sorted, with the pieces that follow one another made one."""
    order = np.lexsort((pieces.first, pieces.target))
    target, first, last = (values[order] for values in pieces)
    opens = np.ones(len(order), dtype=bool)
    opens[1:] = (target[1:] != target[:-1]) | (first[1:] > last[:-1] + 1)
    return SeenStretches(target[opens], first[opens], last[np.roll(opens, -1)])
