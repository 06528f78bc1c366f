"""What the heading of a latitude or longitude says: its unit, and which way is positive."""

import math
import re
from dataclasses import dataclass
from functools import partial

from eosdsl.errors import InputError
from eosdsl.formats.places.crs import NEAR_WGS84_NAME, is_near_wgs84
from eosdsl.formats.tables.headings import (
    FILLER,
    QualifierError,
    Quantity,
    heading_key,
    plain,
    words,
)
from eosdsl.formats.tables.numbers import is_decimal, parse_coordinate


def _by_word(meanings: dict[str, str]) -> dict[str, str]:
    """Each of the spellings listed for a meaning, with that meaning."""
    return {word: meaning for meaning, spelt in meanings.items() for word in spelt.split()}


DIRECTIONS = _by_word(
    {
        "N": "n north northern northward northwards nord norte noord nordlich nordliche",
        "S": "s south southern southward southwards sud sur sul zuid sudlich sudliche",
        "E": "e east eastern eastward eastwards este leste ost oost ostlich ostliche",
        "W": "w west western westward westwards ouest oeste ovest westlich westliche",
    }
)
_SIGNS = _by_word({"+": "plus positive positives pos positiv", "-": "minus negative negatives neg"})
_UNITS = _by_word(
    {
        "degrees": "d dd deg degs degree degrees degre degres grado grados gradi graus graden "
        "dg dec decimal decimals decimaux decimales decimali decimais decdeg dezimal dezimalgrad "
        "grader stopnie derece град градусы 度",
        "radians": "rad rads radian radians",
        "minutes": "arcmin arcmins arcminute arcminutes minute minutes",
        "seconds": "arcsec arcsecs arcsecond arcseconds second seconds",
        "gons": "gon gons grads gradian gradians",
        "microdegrees": "microdeg microdegrees",
        "sexagesimal": "dms ddm gms sexagesimal",
    }
)
_DEGREES = {
    "degrees": 1,
    "radians": 180 / math.pi,
    "minutes": 1 / 60,
    "seconds": 1 / 3600,
    "gons": 0.9,
    "microdegrees": 1e-6,
}
_HARMLESS = """
    geodetic geographic geographical geo gps gnss datum earth ground map signed greenwich equator
    center centre centroid central mid mean average avg coord coords coordinate coordinates
    geod geog gcs ellipsoidal true world global median weighted population midpoint centerpoint ctr
    lat latitude lon long lng longitude ll breite lange 纬度 经度 x y phi lambda φ λ
    angle range between iso vertical horizontal hemisphere
    target site station place city town point location position scene image area aoi roi poi
    tgt pt loc village capital downtown country region county state airport port harbour harbor
    summit peak volcano epicenter epicentre antenna tower well building plant farm mine dam lake
    island ship buoy sensor camera headquarters hq office address nadir sub satellite object event
    corner ul ur lr start end origin destination
    observer facility user customer original measured surveyed reference ref increasing a
    ns ew ve when use means google maps osm openstreetmap open street map nominatim wikipedia
    wikidata names geonames geocoded geocoder gazetteer gis qgis arcgis survey catalog catalogue
"""
_HARMLESS_WORDS = FILLER | set(_HARMLESS.split())

# Each pattern is replaced by words, so that no symbol is lost when the text is split into words.
_SPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\b(?:e\.? ?g\b\.?|example|ex:)[,: ]*[-+\d][-+\d.°'\" ]*(?:[nsew]\b)?", " "),
        (r"\b\d+ ?(?:d\.?p|decimals?(?: places)?)\b", " "),
        (r"\b(?:accuracy|precision)[:±~ ]*[\d.]+ ?k?m\b|± ?0\.\d+|\b(?:x+\.x+|0\.0+)\b", " "),
        (r"\b(?:not dms|no letters|prime meridian|[ns][ew] corner)\b|^\W*; *-\W*$", " "),
        (r"(\+ \w+) - (?=\w)", r"\1, -"),
        (r"\b(?:upper|lower|top|bottom)\W(?:left|right)\b", " "),
        (r"\+ ?/? ?-|±|\b0°? ?(?:=|at|is) ?(?:greenwich|equator)|[(\[]360°?[)\]]", " "),
        (r"\b(90|180) ?°? ?[nsew] ?(?:\.{2,3}|to|-) ?\1 ?°? ?[nsew]\b", " "),
        (r"\bd+[.,]d+\b", " deg "),
        (r"\bd+[\W_]*m+(?:[.,]m+)?(?:[\W_]*s+(?:[.,]s+)?)?\b['\"′’”]*|° ?['′’][ \"′’”]*", " dms "),
        (r"\bdeg(?:rees?)?\W+(?:and )?(?:decimal )?min(?:ute)?s?(?:\W+(?:and )?sec\w*)?", " dms "),
        (r"\barc\W+(?=min|sec)|\b(?:of )?arc\b ?", "arc"),
        (r"\barc\b", " "),
        (r"\b(deg(?:rees?)?)([new])\b|\b(degrees)(s)\b", r"\1\3 \2\4"),
        (r"\(\"\)|\[\"\]|[(\[]['′]{2}[)\]]", " arcsec "),
        (r"[(\[]['′][)\]]", " arcmin "),
        (r"°", " deg "),
        (r"(?<=\w)-(?=\w)|(?<=\w) - (?=\w)|^\W*; *-(?= |\w\w)", " "),
        (r"\+|> ?0", " plus "),
        (r"-|< ?0", " minus "),
    )
]
_RANGE = re.compile(
    r"(?<![\w.])(?:min )?([-+]?\d+)(?:\.0+)? ?°? ?(?:\.{2,3}|to|and|[-,;:/~]) ?"
    r"(?:max )?\+?(\d+)(?:\.0+)?|± ?(\d+)"
)
_RANGES = {"NS": {(-90, 90), (0, 90)}, "EW": {(-180, 180), (0, 180), (0, 360), (-180, 360)}}


# Degrees, minutes and perhaps seconds with nothing between them, as in 4030N and 1051530W.
_PACKED = {
    hemispheres: re.compile(
        rf"(?i)(?=.*[{hemispheres}])([{hemispheres}]?) ?(\d{{{width}}})([0-5]\d)([0-5]\d)?"
        rf"([.,]\d+)? ?([{hemispheres}]?)"
    )
    for hemispheres, width in (("NS", 2), ("EW", 3))
}


def unit_named(text: str) -> str | None:
    """The unit of angle that a word names, unless it may be one of time."""
    if re.fullmatch(r"(?i)d+\.?mm(ss)?|mmss", text):
        return "sexagesimal"
    return None if re.match(r"(?i)minute|second", text) else _UNITS.get(text.casefold())


def can_be_in(unit: str, largest: float) -> bool:
    """Whether numbers up to this size may be angles in a unit other than degrees."""
    return unit != "degrees" and largest * _DEGREES.get(unit, 1) <= 360


@dataclass(frozen=True)
class Angle:
    """How to read a column. `signed` means that the heading explains its negative numbers."""

    heading: str
    hemispheres: str  # "NS" or "EW"
    unit: str = "degrees"
    reversed: bool = False
    signed: bool = False
    from_pole: bool = False

    def degrees(self, cell: str, what: str) -> float:
        """Degrees north or east. A cell's own letter counts for more than the heading's."""
        value = parse_coordinate(self._unpacked(cell, what), what, self.hemispheres)
        if self.unit == "sexagesimal":
            if is_decimal(cell) and not re.fullmatch(r"[-+]?(0|[1-9]\d{0,2})", cell):
                remedy = "Write it as 33°54'10\", or head the column (deg) if it is in degrees."
                raise self._ambiguity(cell, what, "its parts are not set apart", remedy)
        elif self.unit != "degrees":
            if not is_decimal(re.sub(rf"(?i)[{self.hemispheres}]$", "", cell)):
                remedy = "Give a plain number, or correct the heading."
                raise self._ambiguity(cell, what, f"numbers are in {self.unit}", remedy)
            value *= _DEGREES[self.unit]
        if self.reversed and not re.search(rf"(?i)[{self.hemispheres}](?![-+]?\d+$)|^\W*e", cell):
            value = self._negated(value, cell, what)
        return 90 - value if self.from_pole else value

    def may_be_packed(self, cell: str) -> bool:
        """Whether a cell that is read as degrees has the zeros in front that 0030 for 0°30' has."""
        is_padded = self.unit == "degrees" and re.match(r"\D{0,2}(?<![.,])0\d{3}", cell)
        return bool(is_padded) and not _PACKED[self.hemispheres].fullmatch(cell)

    def _unpacked(self, cell: str, what: str) -> str:
        """The cell, with the parts of an angle such as 4030N set apart."""
        packed = _PACKED[self.hemispheres].fullmatch(cell)
        if not packed or self.unit not in ("degrees", "sexagesimal"):
            return cell
        before, degrees, minutes, seconds, fraction, after = packed.groups("")
        if fraction and not int(degrees) and self.unit == "degrees":
            remedy = "Write it as 0°30.5', or take out the zeros in front if it is in degrees."
            raise self._ambiguity(cell, what, "it could be degrees or minutes", remedy)
        return f"{before}{f'{degrees} {minutes} {seconds}'.strip()}{fraction}{after}"

    def _negated(self, value: float, cell: str, what: str) -> float:
        """Degrees north or east, from a column in which south or west is positive."""
        if value < 0 and not self.signed:
            one, other = ("north", "south") if self.hemispheres == "NS" else ("east", "west")
            remedy = f"Head the column (positive {other}) or (positive {one}), whichever is meant."
            raise self._ambiguity(cell, what, f"its sign could mean {one} or {other}", remedy)
        return 360 - value if self.hemispheres == "EW" and 180 < value <= 360 else 0 - value

    def _ambiguity(self, cell: str, what: str, why: str, remedy: str) -> InputError:
        return InputError(f"{what} is {cell!r}, but under {self.heading!r} {why}", remedy)


def read_angle(hemispheres: str, heading: str, qualifier: str) -> Angle:
    """What a heading's qualifier says. Raises QualifierError for any word not understood."""
    way = "north" if hemispheres == "NS" else "east"
    remedy = f"Give degrees {way} on WGS 84, and take that out of the heading."
    refuse = partial(QualifierError.unknown, heading, remedy=remedy)
    if hemispheres == "NS" and "DEGS" in qualifier:  # a plural, or degrees south
        raise refuse("DEGS")
    local = _local_words(heading, hemispheres)
    units, clauses, from_pole = set(), [], False
    for clause in re.split(r"[,;/()\[\]]", _in_words(qualifier, hemispheres)):
        signs, directions = [], []
        for word in (local.get(each, each) for each in words(clause)):
            if word in DIRECTIONS and DIRECTIONS[word] in hemispheres:
                directions.append(DIRECTIONS[word])
            elif word in _SIGNS:
                signs.append(_SIGNS[word])
            elif word in _UNITS:
                units.add(_UNITS[word])
            elif word in ("colatitude", "colat") and hemispheres == "NS":
                from_pole = True
            elif word not in _HARMLESS_WORDS:
                raise refuse(word)
        clauses.append((signs, directions))
    if "sexagesimal" in units and "degrees" in units:  # either, as each cell shows
        units = {"degrees"} if re.search(r"(?i)\bor\b|/", qualifier) else {"sexagesimal"}
    positive = _positive(clauses, hemispheres)
    if len(units) > 1 or len(positive) > 1 or (from_pole and hemispheres[1] in positive):
        raise QualifierError(f"{heading!r} can be read in more than one way", remedy)
    return Angle(
        heading,
        hemispheres,
        units.pop() if units else "degrees",
        reversed=hemispheres[1] in positive,
        signed=any(signs for signs, _ in clauses),
        from_pole=from_pole,
    )


def _local_words(heading: str, hemispheres: str) -> dict[str, str]:
    """The words whose meaning depends on the heading's language or axis."""
    local = {"geocentric": "geodetic", "est": "east"} if hemispheres == "EW" else {"est": "approx"}
    if heading_key(heading) not in ("x", "y"):  # where these would be a plane's coordinates
        local |= dict.fromkeys(("northing", "easting", "cell", "grid", "pixel", "tile"), "point")
    if re.search("breite|lange", heading_key(heading)):
        local |= {"grad": "deg", "o": "east"}  # elsewhere a gon, and ouest or oeste
    elif "Grad" in heading:  # a German noun
        local["grad"] = "deg"
    return local


def _in_words(qualifier: str, hemispheres: str) -> str:
    """The qualifier without any range or datum that changes nothing, and with no symbols."""

    def unless_usual(found: re.Match[str]) -> str:
        ends = (-int(found[3]), int(found[3])) if found[3] else (int(found[1]), int(found[2]))
        return " " if ends in _RANGES[hemispheres] else found[0]

    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", plain(qualifier)).lower().replace("+/-", "±")
    text = re.sub(
        r"(?:(?:epsg|srid)\W*)?\b\d{4,5}\b|epsg\d+", _unless_near, text.replace("iso 6709", "")
    )
    text = _RANGE.sub(unless_usual, NEAR_WGS84_NAME.sub(" ", text))
    text = re.sub(r"epsg\W*(\d+)", r"\1", text)
    text = re.sub(r"\bn(?:orth)?(?: ?/ ?| and |, ?)\+?e(?:ast)?\b", hemispheres[0].lower(), text)
    for pattern, replacement in _SPELLINGS:
        text = pattern.sub(replacement, text)
    return text


def _unless_near(code: re.Match[str]) -> str:
    return " " if is_near_wgs84(code[0]) else code[0]


def _positive(clauses: list[tuple[list[str], list[str]]], hemispheres: str) -> set[str]:
    """The directions that the clauses, such as `+E` and `west negative`, say are positive."""
    bare = {direction for signs, directions in clauses if not signs for direction in directions}
    positive = bare if len(bare) == 1 else set()  # `N/S` only says that there are two
    for signs, directions in clauses:
        if signs and len(signs) == len(directions):
            pairs = zip(signs, directions, strict=True)
            positive |= {d if sign == "+" else hemispheres.replace(d, "") for sign, d in pairs}
        elif signs:
            return set(hemispheres)
    return positive


LATITUDE = Quantity(
    ("latitude", "lat", "latitud", "latitudine", "breite", "breitengrad", "decimallatitude", "y"),
    ("deg", "degrees", "dd", "n"),
    partial(read_angle, "NS"),
)
LONGITUDE = Quantity(
    (
        *("longitude", "lon", "lng", "long", "longitud", "longitudine", "lange", "langengrad"),
        *("decimallongitude", "x"),
    ),
    ("deg", "degrees", "dd", "e"),
    partial(read_angle, "EW"),
)
