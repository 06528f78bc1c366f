"""What a title or a comment says of one coordinate: for certain, or perhaps."""

import re
from collections.abc import Iterator, Sequence

from eosdsl.formats.places.angles import DIRECTIONS, LATITUDE, LONGITUDE, unit_named
from eosdsl.formats.tables.headings import Quantity, words

# What a title says of the coordinates, as opposed to where the places are.
_UNIT = re.compile(
    r"(?<!from )\b(?:(?P<axis>lat|lon)[a-z]*|coordinates|units):? (?:are |is |given )*(?:in )?"
    r"(?P<unit>(?:deg|°|rad|arc)(?:(?! (?:and )?(?:lat|lon))[^,;.()])*)",
    re.IGNORECASE,
)
_OPPOSITES = (("north", "south"), ("east", "west"))
_SIGN_PHRASE = re.compile(
    r"\b(?:(?:(?:posi|nega)tive|north|south|east|west|is|are|and|to|the|for|values)\b[-=:/ ]*)+",
    re.IGNORECASE,
)
_CLAUSE = re.compile(r"[,;()\[\]]|\. |(?i: and (?=lat|lon))")
_PLURAL = re.compile(r"(?i)\b(lat|lon|long|latitude|longitude)s\b")
# Beside one of these, `west` may tell how numbers are written, and not where the places are.
_OF_NUMBERS = re.compile(
    r"(?i)\b(?:coord|koord|deg|grad|hemisph|posit[ií][vf]|n[eé]gat|(?:un)?sign|minus|values"
    r"|greenwich|equator|meridian|measured|counted|increas)|[°+]"
)
_PLACE_NAME = re.compile(
    r"\b(?:West|South)(?:ern)? (?!Hemi|Pos|Neg|Lat|Lon|Deg|Coord|Is\b)[A-Z]\w+"
)
_OF_COORDINATES = re.compile(r"(?i)\b(?:coord|koord|position|unit|angle|values|format)")


def stated_in(notes: Sequence[str], quantity: Quantity) -> list[str]:
    """What a title such as `Longitudes are positive west` says of this axis."""
    units = (
        phrase
        for note in notes
        for found in _UNIT.finditer(note)
        if (found["axis"] or "").lower() in ("", *quantity.names)
        for phrase in re.split(r" (?=deg|and )", found["unit"])
    )
    signs = (phrase for note in notes for phrase in _reversed_signs(note))
    return [phrase for phrase in (*units, *signs) if quantity.understands(phrase)]


def headings_in(notes: Sequence[str], quantity: Quantity) -> Iterator[str]:
    """The qualifier of each clause that would do as this axis's heading, as `Longitude: west`."""
    for clause in (
        clause
        for note in notes
        for clause in dict.fromkeys([_PLURAL.sub(r"\1", note), *_clauses(note)])
    ):
        # `Southern latitudes` may be those of southern Europe.
        if _axes(clause) == [quantity] and not re.search(r"(?i)ern l", clause):
            said = re.sub(r"(?i);|\ball\b", "", quantity.qualifier(clause) or "").strip(" #:=.")
            if said and quantity.understands(said):
                yield said


def hints_in(note: str, quantity: Quantity, way: str) -> Iterator[str]:
    """Each unit that a note may give this axis, and `way`, S or W, if that may be positive."""
    for clause in _clauses(note):
        said, axes = words(_PLACE_NAME.sub("place", clause)), _axes(clause)
        if axes and quantity not in axes:
            continue
        is_alone = all(word in DIRECTIONS or word in ("all", "and", "are", "in") for word in said)
        is_ours = axes or is_alone or _OF_NUMBERS.search(clause)
        if is_ours and way in map(DIRECTIONS.get, said) and not _is_usual(clause):
            yield way
        if axes or len(said) <= 2 or _OF_COORDINATES.search(clause):
            yield from filter(None, map(unit_named, said))


def _clauses(note: str) -> list[str]:
    """The clauses, with the axes in the singular, and no `'s` or `U.S.` to be taken for south."""
    return _CLAUSE.split(_PLURAL.sub(r"\1", re.sub(r"['’]s\b|\bU\.S\.", "", note)))


def _is_usual(clause: str) -> bool:
    """Whether the clause only repeats that south or west is negative."""
    phrases = " ".join(found[0] for found in _SIGN_PHRASE.finditer(clause)).lower()
    is_paired = "negative" in phrases and re.search("south|west", phrases)
    return bool(is_paired) and not any(_reversed_signs(clause))


def _axes(clause: str) -> list[Quantity]:
    """The axes that a clause names. In prose, `x` and `y` name none."""
    said = set(words(clause)) - {"x", "y"}
    return [quantity for quantity in (LATITUDE, LONGITUDE) if said & set(quantity.names)]


def _reversed_signs(note: str) -> Iterator[str]:
    """Phrases such as `positive west`. In `negative west positive east` the words pair in order."""
    for found in _SIGN_PHRASE.finditer(note):
        said = words(found[0])
        signs = [word for word in said if word.endswith("tive")]
        directions = [word for word in said if word in DIRECTIONS]
        if len(signs) == 1 and not any({a, b} <= set(said) for a, b in _OPPOSITES):
            signs *= len(directions)
        if len(signs) == len(directions):
            for sign, direction in zip(signs, directions, strict=True):
                if (sign == "positive") == (direction in ("south", "west")):
                    yield f"{sign} {direction}"
