"""GeoJSON: any of its objects, a list of them, or a sequence with one to a line."""

import re
from collections.abc import Iterator
from typing import Any

from eosdsl.errors import InputError
from eosdsl.formats.json_documents import parse_json
from eosdsl.formats.places.crs import is_near_wgs84
from eosdsl.formats.places.features import Feature

_SEPARATOR = "\x1e"  # of records, in RFC 8142
_CRS_MEMBER = re.compile(r"(?i)crs|coordRefSys|srs(_?name)?|srid|epsg|spatial_?reference")
_GEOMETRIES = (
    *("point", "multipoint", "linestring", "multilinestring", "polygon", "multipolygon"),
    "geometrycollection",
)


def read_geojson(text: str) -> list[Feature]:
    try:
        return list(_features(list(_documents(text))))
    except RecursionError:
        raise InputError("the GeoJSON is nested too deeply", "Flatten its collections.") from None


def _documents(text: str) -> Iterator[Any]:
    """Each JSON document of a sequence. Errors give their line in the whole text."""
    # Within one document, a comma or a colon stands between any two objects.
    line = 0
    for part in re.split(r"(?<=\})(?=[ \t]*\n\s*\{)", text.replace(_SEPARATOR, " ")):
        try:
            yield parse_json(part)
        except InputError as error:
            error.line = error.line and error.line + line
            raise
        line += part.count("\n")


def _kind(item: Any) -> str:
    return str(item.get("type")).lower() if isinstance(item, dict) else ""


def _features(items: list[Any]) -> Iterator[Feature]:
    for item in items:
        if isinstance(item, list):
            yield from _features(item)
        elif _kind(item) in _GEOMETRIES:
            yield _with_geometry(Feature(), item)
        elif isinstance(item, dict) and isinstance(item.get("features"), list):
            _check_crs(item)
            yield from _features(item["features"])
        elif _kind(item) == "feature" or (isinstance(item, dict) and "geometry" in item):
            _check_crs(item)
            properties = item.get("properties")
            feature = Feature(properties if isinstance(properties, dict) else {}, item.get("id"))
            yield _with_geometry(feature, item.get("geometry"))
        else:
            remedy = "Give Points, alone or in Features or a FeatureCollection."
            raise InputError("this JSON is not GeoJSON", remedy)


def _with_geometry(feature: Feature, geometry: Any) -> Feature:
    """The feature, with this geometry's points and other shapes added to it."""
    if geometry is None:
        return feature
    kind = _kind(geometry)
    if kind not in _GEOMETRIES:
        raise InputError("a geometry has no type that GeoJSON knows", 'Give "type": "Point".')
    _check_crs(geometry)
    if kind == "geometrycollection":
        for member in _listed(geometry.get("geometries"), "the geometries of a collection"):
            _with_geometry(feature, member)
    elif kind in ("point", "multipoint"):
        values = _listed(geometry.get("coordinates"), "the coordinates of a point")
        for point in [values] if kind == "point" and values else values:
            feature.points.append(_listed(point, "the coordinates of a point"))
    else:
        feature.others.append(geometry["type"])
    return feature


def _listed(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} are not a list", "Give a point as [longitude, latitude].")
    return value


def _check_crs(item: dict[str, Any]) -> None:
    """Whatever order a system gives its axes, GeoJSON has the longitude first."""
    for key, crs in item.items():
        if crs and _CRS_MEMBER.fullmatch(key) and not (key == "coordRefSys" and _has_place(item)):
            _check_system(crs[0] if isinstance(crs, list) else crs)  # a list ends with the heights


def _has_place(item: dict[str, Any]) -> bool:
    """In JSON-FG, `coordRefSys` is the system of `place`, and `geometry` stays in WGS 84."""
    features = item.get("features")
    members = features if isinstance(features, list) else [item]
    return any(isinstance(member, dict) and member.get("place") for member in members)


def _check_system(crs: Any) -> None:
    stated = crs.get("properties", crs) if isinstance(crs, dict) else crs
    if isinstance(stated, dict):
        order = stated.get("coordinate_order", crs.get("coordinate_order"))
        if isinstance(order, list) and order[:2] != [0, 1]:  # a member of GeoJSON's drafts
            remedy = "Put each longitude first, and remove it."
            raise InputError("the coordinate_order is not [0, 1]", remedy)
        keys = ("name", "code", "href", "urn", "wkid", "wkt")
        stated = next((stated[key] for key in keys if key in stated), stated)
    if not is_near_wgs84(str(stated)):
        cause = f"the coordinates are in {str(stated)[:80]!r}, not in WGS 84 or within metres of it"
        raise InputError(cause, "Export them as EPSG:4326.")
