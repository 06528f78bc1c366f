"""Which element sets are of one satellite, and which of them to use.

A catalogue number outlives a name: `OBJECT F` becomes `PLEIADES 1A`. But people also make up
constellations by copying one set and changing its angles, and leave the number as it was.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

from eosdsl.errors import InputError
from eosdsl.formats.elements.element_set import ElementSet
from eosdsl.formats.notices import notify, some_names
from eosdsl.missions.selection import Identity, name_key
from eosdsl.model.orbits.tle import OtherTheoryError, tle_epoch

_PLACEHOLDER_NUMBERS = (0, 99999)  # numbers for a satellite that has none
# What catalogues write for no name.
_PLACEHOLDER_NAME = re.compile(r"\d+|OBJECT [A-Z]{1,3}|TBA\b.*")


@dataclass(frozen=True)
class _SameOrbitParams:
    """How far two element sets may differ and still be of one satellite."""

    # Positions are compared only over a time in which drag and manoeuvres move them little.
    close_epochs: timedelta = timedelta(hours=1)
    # Two fits of one orbit agree to this, and to one degree more for each hour between them.
    degrees_apart: float = 0.1
    # Degrees of inclination: more than an imager's fuel allows.
    plane_change: float = 2


_SAME_ORBIT = _SameOrbitParams()


@dataclass(frozen=True)
class _OrbitFit:
    """An element set that passed its checks, in a form that can be compared with others."""

    epoch: datetime
    elements: str  # line 2, from the inclination to the mean motion
    source: ElementSet

    def angles(self, moment: datetime) -> tuple[float, float, float]:
        """The inclination, the node, and the angle round the orbit at a moment near the epoch."""
        inclination, node, perigee, anomaly, motion = (
            float(self.elements[start:stop])
            for start, stop in ((0, 8), (9, 17), (26, 34), (35, 43), (44, 55))
        )
        turns = motion * ((moment - self.epoch) / timedelta(days=1))
        return inclination, node, node + perigee + anomaly + 360 * turns


def find_histories(sets: Sequence[ElementSet]) -> dict[Identity, list[ElementSet]]:
    """Each satellite's element sets, under the name in its newest one."""
    groups: dict[object, list[ElementSet]] = defaultdict(list)
    for each in sets:
        known = None if each.number in _PLACEHOLDER_NUMBERS else each.number or each.designator
        groups[known or (each.name, each.number)].append(each)
    histories: dict[Identity, list[ElementSet]] = {}
    uses: Counter[tuple[str, int | None]] = Counter()
    for history in (history for group in groups.values() for history in _split(group)):
        name, *former = _names(history)
        number = history[0].number
        uses[name, number] += 1
        copy = f" ({uses[name, number]})" if uses[name, number] > 1 else ""
        histories[Identity(name + copy, number, tuple(former))] = history
    return histories


def _names(history: list[ElementSet]) -> list[str]:
    """The newest name first. Whatever only stands in for a name comes last."""
    if len({each.name for each in history}) == 1:
        return [history[0].name]
    newest = [*(fit.source for fit in reversed(_fits(history))), *history]
    names = dict.fromkeys(each.name for each in newest)
    return sorted(names, key=lambda name: (name.isdigit(), bool(_PLACEHOLDER_NAME.fullmatch(name))))


def _fits(sets: list[ElementSet]) -> list[_OrbitFit]:
    """The sound sets, oldest first. A damaged one is refused only if its satellite is chosen."""
    fits = []
    for each in sets:
        with suppress(InputError):
            first, second = each.lines()
            fits.append(_OrbitFit(tle_epoch(first), second[8:63], each))
    return sorted(fits, key=lambda fit: fit.epoch)


def _split(group: list[ElementSet]) -> Iterator[list[ElementSet]]:
    """The satellites among the sets that share a number."""
    fits = _fits(group) if len(group) > 1 else []
    is_one_epoch = len({fit.epoch for fit in fits}) == 1
    proper = [fit for fit in fits if not _PLACEHOLDER_NAME.fullmatch(fit.source.name)]
    names = {name_key(fit.source.name) for fit in proper}
    inclinations = [fit.angles(fit.epoch)[0] for fit in proper]
    is_several = (
        len({each.designator for each in group} - {None}) > 1
        or (is_one_epoch and (len(names) > 1 or len({fit.elements for fit in fits}) > 1))
        or (len(names) > 1 and max(inclinations) - min(inclinations) > _SAME_ORBIT.plane_change)
        or any(a.source.name != b.source.name and _are_apart(a, b) for a, b in pairwise(fits))
    )
    if not is_several:
        yield group
        return
    by_name: dict[str, list[ElementSet]] = defaultdict(list)
    for each in group:
        by_name[each.name].append(each)
    for named in by_name.values():
        yield from _by_position(named) if is_one_epoch else [named]


def _by_position(sets: list[ElementSet]) -> list[list[ElementSet]]:
    """The satellites among sets with one name and epoch. A set may be issued twice, or refitted."""
    fits = _fits(sets)
    if len(fits) < len(sets) or not any(_are_apart(fits[0], fit) for fit in fits):
        return [sets]
    return [[fit.source] for fit in {fit.elements: fit for fit in fits}.values()]


def _are_apart(earlier: _OrbitFit, later: _OrbitFit) -> bool:
    """Whether two sets are in different places at about one time."""
    gap = later.epoch - earlier.epoch
    if gap > _SAME_ORBIT.close_epochs:
        return False
    angles = zip(earlier.angles(later.epoch), later.angles(later.epoch), strict=True)
    allowed = _SAME_ORBIT.degrees_apart + gap / _SAME_ORBIT.close_epochs
    return any(abs((a - b + 180) % 360 - 180) > allowed for a, b in angles)


def nearest_lines(
    identity: Identity, history: Sequence[ElementSet], start: datetime
) -> tuple[str, str]:
    """The set for SGP4 whose epoch is nearest the start."""
    usable, others = [], []
    for each in history:
        try:
            usable.append(each.lines())
        except InputError as error:
            refusal = InputError(f"satellite {each.name!r}: {error.cause}", error.remedy)
            if not isinstance(error, OtherTheoryError):
                raise refusal.at(None, each.line) from None
            others.append(refusal.at(None, each.line))
    if not usable:
        raise others[0]
    if others:
        notify(f"left out {len(others):,} of the element sets of {others[0].cause}")
    if identity.former_names:
        notify(
            f"took {some_names(identity.former_names)} for the same satellite as "
            f"{some_names([identity.name])}: if it is not, give each its own catalogue number"
        )
    return min(usable, key=lambda lines: abs(tle_epoch(lines[0]) - start))
