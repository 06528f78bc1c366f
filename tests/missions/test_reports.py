from datetime import UTC, datetime, timedelta

import openpyxl
import pytest

from eosdsl import EosdslWarning, InputError, import_instance
from eosdsl.formats.reports.listings import find_listing
from eosdsl.formats.tables.rows import read_content
from eosdsl.formats.times.cells import parse_time

START = "2026-05-31T11:00:00Z"

PLAIN = """\
name,start,stop,priority
Oslo,2026-05-31T11:00:05Z,2026-05-31T11:01:00Z,2.5
Rome,2026-05-31T11:02:00Z,2026-05-31T11:02:29.9Z,1
Oslo,2026-05-31T11:10:00Z,2026-05-31T11:10:10Z,2.5
"""
STK = """\
                                                            1 May 2026 02:03:17
Place-Oslo-To-Satellite-One, Satellite-Two:  Access Summary Report

Oslo-To-One
-----------
                  Access        Start Time (UTCG)           Stop Time (UTCG)        Duration (sec)
                  ------    ------------------------    ------------------------    --------------
                       1    31 May 2026 11:00:05.000    31 May 2026 11:01:00.000            55.000
                       2    31 May 2026 11:10:00.000    31 May 2026 11:10:10.000            10.000

Min Duration           2    31 May 2026 11:10:00.000    31 May 2026 11:10:10.000            10.000
Total Duration                                                                              65.000

Oslo-To-Two
-----------
                  Access        Start Time (UTCG)           Stop Time (UTCG)        Duration (sec)
                  ------    ------------------------    ------------------------    --------------
                       1    31 May 2026 11:02:00.000    31 May 2026 11:02:29.900            29.900

Global Statistics
-----------------
Max Duration           1    31 May 2026 11:00:05.000    31 May 2026 11:01:00.000            55.000
Total Duration                                                                              94.900
"""
GMAT = """\
Target: One

Observer: Oslo
Start Time (UTC)            Stop Time (UTC)               Duration (s)
31 May 2026 11:00:05.000    31 May 2026 11:01:00.000      55.0
31 May 2026 11:10:00.000    31 May 2026 11:10:10.000      10.0

Number of events : 2

Observer: Rome
Start Time (UTC)            Stop Time (UTC)               Duration (s)
31 May 2026 11:02:00.000    31 May 2026 11:02:29.900      29.9

Number of events : 1
"""
GMAT_SAMPLES = """\
Target: One

Pass Number     Observer     Time (ISO-YD)             Azimuth (deg)
-----------     --------     ---------------------     -------------
          1         Oslo     2026-151T11:00:05.000        173.586003
          1         Oslo     2026-151T11:00:35.000        173.586003
          1         Oslo     2026-151T11:01:00.000        172.612105
          2         Rome     2026-151T11:02:00.000        171.639909
          2         Rome     2026-151T11:02:29.900        171.639909
          3         Oslo     2026-151T11:10:00.000        171.639909
          3         Oslo     2026-151T11:10:10.000        171.639909
"""
STK_CSV = """\
"Access","Start Time (UTCG)","Stop Time (UTCG)","Duration (sec)"
1,31 May 2026 11:00:05.000,31 May 2026 11:01:00.000,55.000

Statistics
"Min Duration",1,31 May 2026 11:00:05.000,31 May 2026 11:01:00.000,55.000
"Total Duration",,,,55.000
"""
COVERAGE = """\
COV 6.0
EpochTime\t\t 31 May 2026 11:00:00.000000
NumberOfAssets\t\t 1
0 Satellite/One/Sensor/Camera
RegionName\t\t Sea
NumPtsInRegion\t\t 1
PointNumber\t\t 7
Lat\t\t  5.0e-01
Lon\t\t  6.0e+00
NumberOfAccesses\t\t 1
0  5.0e+00  6.05e+01
"""


def windows(instance):
    return {task.name: str(task.window) for task in instance.tasks}


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.partition("\n")[2],
        "My windows\n\n" + PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace("2026-05-31T", "31/05/2026 ").replace("Z", ""),
        PLAIN.replace("2026-05-31T", "5/31/26 ").replace("Z", " AM"),
        PLAIN.replace("T11", "T13").replace("Z", "+02:00"),
        PLAIN.replace("name,start,stop", "Target,Start Time (UTC),End_UTC"),
        GMAT,
        GMAT.replace("\n", "\r\n").encode("utf-16"),
        GMAT_SAMPLES,
    ],
)
def test_a_slot_is_in_a_window_when_its_instant_is(write, content):
    instance = import_instance(write("report", content))
    assert instance.start == datetime(2026, 5, 31, 11, tzinfo=UTC)
    assert windows(instance) == {"Oslo": "2..7, 61..62", "Rome": "13..15"}


def test_a_workbook_with_real_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Name", "Start", "Stop", "Value"])
    book.active.append(["Oslo", datetime(2026, 5, 1), datetime(2026, 5, 1, 0, 1), 1.234])
    book.save(tmp_path / "w.xlsx")
    instance = import_instance(tmp_path / "w.xlsx", priority="value")
    assert windows(instance) == {"Oslo": "1..7"} and instance.tasks[0].priority == 1.234


def test_start_and_hours_cut_the_windows(write):
    with pytest.warns(EosdslWarning, match="1 target never visible at a slot: Rome"):
        instance = import_instance(write("r", PLAIN), start="2026-05-31T11:00:30", hours=1 / 60)
    assert instance.horizon == 6 and windows(instance) == {"Oslo": "1..4"}


def test_a_window_between_two_slots_is_told(write):
    with pytest.warns(EosdslWarning, match="left out 1 of the windows"):
        instance = import_instance(write("r", PLAIN), start=START, slot=120)
    assert windows(instance) == {"Oslo": "6", "Rome": "2"}


def test_a_report_with_several_satellites(write):
    path = write("stk.txt", STK)
    (task,) = import_instance(path).tasks
    assert [(a.satellite, str(a.window)) for a in task.accesses] == [
        ("One", "2..7, 61..62"),
        ("Two", "13..15"),
    ]
    assert windows(import_instance(path, satellite="two", start=START)) == {"Oslo": "13..15"}


def test_the_title_says_which_side_is_the_satellite(write):
    turned = STK.replace("Place-Oslo-To-Satellite-One, Satellite-", "Satellite-Oslo-To-Place-")
    assert set(windows(import_instance(write("stk.txt", turned)))) == {"One", "Two"}


def test_statistics_are_not_windows_and_unnamed_sections_stay_apart(write):
    assert len(find_listing(STK_CSV, None, None).contacts) == 1
    with pytest.warns(EosdslWarning, match="2 sections without names"):
        instance = import_instance(write("stk.csv", STK_CSV + "\n" + STK_CSV))
    assert windows(instance) == {"section 1": "2..7", "section 2": "2..7"}


def test_a_coverage_export(write):
    (task,) = import_instance(write("grid.cvaa", COVERAGE)).tasks
    assert (task.name, str(task.window)) == ("Sea 7", "2..7")
    assert task.location == pytest.approx((28.6479, -16.2253), abs=1e-4)


def test_an_ambiguous_date_needs_the_flag(write):
    path = write("r.csv", PLAIN.replace("2026-05-31T", "01/02/2026 "))
    with pytest.raises(InputError, match=r"line 2: .*day-first or month-first"):
        import_instance(path)
    assert import_instance(path, date_order="dmy").start.month == 2
    assert import_instance(path, date_order="mdy").start.month == 1


@pytest.mark.parametrize(
    "cell",
    [
        "2026-05-31 23:01:02",
        "2026/5/31 23:01:02.000",
        "2026:05:31:23:01:02",
        "31-May-26 23:01:02 UTC",
        "May 31, 2026, 11:01:02 PM",
        "31.05.2026 23:01:02",
        "2026-06-01T02:31:02+03:30",
        "2026-05-31T19:31:02-0330",
    ],
)
def test_spellings_of_a_time(cell):
    assert parse_time(cell, "it") == datetime(2026, 5, 31, 23, 1, 2, tzinfo=UTC)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("11:10:10", "11:09:10"), "line 4: the window stops before it starts"),
        (PLAIN.replace("10Z,2.5", "10Z,3"), "line 4: Oslo has priority 3 here"),
        (PLAIN.replace("Rome", ""), "line 3: the row has no name"),
        (PLAIN.replace("name", "Ziel"), "If it is 'Ziel', head it: name"),
        (PLAIN + "Bern\n", "line 5: the stop is empty"),
        (PLAIN.replace("05-31T11:02:00", "02-30T11:02:00"), "line 3: the start"),
        (PLAIN.replace("2026-05-31T11:02:00Z", "02:00.0"), "spreadsheet"),
        (STK.replace("65.000", "95.000"), "add up to 65.000 s"),
        (STK.replace("94.900", "194.900"), "add up to 94.900 s"),
        (STK.replace("UTCG", "LCLG"), "'LCLG', which can stand for several offsets"),
        (STK.replace("UTCG", "TAIG"), "not dates in UTC"),
        (STK_CSV.replace(":05.000", ""), "lasts 60 s, but its duration is given as 55"),
        (GMAT.replace("events : 2", "events : 3"), "states 3 windows, but lists 2"),
        ("Target: One\nNo contacts detected\n", "no contacts"),
        (COVERAGE.rpartition("0  5")[0], "NumberOfAccesses"),
    ],
)
def test_a_damaged_report_is_refused_with_the_cause(write, content, message):
    with pytest.raises(InputError, match=message):
        import_instance(write("report", content))


@pytest.mark.parametrize("content", [GMAT.rpartition("Number")[0], STK.partition("Global")[0]])
def test_a_missing_last_footer_is_told(write, content):
    with pytest.warns(EosdslWarning, match="may be cut"):
        import_instance(write("report", content))


def test_a_limit_that_a_report_cannot_apply_is_refused(write):
    with pytest.raises(InputError, match="--max-off-nadir does not apply"):
        import_instance(write("r", PLAIN), max_off_nadir=30)


# The same three windows, in the other layouts that GMAT, STK and their users' scripts write.
GMAT_RANGES = """\
Target: One

Observer   Duration (s)   Start Time (UTCGregorian)   Stop Time (UTCGregorian)   Start Range (km)
--------   ------------   -------------------------   ------------------------   ----------------
    Oslo      55.000000    31 May 2026 11:00:05.000   31 May 2026 11:01:00.000        1500.250000
    Rome      29.900000    31 May 2026 11:02:00.000   31 May 2026 11:02:29.900        1400.500000
    Oslo      10.000000    31 May 2026 11:10:00.000   31 May 2026 11:10:10.000        1300.750000
"""
GMAT_PEAKS = """\
Target: One

Observer  Start Time (UTCGregorian)  Stop Time (UTCGregorian)  Duration (s)  \
Maximum Elevation (deg)  Max Elevation Time (UTCGregorian)
    Oslo   31 May 2026 11:00:05.000  31 May 2026 11:01:00.000  55.0  40.5  31 May 2026 11:00:30.000
    Rome   31 May 2026 11:02:00.000  31 May 2026 11:02:29.900  29.9  20.5  31 May 2026 11:02:15.000
    Oslo   31 May 2026 11:10:00.000  31 May 2026 11:10:10.000  10.0  10.5  31 May 2026 11:10:05.000
"""
GMAT_JULIAN = """\
Target: One

Pass Number     Observer     Time (UTC-MJD)     Range (km)     Range Rate (km/s)
-----------     --------     --------------     ----------     -----------------
          1         Oslo     31191.95839120       1500.250             -1.500000
          1         Oslo     31191.95902778       1500.250              1.500000

          2         Rome     31191.95972222       1400.500             -1.500000
          2         Rome     31191.96006829       1400.500              1.500000

          3         Oslo     31191.96527778       1300.750             -1.500000
          3         Oslo     31191.96539352       1300.750              1.500000
"""
GMAT_GREGORIAN = GMAT_SAMPLES.replace("ISO-YD", "UTCGregorian").replace("2026-151T", "31 May 2026 ")
NAMES_LAST = """\
31 May 2026 11:00:05.000,31 May 2026 11:01:00.000,Oslo
31 May 2026 11:10:00.000,31 May 2026 11:10:10.000,Oslo
31 May 2026 11:02:00.000,31 May 2026 11:02:29.900,Rome
"""
STK_COLONS = """\
"Access","Start Time (YYYY:MM:DD)","Stop Time (YYYY:MM:DD)","Duration (sec)"
1,2026:05:31:11:00:05.000,2026:05:31:11:01:00.000,55.000
2,2026:05:31:11:10:00.000,2026:05:31:11:10:10.000,10.000
"""
STK_NANOSECONDS = """\
"Start Time (UTCG)","Min Range Time (UTCG)","Stop Time (UTCG)","Duration (sec)"
31 May 2026 11:00:05.123456789,31 May 2026 11:00:30.000000000,31 May 2026 11:01:00.123456789,55.0
31 May 2026 11:09:59.987654321,31 May 2026 11:10:05.000000000,31 May 2026 11:10:10.987654321,11.0
"""
STK_TABS = """\
Passes for the week
===================
Satellite: One
Facility: Oslo
Total Access Intervals: 2
-------------------
Start Time\t\t\tStop Time\t\t\tDuration (s)\t\t\tDuration (m)
-------------------
2026-05-31 11:00:05.000000\t2026-05-31 11:01:00.000000\t55.0\t0.9166666666666666
2026-05-31 11:10:00.000000\t2026-05-31 11:10:10.000000\t10.0\t0.16666666666666666
"""
ORBITPY = """\
Accesses of a small grid.
Epoch [JDUT1] is 2461191.9583333335
Step size [s] is 10.0
Mission Duration [Days] is 0.1
time index,GP index,lat [deg],lon [deg]
1,4,60.0,10.75
2,4,60.0,10.75
12,9,42.0,12.5
60,4,60.0,10.75
"""
OSLO = "2..7, 61..62"


@pytest.mark.parametrize(
    "content",
    [GMAT_RANGES, GMAT_PEAKS, GMAT_JULIAN, GMAT_GREGORIAN],
    ids=["ranges", "peaks", "julian", "gregorian"],
)
def test_the_layouts_of_one_gmat_run_agree(write, content):
    instance = import_instance(write("report", content))
    assert [satellite.name for satellite in instance.satellites] == ["One"]
    assert windows(instance) == windows(import_instance(write("legacy", GMAT)))


@pytest.mark.parametrize(
    ("content", "satellites", "expected"),
    [
        (NAMES_LAST, [], {"Oslo": OSLO, "Rome": "13..15"}),
        (STK_COLONS, [], {"target": OSLO}),
        (STK_NANOSECONDS, [], {"target": OSLO}),
        (STK_TABS, ["One"], {"Oslo": OSLO}),
        (ORBITPY, [], {"point 4": "2..3, 61", "point 9": "13"}),
    ],
    ids=["names last", "colons", "nanoseconds", "tabs", "orbitpy"],
)
def test_the_layouts_of_other_tools(write, content, satellites, expected):
    instance = import_instance(write("report", content), start=START)
    assert [satellite.name for satellite in instance.satellites] == satellites
    assert windows(instance) == expected


def test_a_coverage_export_with_points_that_are_never_seen(write):
    unseen = "\nPointNumber\t\t 8\nLat\t\t 0.6\nLon\t\t 6.1\nNumberOfAccesses\t\t 0\n"
    text = COVERAGE.replace("NumPtsInRegion\t\t 1", "NumPtsInRegion\t\t 2") + unseen
    assert windows(import_instance(write("grid.cvaa", text))) == {"Sea 7": "2..7"}


def test_a_report_with_fifty_satellites(write):
    names = [f"Eye_{number}" for number in range(101, 151)]
    title = "AreaTarget-Sea-To-" + ", ".join(f"Satellite-{name}" for name in names)
    lines = [
        " " * 900 + "1 May 2026 02:03:17",
        "For training only",
        f"{title}:  Access Summary Report",
    ]
    header = "    Access    Start Time (UTCG)    Stop Time (UTCG)    Duration (sec)"
    for number, name in enumerate(names):
        rows = []
        for day in (1, 2, 3):
            start = datetime(2026, 6, day) + timedelta(minutes=7 * number)
            ends = (
                f"{day} {end:%b %Y %H:%M:%S}.250" for end in (start, start + timedelta(seconds=90))
            )
            rows.append(f"    {day}    {'    '.join(ends)}    90.000")
        statistics = [f"Min Duration{rows[0]}", f"Max Duration{rows[2]}", "Mean Duration    90.000"]
        lines += ["", f"Sea-To-{name}", "-" * 14, header, *rows, "", *statistics]
        lines.append("Total Duration    270.000")
    lines += ["", "Global Statistics", "-" * 17, *statistics, "Total Duration    13500.000"]
    contacts = find_listing(read_content(write("r.txt", "\r\n".join(lines))), None, None).contacts
    assert [contact.satellite for contact in contacts] == [n for n in names for _ in range(3)]
    assert {contact.stop - contact.start for contact in contacts} == {timedelta(seconds=90)}


def test_a_report_that_a_spreadsheet_saved_is_refused(write):
    header = "Access,Start Time (UTCG),Stop Time (UTCG),Duration (sec)"
    with pytest.raises(InputError, match="spreadsheet"):
        import_instance(
            write("r.csv", f"{header}\r1,01/05/26 11:00,01:00.0,55\r2,10:00.0,10:10.0,10\r")
        )


def test_a_report_states_the_wide_language(tmp_path):
    (path := tmp_path / "plain.csv").write_text(PLAIN)
    instance = import_instance(path)
    assert instance.states_language
    assert list(map(str, instance.language)) == ["sep(*, *, *)", "quota(0..*, *)", "forbid(*)"]
