"""KML placemarks, in a file of their own or zipped as KMZ."""

import io
import posixpath
import re
import zipfile
from collections.abc import Container, Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from eosdsl.errors import InputError, LimitError
from eosdsl.formats.files import decode
from eosdsl.formats.notices import notify
from eosdsl.formats.places.features import Feature
from eosdsl.formats.xml_documents import parse_xml, text_of
from eosdsl.model.limits import MAX_FILE_BYTES

_OTHER_GEOMETRIES = {
    kind.lower(): kind for kind in ("LineString", "LinearRing", "Polygon", "Model", "Track")
}
_NOT_PLACEMARKS = {kind.lower(): kind for kind in ("NetworkLink", "GroundOverlay", "PhotoOverlay")}


def read_kml(text: str, packed: Container[str] = ()) -> list[Feature]:
    """The placemarks in every folder. `packed` names the files that are read with this one."""
    root = parse_xml(text)
    if root.tag not in ("kml", "document", "folder", "placemark"):
        raise InputError("this XML is not KML", "Give KML, GeoJSON or a table.")
    for element in root.iter():
        if element.tag in _NOT_PLACEMARKS:
            link = text_of(element.find(".//href"))
            if posixpath.basename(unquote(link)) not in packed:
                name = text_of(element.find("name")) or link
                notify(f"left out the {_NOT_PLACEMARKS[element.tag]} {name!r}: it is no placemark")
    return [_feature(placemark) for placemark in root.iter("placemark")]


def find_kmz(data: bytes) -> list[Feature] | None:
    """The placemarks of all the KML in an archive, or None if this is some other file."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None
    # macOS packs a file named ._doc.kml beside doc.kml.
    members = [m for m in archive.infolist() if re.search(r"(?i)(^|/)[^./][^/]*\.kml$", m.filename)]
    if sum(member.file_size for member in members) > MAX_FILE_BYTES:
        cause = f"the KMZ unpacks to over {MAX_FILE_BYTES // 10**6} MB"
        raise LimitError(cause, "Save only the folder of targets.")
    try:
        contents = [archive.read(member) for member in members]
    except Exception as error:  # each method of compression fails in its own way
        raise InputError(f"this is not a readable KMZ ({error})", "Save it again.") from None
    names = {posixpath.basename(member.filename) for member in members}
    return [f for each in contents for f in read_kml(decode(each), names)] if members else None


def _feature(placemark: Element) -> Feature:
    name = text_of(placemark.find("name"))
    properties: dict[str, object] = dict(_extended_data(placemark))
    if name:
        properties["name"] = name
    feature = Feature(properties, name or placemark.get("id"))
    pending = list(reversed(placemark))
    while pending:
        element = pending.pop()
        if element.tag in ("multigeometry", "multitrack"):
            pending += reversed(element)
        elif element.tag in _OTHER_GEOMETRIES:
            feature.others.append(_OTHER_GEOMETRIES[element.tag])
        elif element.tag == "point" and (written := text_of(element.find("coordinates"))):
            clamped = text_of(element.find("altitudemode")).startswith("clampTo")
            feature.points.append(_point(written)[: 2 if clamped else 3])
    return feature


def _extended_data(placemark: Element) -> Iterator[tuple[str, str]]:
    """The names and values of a placemark's own fields."""
    for element in placemark.iterfind("extendeddata//*"):
        if element.tag == "data":
            yield element.get("name", ""), text_of(element.find("value"))
        elif element.tag == "simpledata":
            yield element.get("name", ""), text_of(element)
        elif not len(element) and element.tag not in ("value", "displayname", "schemadata"):
            yield element.tag, text_of(element)  # from the user's own namespace


def _point(written: str) -> list[str]:
    values = [value.strip() for value in written.rstrip(",").split(",")]
    if len(values) > 3 or any(len(value.split()) > 1 for value in values):
        cause = f"the coordinates of a Point are {written[:60]!r}"
        raise InputError(cause, "Give longitude,latitude,altitude once, with decimal points.")
    return values
