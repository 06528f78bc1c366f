"""The spellings of `sep`, in Python and in files, and which kind of clause each gives."""

from collections.abc import Iterable, Mapping
from typing import Any

from eosdsl.errors import InputError
from eosdsl.model.pointing import PITCH, as_measure
from eosdsl.model.rules.arguments import (
    SatellitesLike,
    SpanLike,
    TaskLike,
    as_satellite_names,
    as_slots,
    as_span,
    as_task_or_any,
)
from eosdsl.model.rules.base import Clause
from eosdsl.model.rules.sep_template import SepTemplate
from eosdsl.model.rules.separation import (
    AngleSep,
    NoOverlap,
    QualifiedSep,
    Sep,
    as_distinct_measures,
)
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import ANY, Number, Wildcard, as_decimal, as_whole
from eosdsl.model.window import Span


def sep(
    first: TaskLike | Wildcard,
    second: TaskLike | Wildcard,
    gap: SpanLike,
    *,
    by_angle: bool = False,
    within: Number = 0,
    measures: str | Iterable[str] = PITCH,
    from_angle: Number | Mapping[str, Number] | None = None,
    during: Span | range | int | None = None,
    on: SatellitesLike = (),
) -> Sep | AngleSep | QualifiedSep | SepTemplate:
    """A separation; a template if `gap` is a span or ANY, or with `by_angle`.

    The oracle's angles may differ by `within` degrees from those of one of the `measures`.
    A rule binds only pairs that start in the slots `during`, and whose angles differ by
    `from_angle` or more: so many degrees, or a mapping such as `{"orbit": 24.4}`.
    """
    pair, satellites = (as_task_or_any(first), as_task_or_any(second)), as_satellite_names(on)
    open_ended = by_angle or isinstance(gap, Span | Wildcard)
    is_one = isinstance(measures, str) or not isinstance(measures, Iterable)
    names = tuple(map(as_measure, [measures] if is_one else measures))
    tolerance = as_decimal(within, "a tolerance of angles")
    if from_angle is not None and (tolerance or names != (PITCH,)):
        remedy = 'Name the measure with the angle, as in from_angle={"orbit": 15}.'
        raise InputError("'from angle' takes no tolerance and no list of measures", remedy)
    if from_angle is not None and not isinstance(from_angle, Mapping):
        if open_ended or pair != (ANY, ANY):
            cause = "'from angle' covers every pair, with one gap"
            remedy = "Write, for example, sep(*, *, 3) from angle 15."
            raise InputError(
                cause, remedy + " For a named task, add 'as pitch'." * (not open_ended)
            )
        if during is None:
            angle = as_decimal(from_angle, "a difference of angles")
            return AngleSep(as_whole(gap, "a separation"), angle, satellites)
        from_angle = {PITCH: from_angle}
    is_qualified = bool(from_angle) or during is not None
    if open_ended and is_qualified:
        cause = "a template has no 'from angle' and no slots"
        raise InputError(cause, "Leave them out, or give one gap to make it a rule.")
    if open_ended or tolerance or names != (PITCH,):
        gaps = as_span(gap, "a separation")
        return SepTemplate(*pair, gaps, by_angle, satellites, tolerance, names)
    if not is_qualified:
        return Sep(*pair, as_whole(gap, "a separation"), satellites)
    degrees = (from_angle or {}).items()
    angles = tuple((name, as_decimal(one, "a difference of angles")) for name, one in degrees)
    slots = None if during is None else as_slots(during, "a separation")
    return QualifiedSep(*pair, as_whole(gap, "a separation"), angles, slots, satellites)


def _read(first: Any, second: Any, gap: SpanLike, *rest: Any) -> Clause:
    *items, _, during, on = rest
    given: dict[str, Any] = {}
    match [item for item in items if item is not None]:
        case ["by", _, *words]:
            given["by_angle"] = True
            if words[:1] == ["within"]:
                _, given["within"], *words = words
            given["measures"] = words[1:] or PITCH
        case ["from", _, degrees]:
            given["from_angle"] = degrees
        case ["from", _, *words]:
            names = as_distinct_measures(words[2::4])
            given["from_angle"] = dict(zip(names, words[::4], strict=True))
    return sep(first, second, gap, during=during, on=on, **given)


_BY = 'BY ANGLE [WITHIN number] [AS name ("," name)*]'
_FROM = "FROM ANGLE number [AS name (AND number AS name)*]"
_GRAMMAR = f'"(" task_or_any "," task_or_any "," values ")" [{_BY} | {_FROM}] [IN values] on'
register(Syntax("sep", _GRAMMAR, _read, "sep(A, B, 3)"))
register(Syntax("no_overlap", '"(" ")"', NoOverlap, "no_overlap()"))
