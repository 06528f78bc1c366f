"""Reading durations, times, repeats and stereo from tables and maps, and tables of clouds."""

import json
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction

import numpy as np
import openpyxl
import pytest

from eosdsl.errors import EosdslWarning, InputError
from eosdsl.formats.places.clouds import read_clouds
from eosdsl.formats.places.reader import read_targets
from eosdsl.formats.places.requests import RequestHeadings
from eosdsl.formats.places.target import Request

pytestmark = pytest.mark.filterwarnings("error::eosdsl.errors.EosdslWarning")


def utc(text):
    return datetime.fromisoformat(f"2026-{text}").replace(tzinfo=UTC)


def requests(path, **headings):
    return [target.request for target in read_targets(path, None, RequestHeadings(**headings))]


@pytest.fixture
def value(write):
    """What one field is read as, from one cell under one heading."""

    def read(field, heading, cell, title="", **more):
        path = write("t.csv", f"{title}name;lat;lon;{heading}\nA;1;2;{cell}\n")
        return getattr(requests(path, **{field: heading.split(";")[0]}, **more)[0], field)

    return read


@pytest.mark.parametrize(
    ("heading", "cell", "seconds"),
    [
        ("duration (s)", "12,5", "12.5"),
        ("duration (min)", "1.5", 90),
        ("duration [ms]", "100", "0.1"),
        ("duration_min", "2", 120),
        ("DurationSeconds", "7", 7),
        ("Dauer (Sekunden)", "7", 7),
        ("min duration (s)", "7", 7),
        ("min_duration_s", "7", 7),
        ("min duration (min)", "2", 120),
        ("length (h)", "2 min", 120),
        ("length", "1h 30m", 5400),
        ("length", "1,5 min", 90),
        ("length", "PT1M30S", 90),
        ("length", "P1DT1H", 90000),
        ("length", "0:01:30", 90),
        ("length", "01:30.5", "90.5"),
        ("length (mm:ss)", "1:30", 90),
        ("length (hh:mm)", "1:30", 5400),
        ("length (s)", "20.000000000000004", 20),
        ("length (s)", "", 0),
        ("length (s)", "n/a", 0),
    ],
)
def test_a_duration_is_read_in_its_unit(value, heading, cell, seconds):
    assert value("duration", heading, cell) == Fraction(seconds)


@pytest.mark.parametrize("heading", ["duration", "min duration"])
def test_a_duration_with_no_unit_is_seconds_with_a_warning(value, heading):
    with pytest.warns(EosdslWarning, match="as seconds"):
        assert value("duration", heading, "20") == 20


@pytest.mark.parametrize(
    ("field", "heading", "cell", "message"),
    [
        ("duration", "duration (slots)", "2", "line 1: .* says 'slots'"),
        ("duration", "duration_slots", "2", "says 'slots'"),
        ("duration", "duration (10 s)", "2", "says '10'"),
        ("duration", "duration (s)", "-2", "line 2: the duration of A in row 2 is '-2'"),
        ("duration", "duration (s)", "long", "is 'long'. Write a length"),
        ("duration", "duration (s)", "10-20", "is '10-20'"),
        ("duration", "duration (s)", "1,500", "read two ways"),
        ("duration", "duration", "1:30", "hours and minutes, or minutes and seconds"),
        ("duration", "duration (mm:ss)", "01:30:00", "spreadsheet"),
        ("min_interval", "gap", "2", "with no unit"),
        ("min_interval", "min gap", "2", "with no unit"),
        ("min_interval", "gap_min", "2", "with no unit"),
        ("min_interval", "gap (min);gap (max)", "2;3", "with no unit"),
        ("min_interval", "gap", "P1M", "Write a length"),
        ("min_interval", "gap (months)", "1", "says 'months'"),
        ("repeats", "n", "0", "Count every image"),
        ("repeats", "n", "2.5", "whole number"),
        ("stereo", "pair", "perhaps", "Write yes or no"),
        ("latest", "due", "01/06/2026 10:00", "day-first or month-first"),
        ("latest", "due", "01/06/2026", "day-first or month-first"),
        ("latest", "due", "46173.5", "the latest time of A in row 2 is '46173.5'"),
        ("latest", "due", "29:07.3", "a spreadsheet has cut off"),
        ("latest", "due_local", "2026-06-01 10:00", "several offsets"),
        ("latest", "due (Paris)", "2026-06-01 10:00", "says 'Paris'"),
    ],
)
def test_a_doubtful_cell_is_refused(value, field, heading, cell, message):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        value(field, heading, cell)


@pytest.mark.parametrize(
    ("heading", "hours"), [("gap_min_h", 2), ("min gap (days)", 48), ("max_gap_min", 1 / 30)]
)
def test_min_may_be_a_minimum_or_minutes(value, heading, hours):
    assert value("min_interval", heading, "2") == hours * 3600


@pytest.mark.parametrize(
    ("heading", "cell", "more"),
    [
        ("deadline", "2026-06-01 10:00", {}),
        ("Frist", "2026-06-01T12:00+02:00", {}),
        ("not_after_utc", "2026-06-01 10:00", {}),
        ("due-by", "2026-06-01 10:00", {}),
        ("deadline_JST", "2026-06-01 19:00", {}),
        ("deadline UTC-3", "2026-06-01 07:00", {}),
        ("deadline (Europe/Paris)", "2026-06-01 12:00", {}),
        ("deadline (DD/MM/YYYY)", "01/06/2026 10:00", {}),
        ("deadline", "06/01/2026 10:00", {"date_order": "mdy"}),
        ("deadline", "2026-06-01 19:00", {"title": "All times are JST\n"}),
        ("deadline (UTC);timezone", "2026-06-01 10:00;Asia/Tokyo", {}),
    ],
)
def test_a_time_is_read_in_its_zone(value, heading, cell, more):
    assert value("latest", heading, cell, **more) == utc("06-01 10:00")


@pytest.mark.parametrize(
    ("heading", "cell", "expected", "warning"),
    [
        ("deadline", "2026-06-01", "06-02", "the end of that day"),
        ("deadline (JST)", "1 Jun 2026", "06-01 15:00", "the end of that day"),
        ("Due Paris time", "2026-06-01 10:00", "06-01 10:00", "as UTC, though .* 'paris'"),
        ("due;timezone", "2026-06-01 19:00;Asia/Tokyo", "06-01 10:00", "zones under 'timezone'"),
    ],
)
def test_what_is_assumed_of_a_time_is_told(value, heading, cell, expected, warning):
    with pytest.warns(EosdslWarning, match=warning):
        assert value("latest", heading, cell) == utc(expected)


def test_a_midnight_that_is_written_out_is_that_instant(value):
    assert value("latest", "due", "2026-06-01T00:00:00") == utc("06-01")
    assert value("earliest", "from", "2026-06-01") == utc("06-01")


def test_ranges_that_end_before_they_begin_are_refused(write):
    path = write("t.csv", "name,lat,lon,a,b,c,d\nA,1,2,2026-06-02 1:00,2026-06-01 1:00,2 h,1 h\n")
    with pytest.raises(InputError, match=r"line 2: the latest time of A .* before its earliest"):
        requests(path, earliest="a", latest="b")
    with pytest.raises(InputError, match=r"line 2: the greatest interval .* below its least"):
        requests(path, min_interval="c", max_interval="d")


def test_full_width_brackets_hold_a_unit(write):
    path = write("t.csv", "name,lat,lon,duration\uff08min\uff09\nA,1,2,1.5\n")
    assert requests(path, duration="duration")[0].duration == 90


def test_a_row_of_units_may_have_none_for_the_coordinates(write):
    path = write("t.csv", "duration,name,lat,lon\nmin,,-,-\n1.5,A,1,2\n")
    assert requests(path, duration="duration")[0].duration == 90


def test_a_column_that_no_flag_names_is_told(write):
    with pytest.warns(EosdslWarning, match="'Deadline': to use it, name it with --latest"):
        assert requests(write("t.csv", "name,lat,lon,Deadline\nA,1,2,soon\n")) == [Request()]


def test_a_workbook_s_own_dates_and_lengths(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["name", "lat", "lon", "length", "gap", "from", "due", "pair"])
    lengths = time(0, 1, 30), timedelta(hours=30)
    book.active.append(["A", 1, 2, *lengths, datetime(2026, 5, 31, 9), date(2026, 6, 1), True])
    book.save(tmp_path / "t.xlsx")
    names = {"duration": "length", "min_interval": "gap", "earliest": "from", "latest": "due"}
    with pytest.warns(EosdslWarning, match="the end of that day"):
        (found,) = requests(tmp_path / "t.xlsx", stereo="pair", **names)
    assert (found.duration, found.min_interval, found.stereo) == (90, 30 * 3600, True)
    assert (found.earliest, found.latest) == (utc("05-31 09:00"), utc("06-02"))


def test_the_properties_of_a_map_are_columns(write):
    def feature(**properties):
        return {"geometry": {"type": "Point", "coordinates": [2, 1]}, "properties": properties}

    def placemark(**fields):
        data = "".join(f'<Data name="{k}"><value>{v}</value></Data>' for k, v in fields.items())
        point = "<Point><coordinates>2,1</coordinates></Point>"
        return f"<Placemark><ExtendedData>{data}</ExtendedData>{point}</Placemark>"

    rows = {"length_s": 1.125, "due": "2026-06-01T10:00Z", "pair": True}, {"Length_S": 4}, {}
    first = Request(duration=Fraction(9, 8), latest=utc("06-01 10:00"), stereo=True)
    for text in (
        json.dumps({"features": [feature(**row) for row in rows]}),
        f"<kml><Document>{''.join(placemark(**row) for row in rows)}</Document></kml>",
    ):
        found = requests(write("map", text), duration="length_s", latest="due", stereo="pair")
        assert found == [first, Request(duration=Fraction(4)), Request()]
    with pytest.raises(InputError, match="the duration of A in feature 1 is 'long'"):
        requests(write("map", json.dumps(feature(name="A", d="long"))), duration="d")


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("cloud (%)", "25"),
        ("cloud_cover_pct", "25"),
        ("Total cloud cover", "25"),
        ("cloud", "25 %"),
        ("cloud fraction (%)", "25"),
        ("cloud_fraction", "0,25"),
        ("clouds (0-1)", "0.25"),
        ("cloud (oktas)", "2"),
    ],
)
def test_cloud_cover_is_read_on_its_scale(write, heading, cell):
    (forecast,) = read_clouds(write("c.csv", f"name;{heading}\nA;{cell}\n"))
    assert forecast.at(np.array([0.0, 2e9])).tolist() == [0.25, 0.25]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,cloud\nA,0.5", "line 1: .* its scale is unclear"),
        ("name,cloud\nA,7", "its scale is unclear"),
        ("name,cloud_fraction\nA,35", "line 2: the cloud cover is 35"),
        ("name,cloud (%)\nA,-999", "line 2: the cloud cover is -999"),
        ("name,cloud free (%)\nA,35", "says 'free'"),
        ("name,cloud (%)\nA,35\na,40", "line 3: line 2 gives another"),
        ("name,date,hour,cloud (%)\nA,2026-05-31,9,35", "unclear what period"),
        ("name,start,stop,cloud (%)\nA,46173,46174,35", "a spreadsheet's day number"),
        ("name,cloud (%)\nA,\nB,n/a", r"line 1: the column 'cloud \(%\)' has no values"),
        ("name,from,to,cloud (%)\nA,2026-05-31 9:00,2026-05-31 8:00,3", "ends before it begins"),
        ("time,cloud (%)\n2026-05-31 9:00,3", "no row names"),
    ],
)
def test_a_doubtful_table_of_clouds_is_refused(write, table, message):
    with pytest.raises(InputError, match=f"c.csv.*{message}"):
        read_clouds(write("c.csv", table))


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("time\nA,20,2026-05-31 09:00\na,60,2026-05-31 12:00", [None, 20, 20, 60, 60, None]),
        ("time\nA,20,2026-05-31 10:00", [None, None, 20, None, None, None]),
        ("date\nA,20,2026-05-30\nA,60,2026-05-31", [60] * 6),
        ("issued,valid\nA,20,2026-05-30 0:00,2026-05-31 11:00", [None] * 3 + [20, None, None]),
        ("from,to\nA,20,2026-05-31 8:00,2026-05-31 10:30", [None, 20, 20, None, None, None]),
    ],
)
def test_each_row_of_clouds_has_its_period(write, table, expected):
    (forecast,) = read_clouds(write("c.csv", f"name,cloud (%),{table}"))
    times = np.array([utc(f"05-31 {hour:02}:00").timestamp() for hour in (7, 8, 10, 11, 13, 14)])
    assert [None if np.isnan(c) else round(c * 100) for c in forecast.at(times)] == expected
