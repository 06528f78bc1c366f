import json

import numpy as np
import pytest
from sgp4 import omm
from sgp4.api import Satrec

from eosdsl.errors import InputError
from eosdsl.formats.elements import find_elements
from eosdsl.formats.tables import read_content
from eosdsl.formats.tle import check_tle
from eosdsl.missions.importing import import_instance
from support import EXAMPLES, SHARED, needs_shared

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


@needs_shared
def test_omm_as_a_tle_stays_within_metres_of_the_omm():
    path = SHARED / "data/orbits/2026-07-10_gp.csv"
    sets = find_elements(read_content(path), None)
    with open(path) as stream:
        records = list(omm.parse_csv(stream))
    assert len(sets) == len(records) == 15985
    for each, fields in list(zip(sets, records, strict=True))[::20]:
        check_tle(*each.lines())
        exact = Satrec()
        omm.initialize(exact, fields | {"NORAD_CAT_ID": "1"})
        moment = exact.jdsatepoch, exact.jdsatepochF + 0.5
        ours = Satrec.twoline2rv(*each.lines()).sgp4(*moment)[1]
        assert np.linalg.norm(np.subtract(ours, exact.sgp4(*moment)[1])) < 0.03


@needs_shared
def test_every_published_tle_passes_the_checks():
    paths = [*SHARED.glob("data/orbits/*.tle"), *SHARED.glob("data/eddy_mis/*.json")]
    sets = [each for path in paths for each in find_elements(read_content(path), None)]
    assert len([each.lines() for each in sets]) == 161 + 136 + 167 + 1 + 11
