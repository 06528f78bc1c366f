"""Repeats and stereo pairs as several tasks, with the rules that link them."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, count, pairwise
from typing import NamedTuple

import numpy as np

from eosdsl.errors import InputError, errors_in_options
from eosdsl.formats.notices import count_targets, notify, some_names
from eosdsl.formats.places.target import Target
from eosdsl.missions.options import ImportOptions
from eosdsl.missions.requests.windows import Omissions, PlanClock, Starts
from eosdsl.model.arrays import Bools, Ints
from eosdsl.model.limits import MAX_PLACEMENTS, MAX_RULES, MAX_TASKS, check_limit
from eosdsl.model.rules import Lag, Rule, Together
from eosdsl.model.scalars import name_text
from eosdsl.model.window import Span


class Image(NamedTuple):
    """A task to be: of target number `target`, whose priority is split into so many `parts`."""

    name: str
    target: int
    parts: int = 1


class Series:
    """The `images` of all the requests, the `starts` that they own, and the `rules` among them."""

    def __init__(
        self,
        starts: Starts,
        targets: Sequence[Target],
        durations: Ints,
        clock: PlanClock,
        options: ImportOptions,
        omitted: Omissions,
    ) -> None:
        self.images: list[Image] = []
        self.rules: list[Rule] = []
        self._clock, self._stereo_lag = clock, _stereo_lag(options, clock)
        self._parts, self._placements = [starts.where(slice(0))], 0
        shortened = []
        bounds = starts.owner.searchsorted(np.arange(len(targets) + 1))
        for number, (target, rows) in enumerate(zip(targets, pairwise(bounds), strict=True)):
            is_stereo = target.request.stereo or options.stereo is None
            lag = self._stereo_lag if is_stereo else None
            own, duration = starts.where(slice(*rows)), int(durations[number])
            if 0 < self._add_repeats(number, target, own, duration, lag) < target.request.repeats:
                shortened.append(target.name)
        remaining = np.array([image.target for image in self.images], dtype=np.int64)
        omitted.note(remaining, "with no two starts that make a stereo pair")
        if shortened:
            notify(
                f"left out the repeats that do not fit in the windows of "
                f"{count_targets(shortened)}: {some_names(shortened)}"
            )
        self._check_names(targets)
        self.starts = Starts.of(self._parts)

    def _add_repeats(
        self, number: int, target: Target, starts: Starts, duration: int, stereo: Span | None
    ) -> int:
        """Add as many as have a window, and return how many that is."""
        request, interval = target.request, _interval(target, self._clock)
        firsts = starts if stereo is None else _with_partner(starts, starts, stereo, duration, 1)
        names: list[str] = []
        while len(names) < request.repeats and len(firsts.owner):
            name = target.name + f" #{len(names) + 1}" * (request.repeats > 1)
            if stereo is None:
                self._add(Image(name, number), firsts)
            else:
                name, second = f"{name} stereo 1", f"{name} stereo 2"
                self._add(Image(name, number, 2), firsts)
                seconds = _with_partner(starts, firsts, stereo, duration, -1)
                self._add(Image(second, number, 2), seconds)
                self.rules += Together((name, second)), Lag(name, second, stereo)
            if not names:
                soonest = int(firsts.first.min())
            names.append(name)
            # Any series can be renumbered to begin with the first, so this loses no schedule.
            # With no greatest interval it can be renumbered to skip none, which cuts more.
            if len(names) < request.repeats:
                soonest = int(firsts.first.min()) if interval.high is None else soonest
                soonest += interval.low
                firsts = firsts.within(soonest, self._clock.horizon)
        # A lag binds only two tasks that are both scheduled, so neighbours alone would not do.
        for (i, earlier), (j, later) in combinations(zip(count(), names), 2):
            most = None if interval.high is None else (j - i) * interval.high
            self.rules.append(Lag(earlier, later, Span((j - i) * interval.low, most)))
        check_limit("the number of rules", len(self.rules), MAX_RULES)
        return len(names)

    def _add(self, image: Image, starts: Starts) -> None:
        self._parts.append(starts._replace(owner=np.full_like(starts.owner, len(self.images))))
        self.images.append(image)
        self._placements += starts.slot_count()
        check_limit("the number of slots in all windows", self._placements, MAX_PLACEMENTS)
        check_limit("the number of tasks", len(self.images), MAX_TASKS)

    def _check_names(self, targets: Sequence[Target]) -> None:
        owners: dict[str, int] = {}
        for name, number, _ in self.images:
            if owners.setdefault(name, number) != number:
                first, second = targets[owners[name]], targets[number]
                cause = (
                    f"an image {first.label} and one {second.label} "
                    f"would both be called {name_text(name)}"
                )
                raise InputError(cause, "Rename one.", line=second.line)


@errors_in_options()
def _stereo_lag(options: ImportOptions, clock: PlanClock) -> Span | None:
    if options.stereo_lag is None:
        return None
    least, most = (Fraction(repr(seconds)) for seconds in options.stereo_lag)
    return _slots_between(least, most, clock, "--stereo-lag")


def _interval(target: Target, clock: PlanClock) -> Span:
    """Slots from the start of one repeat to that of the next, which is always a later one."""
    request = target.request
    least = max(request.min_interval, clock.slot_seconds)
    if request.max_interval is None or request.repeats == 1:
        return Span(clock.slots_over(least), None)
    what = f"the interval {target.label}"
    try:
        return _slots_between(request.min_interval, request.max_interval, clock, what, fewest=1)
    except InputError as error:
        raise error.at(None, target.line) from None


def _slots_between(
    least: Fraction, most: Fraction, clock: PlanClock, what: str, fewest: int = 0
) -> Span:
    low, high = max(clock.slots_over(least), fewest), clock.slots_within(most)
    if high < low:
        cause = (
            f"{what}, {float(least):g} to {float(most):g} s, "
            f"holds no whole number of slots of {float(clock.slot_seconds):g} s"
        )
        raise InputError(cause, "Widen it, or shorten --slot.")
    return Span(low, high)


def _with_partner(starts: Starts, partners: Starts, lag: Span, duration: int, sign: int) -> Starts:
    """The starts that have a partner after them by this lag, or before them if `sign` is -1."""
    own, others = starts.each_slot(), partners.each_slot()
    kept = np.zeros(len(own.owner), dtype=bool)
    for has_partner in _partners_by_satellite(own, others, lag, duration, sign):
        kept |= has_partner
    return own.where(kept).joined()


def _partners_by_satellite(
    own: Starts, others: Starts, lag: Span, duration: int, sign: int
) -> Iterator[Bools]:
    for lane in np.unique(others.lane):
        slots = np.sort(sign * others.first[others.lane == lane])
        # One satellite ends an image before it starts the next.
        least = np.where(own.lane == lane, max(lag.low, duration, 1), lag.low)
        stops = slots.searchsorted(sign * own.first + (lag.high or 0), side="right")
        yield slots.searchsorted(sign * own.first + least) < stops
