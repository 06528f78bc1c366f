import json

import openpyxl
import pytest

from eosdsl import EosdslWarning, InputError
from eosdsl.formats.places.reader import Target, read_targets

EXPECTED = [Target("São Paulo", 1234.5, -23.55, -46.625), Target("Oslo", 2, 59.9, 10.75)]
PLAIN = "name,latitude,longitude,worth\nSão Paulo,-23.55,-46.625,1234.5\nOslo,59.9,10.75,2\n"


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def point(coordinates, kind="Point", **properties):
    return {"geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("cp1252"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        PLAIN.replace(",", " | "),
        PLAIN.replace(",", "   "),
        "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
        "Cities, by worth\n\n" + PLAIN.replace("\n", ",,\n") + ",,,\n# the end\n",
        PLAIN.replace("name,latitude,longitude,worth", " City , Lat (°N) , LON. , Worth "),
        PLAIN.replace("-", "−").replace("ã", "a\u0303"),
        PLAIN.replace("1234.5", '"1,234.5"'),
        PLAIN.replace("-23.55,-46.625", "23°33'S,46° 37′ 30″ W"),
        'lon,worth,lat,Ciudad\n"-46,625","1.234,5","-23,55",São Paulo\n"10,75",2,"59,9",Oslo',
        collection(
            point([-46.625, -23.55], NAME="São Paulo", worth=1234.5, latitude=3),
            point([10.75, 59.9], NAME="Oslo", worth="2"),
        ),
    ],
)
def test_a_list_as_people_save_it(write, content):
    assert read_targets(write("targets", content), "worth") == EXPECTED


def test_a_workbook_with_a_title_and_a_sheet_of_notes(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    for row in (["Cities"], [], [None, "Name", "Lat", "Lng", "Worth"]):
        sheet.append(row)
    for target in EXPECTED:
        sheet.append([None, target.name, target.latitude, target.longitude, target.priority])
    book.save(tmp_path / "cities.xlsx")
    assert read_targets(tmp_path / "cities.xlsx", "worth") == EXPECTED


@pytest.mark.parametrize(
    ("rows", "priorities"),
    [
        ("1.5;2.5;1.234", [1.234]),
        ("1,5;2,5;1.234", [1234]),
        ("1,5;2,5;1,234", [1.234]),
        ("1.5;2.5;1,234\n1.5;2.5;2,5", [1.234, 2.5]),
        ("1;2;1,234\n1;2;1,234,567", [1234, 1234567]),
        ("1;2;1 234", [1234]),
    ],
)
def test_the_file_settles_a_mark_before_three_digits(write, rows, priorities):
    targets = read_targets(write("t.csv", f"lat;lon;p\n{rows}"), "p")
    assert [target.priority for target in targets] == priorities


def test_priority_is_one_unless_a_column_is_named(write):
    assert [target.priority for target in read_targets(write("t.csv", PLAIN))] == [1, 1]


def test_altitudes_are_in_the_unit_of_their_heading(write):
    assert read_targets(write("t.csv", "lat,lon,Alt (km)\n1,2,1.5"))[0].altitude == 1500


@pytest.mark.parametrize("last", ["Total,30.5,3", "Total:,,", "Sum,30.5,3\nAverage,15.25,1.5"])
def test_a_spreadsheet_s_total_is_left_out_and_told(write, last):
    with pytest.warns(EosdslWarning, match="left out row"):
        targets = read_targets(write("t.csv", f"name,lat,lon\nA,10,1\nB,20.5,2\n{last}"))
    assert [target.name for target in targets] == ["A", "B"]


def test_a_place_may_be_named_total(write):
    assert len(read_targets(write("t.csv", "name,lat,lon\nA,10,1\nTotal,48.9,2.2"))) == 2


def test_repeated_names_are_made_unique_and_told(write):
    path = write("t.csv", "name,lat,lon\nA,1,1\nA,2,2\nA (2),3,3\nA,4,4\n")
    with pytest.warns(EosdslWarning, match="renamed 2 targets"):
        assert [target.name for target in read_targets(path)] == ["A", "A (3)", "A (2)", "A (4)"]


def test_targets_without_a_priority_are_left_out_and_told(write):
    path = write("t.csv", "name,lat,lon,p\nA,1,1,\nB,2,2,-99\nC,3,3,1\n")
    with pytest.warns(EosdslWarning, match="left out 2 targets with no priority above 0: A, B"):
        assert [target.name for target in read_targets(path, "p")] == ["C"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("59.9", "95"), "line 3: the latitude of Oslo in row 3 is 95, out of range"),
        (PLAIN.replace("10.75", "-181"), "line 3: the longitude"),
        (PLAIN.replace("59.9", "nan"), "line 3: the latitude"),
        (PLAIN.replace("59.9", "59.9 E"), "line 3: the latitude"),
        (PLAIN.replace("59.9", "-59.9 N"), "line 3: the latitude"),
        (PLAIN.replace(",2\n", ",high\n"), "line 3: the priority"),
        (PLAIN.replace("59.9", "59,9"), "line 3: the row has 5 cells"),
        (PLAIN.replace("worth", "wroth"), "Did you mean wroth"),
        (PLAIN.replace("name", "latitude"), "seem to hold the same"),
        (PLAIN.replace("Oslo", '"Oslo'), "line 3: a quote"),
        (PLAIN.partition("\n")[2], "no row names a column of latitudes"),
        (PLAIN.partition("\n")[0], "lists no target"),
        ("lat;lon;worth\n1;2;1,234", "two ways"),
        (collection(point([[0, 0]], "Polygon", worth=1)), "feature 1 is a 'Polygon'"),
        (collection(point([10, 100], worth=1)), "latitude .* feature 1 is 100"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
    ],
)
def test_a_bad_list_is_refused_with_its_place(write, content, message):
    with pytest.raises(InputError, match=message) as error:
        read_targets(write("targets.csv", content), "worth")
    assert error.value.file.endswith("targets.csv")


# Gazetteers have many columns that resemble a name or a coordinate, namesakes, and empty places.
COUNTRY_AND_POPULATION = """\
name,adm0name,latitude,longitude,pop_max
Lakeside,Northland,35.123456789012345,139.5,900000
Lakeside,"Southland, Republic of",-12.25,-60.75,4000
Outpost,Northland,-89.9999998,176.5,0
Ruin,Northland,51.5,30.25,-99
"""
QUOTED_WITH_CODES = """\
"city","city_ascii","lat","lng","country","iso2","admin_name","capital","population","id"
"Lakeside","Lakeside","35.1235","139.5000","Northland",NL,"Ōkita","primary","900000","1000000001"
"Lakeside","Lakeside","-12.2500","-60.7500","Southland, Republic of",NA,"","","","1000000002"
"""
MANY_PROPERTIES = collection(
    *(
        point(
            place,
            scalerank=3,
            featurecla="Town",
            name="Lakeside",
            namealt=None,
            adm0name="Northland",
            latitude=0.5,
            longitude=0.5,
            pop_max=people,
            pop_min=1,
        )
        for place, people in (([139.5, 35.1235], 900000), ([-60.75, -12.25], 4000))
    )
)


@pytest.mark.filterwarnings("ignore::eosdsl.EosdslWarning")
@pytest.mark.parametrize(
    ("content", "priority", "worths"),
    [
        (COUNTRY_AND_POPULATION, "pop_max", [900000, 4000]),
        (QUOTED_WITH_CODES, None, [1, 1]),
        (MANY_PROPERTIES, "pop_max", [900000, 4000]),
        (MANY_PROPERTIES, None, [1, 1]),
    ],
    ids=["table", "quoted table", "map", "map without priorities"],
)
def test_lists_laid_out_as_gazetteers(write, content, priority, worths):
    targets = read_targets(write("places", content), priority)
    assert [target.name for target in targets] == ["Lakeside", "Lakeside (2)"]
    assert [target.priority for target in targets] == worths
    assert [target.latitude for target in targets] == pytest.approx([35.1235, -12.25], abs=1e-4)
    assert [target.longitude for target in targets] == [139.5, -60.75]
