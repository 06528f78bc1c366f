"""Whatever a table says of its times is understood, or refused by name."""

from datetime import UTC, datetime

import openpyxl
import pytest

from eosdsl.errors import EosdslWarning, InputError
from eosdsl.missions.importing import import_instance

pytestmark = pytest.mark.filterwarnings("error::eosdsl.errors.EosdslWarning")

NOON = "2026-01-01 12:00:00"
ROW = f"A,{NOON},2026-01-01 12:05:00"


@pytest.fixture
def start(write):
    """The start of a table with one window, whose headings differ only in `Start` and `Stop`."""

    def read(heading, cell=NOON, **options):
        content = f"name\t{heading.format('Start')}\t{heading.format('Stop')}\nA\t{cell}\t{cell}\n"
        return f"{import_instance(write('r.tsv', content), **options).start:%Y-%m-%d %H:%M}"

    return read


def test_a_column_that_may_hold_priorities_is_told(write):
    with pytest.warns(EosdslWarning, match="every priority is 1.*'Priority 1-10'"):
        import_instance(write("r.csv", f"name,start,stop,Priority 1-10\n{ROW},5"))


@pytest.mark.parametrize(
    ("heading", "utc"),
    [
        *[("{} (MDT)", "18:00"), ("{} [hst]", "22:00"), ("{} MST", "19:00"), ("{}_cet", "11:00")],
        *[("{} Time (UTC+2)", "10:00"), ("{} (GMT−07:00)", "19:00"), ("{} (+0530)", "06:30")],
        *[("{} UTC+05:45", "06:15"), ("{} (UTC+5.5)", "06:30"), ("{} (UTC - 7)", "19:00")],
        *[("{} (America/Los_Angeles)", "20:00"), ("{} europe/paris", "11:00")],
        *[("{} (Etc/GMT+7)", "19:00"), ("{} (CST, UTC+8)", "04:00"), ("JST {}", "03:00")],
        *[("{} (local, UTC+2)", "10:00"), ("{} (MST = UTC-7)", "19:00"), ("{}TimeMST", "19:00")],
        *[("{} (YYYY-MM-DD hh:mm:ss MST)", "19:00"), ("{} (ISO 8601, EST)", "17:00")],
        *[("{} (US/Eastern)", "17:00"), ("{} (yyyy-mm-dd hh:mm -07:00)", "19:00")],
    ],
)
def test_zones_in_headings(start, heading, utc):
    assert start(heading) == f"2026-01-01 {utc}"


@pytest.mark.parametrize(
    "qualifier",
    [
        *("UTC", "UTCG", "utc time", "GMT", "Z", "Zulu", "UTC+0", "UTC±0", "UTCGregorian", "ISO"),
        *("Gregorian UTC", "ISO 8601", "ISO-8601 UTC", "ISO-YD", "isoformat", "YYYY-MM-DD", "s"),
        *("yyyy-mm-ddThh:mm:ssZ", "YYYY-MM-DD HH:MM:SS.sss", "YYYY:MM:DD", "hh:mm:ss", "HMS"),
        *("%Y-%m-%dT%H:%M:%S%z", "yyyy-MM-dd'T'HH:mm:ss", "DD/MM/YYYY", "UTC, 24h", "YMDhms"),
        *("YYYY-DDD", "dd mmm yyyy", "yyyymmddhhmmss", "UTC ISO", "inclusive", "Y-M-D H:M:S"),
        *("UTC; see note", "UTC only", "UTC(USNO)", "isot", "1"),
        *("ISO 8601 extended", "UTC, 5° mask", "UTC, est.", "UTC, no DST", "YYYY-DDDTHH:MM:SS"),
        *("UTCISO", "UTC+00:00", "hh:mm", "mm:ss", "YYYY DDD HH MM SS", "ISO8601", "UTC-ISO"),
    ],
)
def test_harmless_qualifiers(start, qualifier):
    assert start(f"{{}} ({qualifier})") == "2026-01-01 12:00"


@pytest.mark.parametrize(
    "name",
    [
        *("SST", "CST", "IST", "BST", "AST", "MT", "DST", "HMT", "MHT", "local", "LCLG"),
        *("TAI", "GPS", "TT", "TDB", "UT1", "MJD", "UTC+99"),
        *("Mountain", "Denver", "summer", "site"),
    ],
)
@pytest.mark.parametrize("heading", ["{{}} ({})", "{{}} {}"])
def test_other_clocks_are_refused_by_name(start, heading, name):
    with pytest.raises(InputError, match=f"line [12]: .*{name[:3]}.*UTC"):
        start(heading.format(name))


@pytest.mark.parametrize(
    ("pattern", "date"),
    [
        *[("yy-mm-dd", "26-05-03"), ("YMD", "26.05.03"), ("%y/%m/%d", "26/05/03")],
        *[("DD/MM/YY", "03/05/26"), ("MM/DD/YYYY", "05/03/2026"), ("d/m/y h:m", "3/5/26")],
        *[("YYYY-DD-MM", "2026-03-05"), ("YY-MON-DD", "26-May-03"), ("TT.MM.JJJJ", "03.05.2026")],
        *[("JJ/MM/AAAA", "03/05/2026"), ("year/month/day", "26/05/03"), ("DD/MM", "03/05/2026")],
        *[("YY/MM/DD hh:mm UTC", "26/05/03"), ("DD/MM/YY", "2026-05-03"), ("YY/DD/MM", "26/03/05")],
        *[("yyMMddHHmm", "26/05/03"), ("day first", "03/05/26"), ("year-first", "26/05/03")],
    ],
)
def test_date_patterns(start, pattern, date):
    assert start(f"{{}} ({pattern})", f"{date} 12:00") == "2026-05-03 12:00"


@pytest.mark.parametrize(
    ("heading", "cell", "utc"),
    [
        ("{} (UTC)", f"{NOON}+02:00", "2026-01-01 10:00"),
        ("{} (local)", f"{NOON}-07:00", "2026-01-01 19:00"),
        ("{} (MST)", f"{NOON}-07:00", "2026-01-01 19:00"),
        ("{}", f"{NOON} MST", "2026-01-01 19:00"),
        ("{}", f"{NOON}+01:00[Europe/Paris]", "2026-01-01 11:00"),
        ("{} (America/Denver)", "2026-07-01 12:00", "2026-07-01 18:00"),
        ("{} (America/Denver)", "2026-11-01 01:30-07:00", "2026-11-01 08:30"),
    ],
)
def test_a_heading_and_its_cell(start, heading, cell, utc):
    assert start(heading, cell) == utc


@pytest.mark.parametrize(
    ("heading", "cell", "options", "message"),
    [
        ("{} (MST)", f"{NOON}Z", {}, "and MST disagree"),
        ("{} (MST, UTC+2)", NOON, {}, "disagree"),
        ("{} (UTC minus 7)", NOON, {}, "says 'minus'"),
        ("{} (GMT summer time)", NOON, {}, "says 'summer'"),
        ("{} (GMT/BST)", NOON, {}, "'BST', which can stand for several"),
        ("{} (MST with DST)", NOON, {}, "'DST', which can stand for several"),
        ("{} (default time zone)", NOON, {}, "'default time zone', which can stand for several"),
        ("{} (non-UTC)", NOON, {}, "says 'non'"),
        ("{}", f"{NOON} CST", {}, "'CST', which can stand for several"),
        ("{}", f"{NOON} TAI", {}, "in TAI"),
        ("{}", f"{NOON} XYZ", {}, "zone is not understood"),
        ("{} (America/Denver)", "2026-11-01 01:30", {}, "show twice"),
        ("{} (America/Denver)", "2026-03-08 02:30", {}, "skip"),
        ("{} (YY/MM/DD)", "26/05/03 12:00", {"date_order": "dmy"}, "is dmy, but .* says ymd"),
        ("{} (DD/MM/YYYY)", "03/05/2026 12:00", {"date_order": "mdy"}, "Leave out the flag"),
        ("{} (MM/DD/YY)", "26/05/31 12:00", {}, "read as mdy"),
    ],
)
def test_a_disagreement_is_refused(start, heading, cell, options, message):
    with pytest.raises(InputError, match=message):
        start(heading, cell, **options)


@pytest.mark.parametrize(
    ("pattern", "date"),
    [("DD/MM/YYYY", "05/31/2026"), ("YY/MM/DD", "31/05/2026"), ("MM-DD-YYYY", "31-05-2026")],
)
def test_dates_that_cannot_follow_their_heading_are_told(start, pattern, date):
    with pytest.warns(EosdslWarning, match=f"{pattern}.* says .*2026 cannot be"):
        assert start(f"{{}} ({pattern})", f"{date} 12:00") == "2026-05-31 12:00"


def test_two_digit_years_with_no_pattern(start):
    with pytest.warns(EosdslWarning, match="26/05/31 with the day first.*--date-order ymd"):
        assert start("{}", "26/05/31 12:00") == "2031-05-26 12:00"
    assert start("{}", "26/05/31 12:00", date_order="ymd") == "2026-05-31 12:00"


def test_a_pattern_in_the_title(write):
    path = write("r.csv", "Dates are YY/MM/DD\nname,start,stop\nA,26/05/03 12:00,26/05/03 12:05")
    assert import_instance(path).start == datetime(2026, 5, 3, 12, tzinfo=UTC)


def test_a_winter_zone_in_summer_is_told(start):
    with pytest.warns(EosdslWarning, match="read CET as UTC.01:00.*Europe/Paris"):
        assert start("{} (CET)", "2026-07-01 12:00") == "2026-07-01 11:00"


@pytest.mark.parametrize(
    ("content", "hour"),
    [
        (f"name,start (MST),stop\n{ROW}", 19),
        (f"name,start,stop\n,MST,MST\n{ROW}", 19),
        (f"name,start,stop\n---,---,---\n,(UTC-07:00),(UTC-07:00)\n{ROW}", 19),
        (f"name,start,stop,time zone\n{ROW},America/Denver", 19),
        (f"name,start,stop,zone\n{ROW},MST", 19),
        (f"name,start,stop,utc_offset\n{ROW},-7", 19),
        (f"All times are in MST.\nname,start,stop\n{ROW}", 19),
        (f"Time zone:,UTC-07:00\nname,start,stop\n{ROW}", 19),
        (f"Passes (UTC-7)\n{ROW}", 19),
        (f"name,start,stop\n{ROW}\n# times in America/Denver", 19),
        (f"name,start (UTC),stop (UTC),timezone\n{ROW},Asia/Tokyo", 12),
        (f"name,start,stop,zone\n{ROW},Pacific", 12),
        (f"Printed 1 Jan 2026 10:15 (CET)\nname,start,stop\n{ROW}", 12),
        (f"Access times in January (DRAFT), SPOT\nname,start,stop\n{ROW}", 12),
        (f"Times are UTC unless marked\nname,start,stop\n{ROW}", 12),
        (f"Access times in central Europe\nname,start,stop\n{ROW}", 12),
        (f"Time zone: Denver\nname,start (UTC),stop (UTC)\n{ROW}", 12),
        (f"Report generated in Denver (MST)\nname,start,stop\n{ROW}", 12),
        (f"Times are UTC (local time is UTC-7)\nname,start,stop\n{ROW}", 12),
        (f"Best times in the Pacific\nname,start,stop\n{ROW}", 12),
    ],
)
def test_what_is_said_beside_the_heading(write, content, hour):
    instance = import_instance(write("r.csv", content))
    assert (instance.start.hour, instance.horizon) == (hour, 31)


@pytest.mark.parametrize(
    "title", ["All times are local", "Time zone: Denver", "Time system: TAI", "Passes (local time)"]
)
def test_a_title_with_another_clock_is_refused(write, title):
    with pytest.raises(InputError, match=r"local|Denver|TAI"):
        import_instance(write("r.csv", f"{title}\nname,start,stop\n{ROW}"))


def test_a_workbook_s_dates_take_the_zone_and_not_the_pattern(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Name", "Start (YYYY-DD-MM, JST)", "Stop (YYYY-DD-MM, JST)"])
    book.active.append(["A", datetime(2026, 5, 3, 12), datetime(2026, 5, 3, 13)])
    book.save(tmp_path / "w.xlsx")
    assert import_instance(tmp_path / "w.xlsx").start == datetime(2026, 5, 3, 3, tzinfo=UTC)
