from datetime import UTC, datetime

import openpyxl
import pytest

from eosdsl.errors import EosdslWarning, InputError
from eosdsl.formats.reports.listings import find_listing
from eosdsl.formats.tables.rows import read_content
from eosdsl.formats.times.cells import parse_time
from eosdsl.missions.importing import import_instance
from support import SHARED, needs_shared

REPORTS = SHARED / "data" / "access_reports"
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


@needs_shared
@pytest.mark.parametrize(
    ("name", "satellites", "tasks", "stretches"),
    [
        ("gmat_azel_samples.txt", 1, 1, 214),
        ("gmat_boulder.txt", 1, 1, 9),
        ("gmat_format_AzElRange.txt", 1, 3, 3),
        ("gmat_format_AzElRangeRR.txt", 1, 3, 3),
        ("gmat_format_ContactRange.txt", 1, 3, 10),
        ("gmat_format_Legacy.txt", 1, 3, 10),
        ("gmat_format_MaxElev.txt", 1, 3, 10),
        ("orbitpy_access.csv", 0, 356, 365),
        ("stk_colon_dates.csv", 0, 1, 927),
        ("stk_coverage_us_grid.cvaa", 1, 162, 162),
        ("stk_ostk_aerranges.csv", 0, 1, 4),
        ("stk_ostk_scenario3.csv", 0, 1, 6),
        ("stk_script_headerless_targets.csv", 0, 23, 158),
        ("stk_script_tabs.txt", 1, 1, 6),
    ],
)
def test_real_reports(name, satellites, tasks, stretches):
    instance = import_instance(REPORTS / name)
    assert (len(instance.satellites), len(instance.tasks)) == (satellites, tasks)
    assert sum(len(task.window.stretches) for task in instance.tasks) == stretches


@needs_shared
def test_the_real_report_with_fifty_satellites():
    contacts = find_listing(read_content(REPORTS / "stk_area_50sats.txt"), None, None).contacts
    assert len(contacts) == 3592 and len({contact.satellite for contact in contacts}) == 50
    seconds = sum((contact.stop - contact.start).total_seconds() for contact in contacts)
    assert seconds == pytest.approx(927202.994, abs=0.1)


@needs_shared
@pytest.mark.parametrize(
    "names", [("Legacy", "ContactRange", "MaxElev"), ("AzElRange", "AzElRangeRR")]
)
def test_the_layouts_of_one_gmat_run_agree(names):
    first, *others = (windows(import_instance(REPORTS / f"gmat_format_{n}.txt")) for n in names)
    assert all(other == first for other in others)


@needs_shared
@pytest.mark.parametrize(
    ("name", "message"),
    [("stk_spreadsheet_damaged.csv", "spreadsheet"), ("gmat_no_contacts.txt", "no contacts")],
)
def test_real_reports_that_are_refused(name, message):
    with pytest.raises(InputError, match=message):
        import_instance(REPORTS / name)
