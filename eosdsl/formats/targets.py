"""Lists of places to image: CSV, xlsx or GeoJSON."""

import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from eosdsl.errors import EosdslWarning, InputError
from eosdsl.formats import tables
from eosdsl.formats.files import PathLike, tidy
from eosdsl.formats.json_documents import parse_json
from eosdsl.formats.numbers import decimal_mark, parse_coordinate, parse_number
from eosdsl.formats.tables import Row, find_column, heading_unit, only_column
from eosdsl.model.limits import MAX_TASKS, check_limit
from eosdsl.model.scalars import as_name, name_text

NAME_KEYS = (
    *("name", "targetname", "target", "taskname", "task", "placename", "place", "cityname", "city"),
    *("sitename", "site", "observer", "facility", "station", "location", "label", "title", "town"),
    *("nom", "nombre", "nome", "ville", "ort", "stadt", "targetid", "taskid", "id"),
)
_LATITUDE_KEYS = tuple(
    stem + unit
    for stem in ("latitude", "lat", "latitud", "latitudine", "breite", "breitengrad")
    for unit in ("", "deg", "degrees", "dd", "n")
)
_LONGITUDE_KEYS = tuple(
    stem + unit
    for stem in (
        "longitude",
        "lon",
        "lng",
        "long",
        "longitud",
        "longitudine",
        "lange",
        "langengrad",
    )
    for unit in ("", "deg", "degrees", "dd", "e")
)
_LATITUDE_KEYS += ("decimallatitude", "y")
_LONGITUDE_KEYS += ("decimallongitude", "x")
_ALTITUDE_KEYS = tuple(
    stem + unit for stem in ("altitude", "alt", "elevation", "elev", "height") for unit in ("", "m")
)
_METRES = {"": 1, "m": 1, "metres": 1, "meters": 1, "km": 1000, "ft": 0.3048, "feet": 0.3048}


@dataclass(frozen=True, slots=True)
class Target:
    """A place in degrees on WGS 84, with its altitude in metres."""

    name: str
    priority: float
    latitude: float
    longitude: float
    altitude: float = 0


def read_targets(path: PathLike, priority: str | None = None) -> list[Target]:
    """The targets, under unique names. Those whose `priority` is empty, 0 or less are left out."""
    try:
        content = tables.read_content(path)
        if isinstance(content, str) and content.lstrip().startswith("{"):
            targets = _from_geojson(parse_json(content), priority)
        else:
            targets = _from_table(content, priority)
        check_limit("the number of targets", len(targets), MAX_TASKS)
        if not targets:
            raise InputError("the file lists no target", "Add one.")
        kept = [target for target in targets if target.priority > 0]
        report_worthless([target.name for target in targets if target.priority <= 0], len(kept))
    except InputError as error:
        raise error.at(path) from None
    return _with_unique_names(kept)


def report_worthless(names: Sequence[str], kept: int) -> None:
    if not kept:
        raise InputError("no target has a priority above 0", "Check the column of priorities.")
    if names:
        tell(f"left out {count_targets(names)} with no priority above 0: {some_names(names)}")


def tell(message: str) -> None:
    warnings.warn(message, EosdslWarning, stacklevel=2)


def count_targets(names: Sequence[str]) -> str:
    return f"{len(names):,} target{'' if len(names) == 1 else 's'}"


def some_names(names: Sequence[str]) -> str:
    return ", ".join(map(name_text, names[:3])) + (", ..." if len(names) > 3 else "")


def _is_header(row: Row) -> bool:
    return None not in (find_column(row, _LATITUDE_KEYS), find_column(row, _LONGITUDE_KEYS))


def _from_table(content: str | tables.Sheets, priority: str | None) -> list[Target]:
    rows = tables.find_rows(content, _is_header)
    if rows is None:
        cause = "no row names a column of latitudes and one of longitudes"
        raise InputError(cause, "Start the table with a header, such as: name,latitude,longitude")
    header, body = tables.split_at_header(rows, _is_header)
    if priority is None and (unused := header.cell(find_column(header, ["priority"]))):
        tell(f"every priority is 1: to use the column {unused!r}, name it with --priority")
    columns = _Columns(header, body, priority)
    targets = []
    for row in body:
        tables.check_width(row, header)
        try:
            targets.append(columns.target(row))
        except InputError as error:
            raise error.at(None, row.line) from None
    return targets


class _Columns:
    """Where a table keeps each thing, and how it writes numbers."""

    def __init__(self, header: Row, body: list[Row], priority: str | None) -> None:
        self.latitude = only_column(header, _LATITUDE_KEYS)
        self.longitude = only_column(header, _LONGITUDE_KEYS)
        for column in (self.latitude, self.longitude):
            if heading_unit(header.cell(column)) in ("rad", "radians", "s", "°s", "w", "°w"):
                cause = f"the column {header.cell(column)!r} is not in degrees north or east"
                raise InputError(cause, "Convert it, and rename it.", line=header.line)
        self.priority = None if priority is None else tables.named_column(header, priority)
        self.altitude = find_column(header, _ALTITUDE_KEYS)
        self.metres = _METRES.get(heading_unit(header.cell(self.altitude)), 0)
        if not self.metres or self.altitude == self.priority:
            self.altitude = None
        self.name = find_column(header, NAME_KEYS)
        if self.name is None and body:
            self.name = self._first_text(body[0])
        coordinates = "".join(row.cell(self.latitude) + row.cell(self.longitude) for row in body)
        marks = set(coordinates) & set(".,")
        usual = marks.pop() if len(marks) == 1 else None
        self.marks = {
            column: decimal_mark(row.cell(column) for row in body) or usual
            for column in (self.priority, self.altitude)
            if column is not None
        }

    def _first_text(self, row: Row) -> int | None:
        others = set(range(len(row.cells))) - {self.latitude, self.longitude, self.priority}
        return min((c for c in others if any(map(str.isalpha, row.cells[c]))), default=None)

    def target(self, row: Row) -> Target:
        name = row.cell(self.name) or f"row {row.line}"
        label = f"of {name_text(name)} in row {row.line}"
        target = Target(
            name,
            1 if self.priority is None else self._number(row, self.priority, f"priority {label}"),
            parse_coordinate(row.cell(self.latitude), f"the latitude {label}", "NS"),
            parse_coordinate(row.cell(self.longitude), f"the longitude {label}", "EW"),
            self._number(row, self.altitude, f"altitude {label}") * self.metres,
        )
        return _checked(target, label)

    def _number(self, row: Row, column: int | None, what: str) -> float:
        if column is None or not row.cell(column):
            return 0
        return parse_number(row.cell(column), f"the {what}", self.marks[column])


def _checked(target: Target, label: str) -> Target:
    for what, value, low, high, unit in (
        ("latitude", target.latitude, -90, 90, "degrees"),
        ("longitude", target.longitude, -180, 360, "degrees"),
        ("altitude", target.altitude, -12_000, 100_000, "metres"),
    ):
        if not low <= value <= high:
            remedy = f"Give {unit} from {low} to {high}, and check the order of the columns."
            raise InputError(f"the {what} {label} is {value:.10g}, out of range", remedy)
    return target


def _from_geojson(document: dict[str, Any], priority: str | None) -> list[Target]:
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list) or not all(isinstance(f, dict) for f in features):
        raise InputError("this JSON is not GeoJSON", "Give a FeatureCollection of Points.")
    if document.get("crs") and not re.search("CRS84|4326|4979", str(document["crs"])):
        raise InputError("the coordinates are not in WGS 84", "Export them as EPSG:4326.")
    properties = [p if isinstance(p := f.get("properties"), dict) else {} for f in features]
    header = Row(0, tuple(dict.fromkeys(key for each in properties for key in each)))
    name_key = header.cell(find_column(header, NAME_KEYS))
    priority_key = None if priority is None else header.cell(tables.named_column(header, priority))
    targets = []
    for number, (feature, values) in enumerate(zip(features, properties, strict=True), 1):
        given = (values.get(name_key), feature.get("id"), f"feature {number}")
        name = next(text for v in given if v is not None and (text := tidy(str(v)).strip()))
        label = f"of {name_text(as_name(name, 'a name'))} in feature {number}"
        worth = 1 if priority_key is None else values.get(priority_key) or 0
        longitude, latitude, *altitude = _point(feature.get("geometry"), label)
        weight = _json_number(worth, f"the priority {label}")
        targets.append(_checked(Target(name, weight, latitude, longitude, *altitude), label))
    return targets


def _point(geometry: Any, label: str) -> list[float]:
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    values = geometry.get("coordinates") if kind in ("Point", "MultiPoint") else None
    if kind == "MultiPoint":
        values = values[0] if isinstance(values, list) and len(values) == 1 else None
    if not isinstance(values, list) or len(values) < 2:
        cause = f"the geometry {label} is {f'a {kind!r}' if kind else 'missing'}, not one point"
        raise InputError(cause, "Give each target as a Point with longitude and latitude.")
    return [_json_number(value, f"a coordinate {label}") for value in values[:3]]


def _json_number(value: object, what: str) -> float:
    if type(value) is Decimal and math.isfinite(value):
        return float(value)
    return parse_number(str(value), what)


def _with_unique_names(targets: list[Target]) -> list[Target]:
    taken = {target.name for target in targets}
    copies: dict[str, int] = {}
    unique, renamed = [], []
    for target in targets:
        name, copy = target.name, copies.get(target.name, 0) + 1
        if copy > 1:
            while (name := f"{target.name} ({copy})") in taken:
                copy += 1
            taken.add(name)
            renamed.append(name)
        copies[target.name] = copy
        unique.append(target if copy == 1 else replace(target, name=name))
    if renamed:
        tell(f"renamed {count_targets(renamed)} with a repeated name: {some_names(renamed)}")
    return unique
