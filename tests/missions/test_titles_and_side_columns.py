"""What a title or a spare column says of the values is understood, refused, or told."""

import json
import math

import pytest

from eosdsl.errors import EosdslWarning, InputError
from eosdsl.formats.places.reader import read_targets
from eosdsl.missions.importing import import_instance

pytestmark = pytest.mark.filterwarnings("error::eosdsl.errors.EosdslWarning")

PLACE = "name,lat,lon\nA,12.5,77.25"
WINDOW = "name,start,stop\nA,2026-02-03 09:00,2026-02-03 09:05"


def beside(table, headings, cells):
    header, row = table.split("\n")
    return f"{header},{headings}\n{row},{cells}"


@pytest.fixture
def place(write):
    def read(content):
        target = read_targets(write("t.csv", content))[0]
        return pytest.approx((target.latitude, target.longitude))

    return read


@pytest.fixture
def window(write):
    def read(content):
        instance = import_instance(write("r.csv", content))
        slots = instance.tasks[0].window
        return "-".join(f"{instance.time_of(s):%H:%M}" for s in (slots.first, slots.last))

    return read


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"Positive latitudes are south\n{PLACE}", (-12.5, 77.25)),
        (f"# Lon = W\n{PLACE}", (12.5, -77.25)),
        (f"Stations (latitude S, longitude W)\n{PLACE}", (-12.5, -77.25)),
        (f"All longitudes west of Greenwich\n{PLACE}", (12.5, -77.25)),
        (f"Longitude (°W)\n{PLACE}", (12.5, -77.25)),
        ("# lon positive west\n" * 20 + PLACE, (12.5, -77.25)),
        (f"Longitud oeste\n{PLACE}", (12.5, -77.25)),
        (f",South,West\n{PLACE}", (-12.5, -77.25)),
        (f"Place,°N,°W\n{PLACE}", (12.5, -77.25)),
        (",rad,rad\nname,lat,lon\nA,0.5,-1", (math.degrees(0.5), math.degrees(-1))),
        (beside(PLACE, "GPSLatitudeRef,GPSLongitudeRef", "South,West"), (-12.5, -77.25)),
        (beside(PLACE, "hemisphere", "south-west"), (-12.5, -77.25)),
        ("name,lat,lon,unit\nA,0.5,-1,radians\nB,50,9,deg", (math.degrees(0.5), math.degrees(-1))),
        ("name,lat,lat_unit,lon\nA,90,arcmin,3", (1.5, 3)),
        ("name,lat,lon\nA,0045S,00130E", (-0.75, 1.5)),
        ("name,lat,lon\nA,N513000,W0000736", (51.5, -(7 / 60 + 0.01))),
        ("name,lat,lon\nA,4807.5N,01130.0E", (48.125, 11.5)),
    ],
)
def test_coordinates_are_read_as_the_file_says(place, content, expected):
    assert place(content) == expected


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (f"Coordinates of the depots, measured westward\n{PLACE}", "westward"),
        (f"Our stations give longitude in the old west style\n{PLACE}", "west style"),
        (f"Southern hemisphere sites\n{PLACE}", "Southern"),
        (f"Southern latitudes\n{PLACE}", "Southern"),
        (f"Longitude: west\n{PLACE}\nB,1,-3", "west"),
        (f"Format: DD.MMSS\n{PLACE}", "MMSS"),
        (f"Units: gon\n{PLACE}", "gon"),
        (f"Datum: Adindan\n{PLACE}", "Adindan"),
        (f"Converted from ED50\n{PLACE}", "ED50"),
        (beside(PLACE, "side", "w"), "'side' says 'w'"),
        (beside(PLACE, "quad", "SE"), "'quad' says 'SE'"),
        (beside(PLACE, "region", "West"), "'region' says 'West'"),
        (beside(PLACE, "direction", "S"), "'direction' says 'S'"),
        (beside(PLACE, "convention", "west positive"), "west positive"),
        (beside(PLACE, "tilt,measure", "3,arcmin"), "'measure' says 'arcmin'"),
        (beside(PLACE, "source_datum", "NAD27"), "NAD27"),
        (beside(PLACE, "epsg", "32643"), "32643"),
        ("name,lat,lon\nA,0012.5,0077.25", "0012.5"),
    ],
)
def test_a_hint_about_coordinates_is_told(place, content, named):
    with pytest.warns(EosdslWarning) as told:
        assert place(content) == (12.5, 77.25)
    assert named in str(told[0].message)


@pytest.mark.parametrize(
    "content",
    [
        *(f"{title}\n{PLACE}" for title in ("Cities of West Africa", "South India's towns")),
        f"Coordinates of West African ports\n{PLACE}",
        f"Coordinates of U.S. consulates\n{PLACE}",
        f"Longitudes: east positive, west negative\n{PLACE}",
        f"Datum: WGS 84\nVertical datum: EGM96\n{PLACE}",
        f"Datum: 03.02.2026\n{PLACE}",
        f"Cities in western longitudes\n{PLACE}\nB,1,-3",
        beside(PLACE, "region", "West") + "\nB,1,-3,West",
        beside(PLACE, "region", "West") + "\nB,1,3,Central",
        beside(PLACE, "timezone,capital,units", "Asia/Kolkata,N,deg"),
        beside(PLACE, "units,tilt", "rad,0.2"),
        beside(PLACE, "units,dwell", "seconds,20"),
        beside(PLACE, "geodeticDatum,Datum", "EPSG:4326,2026-02-03"),
        "name,lat,lon\nED50,012.5N,077.25E",
    ],
)
def test_harmless_words_beside_coordinates(place, content):
    assert place(content) == (12.5, 77.25)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (f"Survey marks (ED50)\n{PLACE}", "title says 'ED50'"),
        (f"{PLACE}\n# CRS = EPSG:4277", "EPSG:4277"),
        (beside(PLACE, "frame", "OSGB36"), "'frame' says 'OSGB36'"),
        (beside(PLACE, "srid", "4326") + "\nB,1,1,4230", "4230"),
        ("name,lat,lon\nA,0030.5N,1", "degrees or minutes"),
        ("name,lat (deg),lon (deg),coord_units\nA,1,1,rad", "more than one way"),
    ],
)
def test_coordinates_that_cannot_be_converted_are_refused(place, content, named):
    with pytest.raises(InputError, match=named):
        place(content)


def feature(**members):
    point = {"type": "Point", "coordinates": [77.25, 12.5]}
    return json.dumps({"type": "Feature", "geometry": point, **members})


@pytest.mark.parametrize(
    "members",
    [
        {"coordRefSys": "http://www.opengis.net/def/crs/EPSG/0/4230"},
        {"coordRefSys": [{"type": "Reference", "href": "EPSG:4230"}, "EPSG:5703"]},
        {"spatialReference": {"wkid": 4230}},
        {"srsName": "EPSG:4230"},
    ],
)
def test_a_map_s_other_system_is_refused(place, members):
    with pytest.raises(InputError, match="4230"):
        place(feature(**members))


def test_a_map_s_system_that_is_not_its_geometry_s(place):
    projected = {"type": "Point", "coordinates": [744000, 1383000]}
    assert place(feature(coordRefSys="EPSG:32643", place=projected)) == (12.5, 77.25)
    with pytest.warns(EosdslWarning, match="ED50"):
        assert place(feature(properties={"datum": "ED50"})) == (12.5, 77.25)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"GMT offset = +5:30\n{WINDOW}", "03:30-03:35"),
        (f"Offset from UTC: -3 hours\n{WINDOW}", "12:00-12:05"),
        (f"Contacts at Tsukuba, JST\n{WINDOW}", "00:00-00:05"),
        (f"Alle Uhrzeiten in MESZ\n{WINDOW}", "07:00-07:05"),
        (f"Heures en Europe/Paris\n{WINDOW}", "08:00-08:05"),
        (f"All times PST\n{WINDOW}", "17:00-17:05"),
        (f",EST,EST\n{WINDOW}", "14:00-14:05"),
        (beside(WINDOW, "Offset", "+05:30"), "03:30-03:35"),
        (beside(WINDOW, "offset", "−03:00"), "12:00-12:05"),
        (beside(WINDOW, "gmt offset", "+2h"), "07:00-07:05"),
        (beside(WINDOW, "gmt_offset", "19800"), "03:30-03:35"),
        (beside(WINDOW, "tz offset (h)", "-3"), "12:00-12:05"),
        (beside(WINDOW, "Olson name", "Asia/Tokyo"), "00:00-00:05"),
        (beside(WINDOW, "stop_tz,start_tz", "UTC,CET"), "08:00-09:05"),
        (beside(WINDOW, "meridiem", "p.m."), "21:00-21:05"),
        ("name,start,,stop,AM/PM\nA,2026-02-03 11:58,AM,2026-02-03 12:04,PM", "11:58-12:04"),
        ("name,start,stop,am_pm\nA,2026-02-03 12:10,2026-02-03 12:15,am", "00:10-00:15"),
    ],
)
def test_times_are_read_as_the_file_says(window, content, expected):
    assert window(content) == expected


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (f"Site: Tsukuba (JST)\n{WINDOW}", "JST"),
        (f"Horario de pases CET para Madrid\n{WINDOW}", "CET"),
        (f"Clocks are 7 hours behind UTC\n{WINDOW}", "behind"),
        (f"Passes, Moscow time\n{WINDOW}", "Moscow"),
        (f"Beijing time\n{WINDOW}", "Beijing"),
        (f"Heure de Genève\n{WINDOW}", "Genève"),
        (f"Zeitzone: Wien\n{WINDOW}", "Wien"),
        (f"Offset,+3\n{WINDOW}", "Offset"),
        (f"Passes 08:00-14:00 JST\n{WINDOW}", "JST"),
        (f"All times Denver\n{WINDOW}", "Denver"),
        (f"Passes of the week, HST\n{WINDOW}", "HST"),
        (beside(WINDOW, "site_tz", "Asia/Tokyo"), "'site_tz' says 'Asia/Tokyo'"),
        (beside(WINDOW, "shift", "-03:00"), "-03:00"),
        (beside(WINDOW, "offset", "-3"), "'offset' says '-3'"),
        (beside(WINDOW, "system", "GPS"), "GPS"),
        (beside(WINDOW, "clock", "TAI"), "TAI"),
        (beside(WINDOW, "orbit", "PM"), "'orbit' says 'PM'"),
    ],
)
def test_a_hint_about_times_is_told(window, content, named):
    with pytest.warns(EosdslWarning, match=named):
        assert window(content) == "09:00-09:05"


@pytest.mark.parametrize(
    "content",
    [
        f"Eastern Europe passes\n{WINDOW}",
        f"Access times Eastern Europe\n{WINDOW}",
        f"Passes over Hartford, CT\n{WINDOW}",
        f"Access time\n{WINDOW}",
        f"Satellite: HST\n{WINDOW}",
        beside(WINDOW, "direction,state,elevation,offset", "W,MT,7,0.37"),
        beside(WINDOW, "satellite", "HST"),
        beside(WINDOW, "orbit", "AM"),
        beside(WINDOW.replace("start", "start (UTC)"), "iana,site_tz", "Asia/Tokyo,JST"),
    ],
)
def test_harmless_words_beside_times(window, content):
    assert window(content) == "09:00-09:05"


def test_a_24_hour_clock_needs_no_half(window):
    assert window(beside(WINDOW.replace("09:", "15:"), "AM/PM", "PM")) == "15:00-15:05"


@pytest.mark.parametrize(
    ("content", "named"),
    [(f"All times Pacific\n{WINDOW}", "Pacific"), (beside(WINDOW, "tz name", "IST"), "IST")],
)
def test_a_zone_with_several_offsets_is_refused(window, content, named):
    with pytest.raises(InputError, match=named):
        window(content)
