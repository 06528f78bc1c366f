"""Targets from the features of a map, which GeoJSON and KML are both read into."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from eosdsl.errors import InputError
from eosdsl.formats.files import tidy
from eosdsl.formats.notices import notify
from eosdsl.formats.places.datums import check_datums, names_datums
from eosdsl.formats.places.requests import RequestColumns, RequestHeadings
from eosdsl.formats.places.target import NAME_KEYS, Request, Target, checked
from eosdsl.formats.tables.numbers import parse_number
from eosdsl.formats.tables.priorities import priority_column
from eosdsl.formats.tables.rows import TableRow, find_column
from eosdsl.model.scalars import as_name, name_text

_MOST_SPARE_PROPERTIES = 50  # tried as zones of the times; features may share no keys


@dataclass
class Feature:
    """A point is longitude, latitude and perhaps altitude. `others` are kinds of geometry."""

    properties: dict[str, object] = field(default_factory=dict)
    identifier: object = None
    points: list[Sequence[object]] = field(default_factory=list)
    others: list[str] = field(default_factory=list)


def feature_targets(
    features: Sequence[Feature], noun: str, priority: str | None, headings: RequestHeadings | None
) -> list[Target]:
    """A target for each point. `noun` is the format's word for a feature."""
    header = TableRow(0, tuple(dict.fromkeys(key for each in features for key in each.properties)))
    name_key = header.cell(find_column(header, NAME_KEYS))
    has_points = any(feature.points for feature in features)
    column = priority_column(header, priority) if has_points else None
    _check_properties(features, header)
    rows, requests = _request_columns(features, header, headings if has_points else None)
    targets, skipped = [], []
    for number, (feature, row) in enumerate(zip(features, rows, strict=True), 1):
        given = (feature.properties.get(name_key), feature.identifier, f"{noun} {number}")
        name = next(text for v in given if v is not None and (text := tidy(str(v)).strip()))
        shown = name_text(as_name(name, "a name"))
        label = given[-1] if name == given[-1] else f"{shown} in {noun} {number}"
        worth = 1 if column is None else feature.properties.get(header.cells[column]) or 0
        for point in feature.points:
            request = requests.request(row, f"of {label}")
            targets.append(_target(name, worth, point, request, f"of {label}"))
        if feature.others:
            verb = "has" if feature.points else "is"
            skipped += [f"{label} {verb} a {kind!r}" for kind in feature.others]
        elif not feature.points:
            skipped.append(f"{label} has no geometry")
    if skipped:
        listed = "; ".join(skipped[:3]) + ("; ..." if len(skipped) > 3 else "")
        if not targets:
            remedy = "Give each target as a Point, such as the centre of its area."
            raise InputError(f"the file holds no point: {listed}", remedy)
        notify(f"left out what is not a point ({len(skipped):,} in all): {listed}")
    return targets


def _request_columns(
    features: Sequence[Feature], header: TableRow, headings: RequestHeadings | None
) -> tuple[list[TableRow], RequestColumns]:
    """The properties that requests need as a table, with a row for each feature."""
    asked = headings.columns(header) if headings else {}
    keys = [header.cells[column] for column in asked.values()]
    spare = [key for key in header.cells if asked and key not in keys]
    keys += spare[:_MOST_SPARE_PROPERTIES]
    rows = [TableRow(0, _cells(feature, keys) if keys else ()) for feature in features]
    columns = {name: column for column, name in enumerate(asked)}
    order = headings.date_order if headings else None
    return rows, RequestColumns(TableRow(0, tuple(keys)), rows, columns, order)


def _cells(feature: Feature, keys: Sequence[str]) -> tuple[str, ...]:
    """Each feature spells its own keys, so their case may differ from one to the next."""
    folded = {key.casefold(): value for key, value in feature.properties.items()}
    return tuple(_cell(feature.properties.get(key, folded.get(key.casefold()))) for key in keys)


def _cell(value: object) -> str:
    if isinstance(value, list):
        return " | ".join(map(str, value))
    return "" if value is None else tidy(str(value)).strip()


def _check_properties(features: Sequence[Feature], header: TableRow) -> None:
    """Warn of a property that names another datum. Features may share no keys, so few are tried."""
    keys = TableRow(0, tuple(filter(names_datums, header.cells))[:10])
    cells = (tuple(str(each.properties.get(key) or "") for key in keys.cells) for each in features)
    check_datums(keys, [TableRow(0, row) for row in dict.fromkeys(cells)], (), is_stated=True)


def _target(
    name: str, worth: object, point: Sequence[object], request: Request, label: str
) -> Target:
    if len(point) < 2:
        raise InputError(f"the point {label} lacks a coordinate", "Give longitude and latitude.")
    longitude, latitude, *altitude = (_number(v, f"a coordinate {label}") for v in point[:3])
    priority, metres = _number(worth, f"the priority {label}"), next(iter(altitude), 0)
    target = Target(name, priority, latitude, longitude, metres, request, label)
    return checked(target, label, "put the longitude first")


def _number(value: object, what: str) -> float:
    if type(value) is Decimal and math.isfinite(value):
        return float(value)
    return parse_number(str(value), what)
