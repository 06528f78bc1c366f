import json
import random
from pathlib import Path

import numpy as np
import pytest
from sgp4 import exporter, omm
from sgp4.api import Satrec

from eosdsl import EosdslWarning, InputError, import_instance
from eosdsl.formats.elements.reader import find_elements
from eosdsl.formats.tables.rows import read_content
from eosdsl.model.orbits.tle import check_tle
from support import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::eosdsl.errors.EosdslWarning")

NAME, FIRST, SECOND = (EXAMPLES / "pleiades.tle").read_text().splitlines()
TLE = f"{NAME}\n{FIRST}\n{SECOND}\n"
OMM = {
    "OBJECT_NAME": NAME,
    "EPOCH": "2026-05-30T15:37:03.066816",
    "MEAN_MOTION": "14.58559424",
    "ECCENTRICITY": ".0001421",
    "INCLINATION": "98.1983",
    "RA_OF_ASC_NODE": "225.9882",
    "ARG_OF_PERICENTER": "106.1744",
    "MEAN_ANOMALY": "52.0652",
    "NORAD_CAT_ID": "38012",
    "BSTAR": ".15617E-3",
}
CSV = f"{','.join(OMM)}\n{','.join(OMM.values())}\n"
XML = "".join(f"<{key}>{value}</{key}>" for key, value in OMM.items())
XML = f'<?xml version="1.0" encoding="UTF-8"?><ndm xmlns="urn:x"><segment>{XML}</segment></ndm>'

FAULTS = Path(__file__).parent / "faults"
KVN = (FAULTS / "elements.kvn").read_text()
XP = (FAULTS / "sgp4_xp.tle").read_text() + "\n"
OLD_NAME = "".join((FAULTS / "renamed_history.tle").read_text().splitlines(keepends=True)[:3])


def as_json(*records):
    return json.dumps(records)


def as_csv(*records):
    return "\n".join(",".join(row) for row in (records[0], *(r.values() for r in records)))


def as_xml(*records):
    tags = ("".join(f"<{key}>{value}</{key}>" for key, value in r.items()) for r in records)
    return "<ndm>" + "".join(f"<segment>{each}</segment>" for each in tags) + "</ndm>"


def as_kvn(*records):
    return "\n".join(f"{key} = {value}" for record in records for key, value in record.items())


every_form = pytest.mark.parametrize("form", [as_json, as_csv, as_xml, as_kvn])


def edited(line, column, text):
    """The line with other text from a column on, and no checksum."""
    return (line[:column] + text + line[column + len(text) :])[:68]


def build(path, **options):
    targets = EXAMPLES / "cities.csv"
    return import_instance(path, targets=targets, start="2026-05-31T11:11", hours=0.25, **options)


def renumbered(label):
    """The example's lines under another number, without their checksums."""
    return "".join(f"{line[:2]}{label}{line[7:68]}\n" for line in (FIRST, SECOND))


@pytest.mark.parametrize(
    "content",
    [
        f"{FIRST}\n{SECOND}",
        f"0 {TLE}",
        TLE.replace(" ", "\u00a0"),
        TLE.replace("\n", "  \r\n\r\n").encode("utf-16"),
        json.dumps([OMM]),
        json.dumps(OMM | {"MEAN_MOTION": 14.58559424}),
        json.dumps([{"id": 1, "name": NAME, "line1": FIRST, "line2": SECOND, "model": {}}]),
        CSV,
        CSV.replace(",", ";").replace(".", ","),
        XML,
        XML.encode("utf-16"),
        XML.replace("<INCLINATION>", '<INCLINATION units="deg">'),
        CSV.replace("EPOCH", "EPOCH (UTC)").replace("MOTION", "MOTION (revs per day)"),
        CSV.replace("NODE", "NODE (RAAN; 0-360 deg)").replace("BSTAR", "BSTAR (drag term)"),
        CSV.replace("EPOCH", "EPOCH (UTC+2)").replace("T15", "T17"),
        CSV.replace("\n", "\n,UTC,rev/day,-,deg,deg,°,degrees,,1/ER\n", 1),
        KVN,
        KVN.replace("2026-05-30T", "2026-150T").replace("\n", "\r\n"),
        KVN.replace("\n\n", "\nCOMMENT MEAN_MOTION = 1\n").replace("  ", ""),
        KVN.replace("9424", "9424 [rev/day]")
        .replace("1983", "1983[deg]")
        .replace("E-3", "E-3 [1/ER]"),
    ],
)
def test_every_spelling_gives_the_same_tasks(write, content):
    instance = build(write("elements", content))
    assert instance.tasks == build(EXAMPLES / "pleiades.tle").tasks


@pytest.mark.parametrize(
    ("label", "wanted"), [("T0000", 270000), ("T0000", "t0000"), ("    5", 5), ("00005", "5")]
)
def test_catalogue_numbers_with_a_letter_or_spaces(write, label, wanted):
    path = write("e.tle", f"{TLE}OTHER\n{renumbered(label)}")
    assert build(path, satellite=wanted).satellites[0].name == "OTHER"


def test_a_number_too_large_for_a_tle(write):
    path = write("e.json", json.dumps([OMM | {"NORAD_CAT_ID": 799500001}]))
    assert build(path, satellite=799500001).tasks


def test_one_name_on_two_satellites_needs_a_number(write):
    path = write("e.tle", f"{TLE}{NAME}\n{renumbered('00005')}")
    with pytest.raises(InputError, match="Give one of: 38012, 5"):
        build(path, satellite=NAME)
    with pytest.raises(InputError, match="holds 2 satellites"):
        build(path)
    assert build(path, satellite="*").lanes == (f"{NAME} (38012)", f"{NAME} (5)")


def test_the_elements_nearest_the_start_are_taken(write):
    older = f"{NAME}\n{FIRST[:68].replace('26150', '26120')}\n{SECOND}\n"
    assert build(write("e.tle", older + TLE + older)).satellites[0].orbit == (FIRST, SECOND)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TLE.replace("98.1983", "98.1984"), "line 2: .*checksum"),
        (TLE.replace("   ", " "), "69 columns"),
        (f"{NAME}\n{FIRST}\n", "69 columns"),
        (f"{FIRST}\n{renumbered('00005').splitlines()[1]}", "different satellites"),
        (CSV.replace("2026-05-30T15:37:03.066816", "37:03.1"), "spreadsheet"),
        (CSV.replace("2026-05-30T15:37:03.066816", "30/05/2026 15:37"), "no seconds"),
        (CSV.replace(".0001421", "1.5"), "ECCENTRICITY is 1.5"),
        (json.dumps(OMM | {"MEAN_ELEMENT_THEORY": "DSST"}), "SGP4"),
        (json.dumps(OMM | {"BSTAR": None}), "BSTAR is empty"),
        (XP, "line 2: .*SGP4-XP"),
        (json.dumps({"line1": edited(FIRST, 62, "6"), "line2": SECOND}), "special perturbations"),
        (f"{edited(FIRST, 53, ' 15 17')}\n{SECOND}", "69 columns"),
        (f"{FIRST}\n{SECOND[:60]}", "69 columns"),
        (CSV.replace("INCLINATION", "INCLINATION (rad)"), "INCLINATION is in 'rad'"),
        (CSV.replace("\n", "\n,,rad/min\n", 1), "MEAN_MOTION is in 'rad/min'"),
        (CSV.replace("EPOCH", "EPOCH (TAI)"), "in TAI"),
        (XML.replace("<INCLINATION>", '<INCLINATION units="rad">'), "is in 'rad'"),
        (KVN.replace("9424", "9424 [deg/s]"), "line 1: .*is in 'deg/s'"),
        (KVN + "BSTAR = 0", "line 28: BSTAR is given twice"),
        (KVN + "BSTAR 0", "line 28: .*not a line of an OMM"),
        (KVN.replace("OMM", "OPM"), "this is an OPM"),
        ("<kml/>", "--targets"),
        ("[]", "no elements"),
        ('{"type": "FeatureCollection"}', "--targets"),
        (XML[:-3], "not valid XML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        ("No GP data found", "neither orbital elements nor a report"),
    ],
)
def test_damaged_elements_are_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        build(write("elements", content))


@every_form
@pytest.mark.parametrize(
    ("keyword", "value", "message"),
    [
        ("MEAN_ELEMENT_THEORY", "SGP4-XP", "SGP4-XP"),
        ("MEAN_ELEMENT_THEORY", "DSST", "DSST"),
        ("EPHEMERIS_TYPE", "4", "SGP4-XP"),
        ("EPHEMERIS_TYPE", "3", "PPT3"),
        ("BTERM", "0.02", "SGP4-XP"),
        ("REF_FRAME", "EME2000", "EME2000"),
        ("CENTER_NAME", "MOON", "MOON"),
        ("TIME_SYSTEM", "TAI", "TAI"),
    ],
)
def test_elements_that_are_not_for_sgp4_are_refused(write, form, keyword, value, message):
    with pytest.raises(InputError, match=message):
        build(write("elements", form(OMM | {keyword: value})))


def test_a_set_for_another_theory_gives_way_to_one_for_sgp4(write):
    with pytest.warns(EosdslWarning, match="left out 1 .*SGP4-XP"):
        assert build(write("e.tle", XP + TLE)).satellites[0].orbit == (FIRST, SECOND)


@pytest.mark.parametrize(
    ("line", "column", "padded", "full"),
    [
        (0, 53, "  1562-2", " 01562-2"),
        (0, 53, "  -156-1", "-00156-1"),
        (0, 53, "     0 0", " 00000+0"),
        (0, 53, "        ", " 00000+0"),
        (0, 53, " 15617-3       ", " 15617-3 0  999"),
        (0, 33, " " * 19, " .00000000  00000+0"),
        (0, 20, "150.65      ", "150.65000000"),
        (1, 26, "   1421", "0001421"),
        (1, 8, " 98.2   ", " 98.2000"),
        (1, 34, "   .1744", "  0.1744"),
        (1, 52, "14.58559424     ", "14.58559424    0"),
    ],
)
def test_blanks_that_pad_a_number_are_zeros(write, line, column, padded, full):
    def motion(text):
        lines = [FIRST, SECOND]
        lines[line] = edited(lines[line], column, text)
        (only,) = find_elements("\n".join(lines), None)
        return Satrec.twoline2rv(*only.lines()).sgp4(2461200.5, 0)

    assert motion(padded) == motion(full) and motion(full)[0] == 0


def paris(write, content, **options):
    """The instance of half a day over Paris, which is seen once."""
    targets = write("places.csv", "name,lat,lon\nParis,48.85,2.35\n")
    options |= {"targets": targets, "start": "2026-05-31", "hours": 12, "min_elevation": 45}
    return import_instance(write("elements", content), **options)


@pytest.mark.parametrize("wanted", [(), "*", 38012, "object f", "OBJ*", [NAME, "OBJECT F"]])
@pytest.mark.parametrize("content", [OLD_NAME + TLE, TLE + OLD_NAME])
def test_a_history_under_two_names_is_one_satellite(write, content, wanted):
    with pytest.warns(EosdslWarning, match='took "OBJECT F" for the same satellite'):
        instance = paris(write, content, satellite=wanted)
    assert [(s.name, s.orbit) for s in instance.satellites] == [(NAME, (FIRST, SECOND))]
    assert str(instance.task("Paris").window) == "4042..4057"


@every_form
@pytest.mark.parametrize(
    "older",
    [
        {"EPOCH": "2026-04-27T07:08:07", "RA_OF_ASC_NODE": "193.0797"},
        {"EPOCH": "2026-05-30T15:37:03.01", "MEAN_ANOMALY": "52.0655"},
    ],
)
def test_a_history_in_omm(write, form, older):
    instance = paris(write, form(OMM | older | {"OBJECT_NAME": "TBA"}, OMM))
    assert [satellite.name for satellite in instance.satellites] == [NAME]
    assert str(instance.task("Paris").window) == "4042..4057"


@every_form
@pytest.mark.parametrize(
    ("shared", "other"),
    [
        ({}, {"MEAN_ANOMALY": "52.07"}),
        ({}, {"EPOCH": "2026-05-30T15:47:03"}),
        ({}, {"EPOCH": "2026-05-29T00:00:00", "INCLINATION": "88"}),
        ({"NORAD_CAT_ID": "99999"}, {"EPOCH": "2026-05-29T00:00:00"}),
        ({"OBJECT_ID": "2011-076F"}, {"OBJECT_ID": "2011-076G", "EPOCH": "2026-05-29T00:00:00"}),
    ],
)
def test_a_made_up_constellation_with_one_number_is_several(write, form, shared, other):
    first = OMM | shared
    path = write("elements", form(first, first | other | {"OBJECT_NAME": "B"}))
    assert build(path, satellite="*").lanes == (NAME, "B")
    with pytest.raises(InputError, match=f"Give one of: {NAME}, B"):
        build(path, satellite=first["NORAD_CAT_ID"])


@pytest.mark.parametrize(
    ("other", "names"),
    [
        ("TWIN", (NAME, "TWIN")),
        *[("OBJECT F", (NAME,)), ("TBA - TO BE ASSIGNED", (NAME,)), ("", (NAME,))],
    ],
)
def test_one_set_under_two_names_is_two_satellites_unless_one_is_no_name(write, other, names):
    path = write("e.tle", f"{TLE}{other}\n{FIRST}\n{SECOND}\n")
    assert tuple(each.name for each in build(path, satellite="*").satellites) == names


def test_a_set_that_was_fitted_again_at_its_epoch_is_one_satellite(write):
    path = write("e.tle", f"{TLE}{NAME}\n{FIRST}\n{edited(SECOND, 43, ' 52.0655')}\n")
    assert [satellite.name for satellite in build(path).satellites] == [NAME]


def test_a_made_up_constellation_without_names_is_several(write):
    path = write("e.tle", f"{FIRST}\n{SECOND}\n{FIRST}\n{edited(SECOND, 43, ' 55')}\n")
    assert build(path, satellite="*").lanes == ("38012", "38012 (2)")


def catalogue(size=200):
    """Random OMM records with a catalogue's digits: low, navigation and stationary orbits."""
    draw = random.Random(0)
    for number in range(1, size + 1):
        revolutions = draw.choice([draw.uniform(12, 15.3)] * 4 + [2.0056, 1.0027])
        angles = ("RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")
        yield {
            "OBJECT_NAME": f"TRIAL {number}",
            "OBJECT_ID": f"2020-{number:03}A",
            "EPOCH": f"2026-{draw.randint(1, 12):02}-09T03:44:{draw.uniform(0, 59):09.6f}",
            "MEAN_MOTION": f"{revolutions:.8f}",
            "ECCENTRICITY": f"{draw.uniform(0, 0.01):.8f}".lstrip("0"),
            "INCLINATION": f"{draw.uniform(0, 144):.4f}",
            **{angle: f"{draw.uniform(0, 360):.4f}" for angle in angles},
            "EPHEMERIS_TYPE": "0",
            "CLASSIFICATION_TYPE": "U",
            "NORAD_CAT_ID": str(number * 850),  # sgp4 misspells some from 180000 up
            "ELEMENT_SET_NO": "999",
            "REV_AT_EPOCH": str(draw.randrange(99999)),
            "BSTAR": draw.choice(["0", f".{draw.randrange(10**7, 10**8)}E-3", "-.12345678E-4"]),
            "MEAN_MOTION_DOT": draw.choice(["0", ".5E-5", "-.25E-6"]),
            "MEAN_MOTION_DDOT": draw.choice(["0", ".125E-5"]),
        }


def satellite_of(record):
    satellite = Satrec()
    omm.initialize(satellite, record)
    return satellite


def test_omm_as_a_tle_stays_within_metres_of_the_omm(write):
    records = list(catalogue())
    sets = find_elements(read_content(write("catalogue.csv", as_csv(*records))), None)
    for each, record in zip(sets, records, strict=True):
        check_tle(*each.lines())
        exact = satellite_of(record)
        moment = exact.jdsatepoch, exact.jdsatepochF + 0.5
        ours = Satrec.twoline2rv(*each.lines()).sgp4(*moment)[1]
        assert np.linalg.norm(np.subtract(ours, exact.sgp4(*moment)[1])) < 0.03


def test_the_lines_that_another_library_writes_pass_the_checks(write):
    named = {r["OBJECT_NAME"]: exporter.export_tle(satellite_of(r)) for r in catalogue()}
    text = "".join(f"{name:24}\r\n{one}\r\n{two}\r\n" for name, (one, two) in named.items())
    listed = [{"name": name, "line1": one, "line2": two} for name, (one, two) in named.items()]
    for content in (text, json.dumps(listed)):
        sets = find_elements(read_content(write("catalogue", content)), None)
        assert [each.lines() for each in sets] == list(named.values())


def test_a_simulators_lines_with_blanks_for_zeros_pass_the_checks(write):
    first = edited(edited(FIRST, 2, "    7U" + " " * 9), 18, "26  5.50000000")
    listed = [{"id": 7, "name": "Trial", "line1": first, "line2": edited(SECOND, 2, "    7")}]
    (found,) = find_elements(read_content(write("fleet.json", json.dumps(listed))), None)
    satellite = Satrec.twoline2rv(*found.lines())
    assert (satellite.satnum, satellite.epochdays) == (7, 5.5)
