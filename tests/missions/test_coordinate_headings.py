"""Whatever a table says of its coordinates is understood, or refused by name."""

import math

import pytest

from eosdsl.errors import InputError
from eosdsl.formats.places.reader import read_targets
from eosdsl.missions.importing import import_instance

pytestmark = pytest.mark.filterwarnings("error::eosdsl.errors.EosdslWarning")


@pytest.fixture
def place(write):
    """The latitude and longitude of a table with one row."""

    def read(latitude, longitude, north="40", east="105.25"):
        content = f"name\t{latitude}\t{longitude}\nA\t{north}\t{east}\n"
        (target,) = read_targets(write("t.tsv", content))
        return pytest.approx((target.latitude, target.longitude))

    return read


@pytest.mark.parametrize(
    "heading",
    [
        *("Longitude (West)", "Longitude [degW]", "Longitude (+W)", "Lon (°W)", "lon (W)"),
        *("LONGITUDE [DEGW]", "Longitude W", "lon_w", "lonW", "lon-west", "Longitude - West"),
        *("West Longitude", "W. Long.", "Longitude °W", "lon_deg_w", "Longitude, degrees west"),
        *("Longitude (positive west)", "lon (west-positive)", "lon (W+)", "lon (+ve W)"),
        *("lon (W+/E-)", "lon (east negative)", "lon (-E)", "lon (degrees_west)", "x (W)"),
        *("lon (deg) (W)", "lon (0..360 W)", "lon (0-180°W)", "lon (W > 0)", "Länge (Grad West)"),
        *("Longitude (ouest)", "Longitud oeste", "lon (WGS84, deg W)", "lon {W}", "lon +W"),
        *("lon (source: USGS, W)", "lon (see note: west)", "lon (e.g. 105.25, west positive)"),
    ],
)
def test_west_longitudes(place, heading):
    assert place("lat", heading) == (40, -105.25)


@pytest.mark.parametrize(
    "heading", ["Latitude (deg S)", "lat [degS]", "South latitude", "lat_S", "lat (+S)", "lat °S"]
)
def test_south_latitudes(place, heading):
    assert place(heading, "lon") == (-40, 105.25)


@pytest.mark.parametrize(
    "qualifier",
    [
        *("deg", "°", "º", "degs", "decimal degrees", "DD", "dd.dddd", "Dec. Deg.", "WGS84", ""),
        *("WGS-84", "WGS 1984", "deg, WGS 84", "EPSG:4326", "NAD83", "ETRS89", "geodetic"),
        *("approx.", "centre", "signed", "+/-", "+/- deg", "float", "required", "GPS", "degrés"),
        *("DD or DMS", "4 dp", "e.g. 12.5", "of the site", "ISO 6709", "4326"),
        *("airport", "geocoded", "float64", "SRID 4326", "WGS 84 (G1762)", "5 d.p.", "Grad", "度"),
        *("upper left", "NW corner", "N/E positive", "accuracy 10 m", "do not edit", "cell centre"),
        *("1", "2020", "-", "source: Wikipedia", "centre of scene", "see note"),
    ],
)
def test_harmless_qualifiers(place, qualifier):
    assert place(f"Lat ({qualifier})", f"Lon ({qualifier})", east="-105.25") == (40, -105.25)


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [
        *[("lat (°N)", "lon (°E)"), ("latn", "lone"), ("LATDD", "LONGDD"), ("lat_deg", "lon_deg")],
        *[("lat (N/S)", "lon (E/W)"), ("lat (+N)", "lon (+E, -W)"), ("lat (Y)", "lon (X)")],
        *[("lat (-90..90)", "lon (-180 to 180)"), ("lat (±90°)", "lon (+/-180)")],
        *[("lat [-90, 90]", "lon (0..360)"), ("lat (N+ S-)", "lon (deg E, negative for west)")],
        *[("lat (S negative)", "lon (W-)"), ("Breite (Grad)", "Länge (°O)")],
        *[("lat (degrees_north)", "lon (- = W)"), ("Site latitude", "Site longitude")],
        *[("decimalLatitude", "decimalLongitude"), ("lat (N-S)", "lon (east-west)")],
        *[("lat [-90;90]", "lon (-180.0 to 180.0)"), ("lat (+ north - south)", "lon (Easting)")],
        *[("lat (+N/-S)", "lon (west is negative)"), ("lat (nord)", "lon (est)")],
    ],
)
def test_north_and_east_as_people_write_them(place, latitude, longitude):
    assert place(latitude, longitude, "-40", "-105.25") == (-40, -105.25)


@pytest.mark.parametrize(
    ("unit", "per_degree"),
    [
        *[(" (rad)", math.pi / 180), ("_radians", math.pi / 180), (" (arc-minutes)", 60)],
        *[(" [arcmin]", 60), (" (minutes of arc)", 60), (" (′)", 60), (" (arcsec)", 3600)],
        (" (gon)", 1 / 0.9),
    ],
)
def test_other_units_of_angle(place, unit, per_degree):
    assert place(f"lat{unit}", f"lon{unit}", 0.5 * per_degree, per_degree) == (0.5, 1)


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        (("lat (colatitude)", "lon"), ("50", "1"), (40, 1)),
        (("lat", "lon (0..360 W)"), ("1", "350"), (1, 10)),
        (("lat", "lon (+W)"), ("1", "-2.35"), (1, 2.35)),
        (("lat (°S)", "lon (°W)"), ("33°54'S", "W105.25"), (-33.9, -105.25)),
        (("lat (°N)", "lon (°W)"), ("33.9 S", "2.35E"), (-33.9, 2.35)),
        (("lat (DMS S)", "lon (deg min sec, W)"), ("33 54 0", "105°15'"), (-33.9, -105.25)),
        (("lat (DD°MM'SS\")", "lon (D M S)"), ("33°54'0\"S", "105"), (-33.9, 105)),
        (("lat", "lon (W)"), ("1", "1.0525e2"), (1, -105.25)),
    ],
)
def test_a_heading_and_its_cell(place, headings, cells, expected):
    assert place(*headings, *cells) == expected


@pytest.mark.parametrize(
    "content",
    [
        "name,lat,lon\n,degrees_south,degrees_west\nA,33.9,105.25",
        "name;lat;lon\n-;[°S];[°W]\nA;33,9;105,25",
        "name,lat,lon\n,,W\nA,-33.9,105.25",
        "name,lat,NS,lon,EW\nA,33.9,S,105.25,W",
        "name,lat,lon,lat_dir,lon_dir\nA,-33.9,105.25,South,West",
        "name,lat,,lon,Hemisphere\nA,33.9,S,105.25,W",
        "lat_deg,lat_min,lat_sec,N/S,lon_deg,lon_min,E/W,name\n33,54,0,S,105,15,W,A",
        "name,lat (deg),lat (min),lon (deg),lon (min)\nA,-33,54,-105,15",
        "LatD,LatM,LatS,NS,LonD,LonM,LonS,EW,City\n33,54,0,S,105,15,0,W,A",
        "name,lat,lon,lat_min,lat_max,capital\nA,-33.9,-105.25,-34,-33,N",
        "name lat lon (deg W)\nA -33.9 105.25",
        "name lat lon W\nA -33.9 105.25",
        "name,lat,lon (deg, W)\nA,-33.9,105.25",
        "# Longitudes are positive west\nname,lat,lon\nA,-33.9,105.25",
        "# latitude in degrees S, longitude in degrees W\nname,lat,lon\nA,33.9,105.25",
        "# negative west positive east\nname,lat,lon\nA,-33.9,-105.25",
        "# Longitudes are degrees east, west negative\nname,lat,lon\nA,-33.9,-105.25",
        "# South and west are positive\nname,lat,lon\nA,33.9,105.25",
        "# converted from longitude in radians\nname,lat,lon\nA,-33.9,-105.25",
        "name,lat,lon,alt\n,-,-,m\nA,-33.9,-105.25,1",
        "name,lat,lon,hemisphere\nA,33.9,105.25,SW",
        "name,lat,min,dir,lon,min,dir\nA,33,54,S,105,15,W",
        "name,lat,lon,direction\nA,-33.9,-105.25,E",
        "name,lat,lon,W,H\nA,-33.9,-105.25,,",
        "lon W  lat  name\n105.25  -33.9  A",
        "city lat   lon\nA -33.9   -105.25",
        "Up to 60 degrees south, look angles in radians\nname,lat,lon\nA,-33.9,-105.25",
        "<draft>\nname,lat,lon\nA,-33.9,-105.25",
        "Sites in the South West\nname,lat,lon\nA,-33.9,-105.25",
    ],
)
def test_what_is_said_beside_the_heading(write, content):
    (target,) = read_targets(write("t.csv", content))
    assert target.name == "A"
    assert (target.latitude, target.longitude) == pytest.approx((-33.9, -105.25))


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        (("lat", "lon (furlongs)"), (), "line 1: 'lon .furlongs.' says 'furlongs'.*take that out"),
        (("lat", "lon Paris"), (), "says 'Paris'"),
        (("lat (NAD27)", "lon"), (), "says 'NAD'"),
        (("lat (EPSG:4267)", "lon"), (), "says '4267'"),
        (("lat (geocentric)", "lon"), (), "says 'geocentric'"),
        (("lat (0..180)", "lon"), (), "says '0'"),
        (("lat (W)", "lon"), (), "says 'W'"),
        (("LAT [DEGS]", "lon"), (), "says 'DEGS'"),
        (("lat", "lon (O)"), (), "says 'O'"),
        (("lat", "lon (deg x 100)"), (), "says '100'"),
        (("lat", "lon (hours)"), (), "says 'hours'"),
        (("Y (m)", "X (m)"), (), "says 'm'"),
        (("y (pixel)", "x (pixel)"), (), "says 'pixel'"),
        (("lat", "lon (increasing left)"), (), "says 'left'"),
        (("lat_min", "lon_min"), (), "says 'min'"),
        (("lat", "lon (+E, +W)"), (), "more than one way"),
        (("lat (deg, rad)", "lon"), (), "more than one way"),
        (("lat", "lon (deg W)"), ("1", "-105.25"), "line 2: .*east or west.*positive west"),
        (("lat (rad)", "lon"), ("1°", "1"), "numbers are in radians"),
        (("lat (DDMM)", "lon"), ("0030", "1"), "parts are not set apart"),
        (("lat (DD.MMSS)", "lon"), ("40.3015", "1"), "parts are not set apart"),
        (("lat\tNS", "lon"), ("-40\tN", "1"), "its hemisphere is 'N'"),
    ],
)
def test_a_doubt_is_refused_by_name(place, headings, cells, message):
    with pytest.raises(InputError, match=message):
        place(*headings, *cells)


@pytest.mark.parametrize(
    ("heading", "metres"),
    [("alt_km", 2000), ("Elevation (ft MSL)", 0.6096), ("height (m a.s.l.)", 2), ("altm", 2)],
)
def test_units_of_altitude(write, heading, metres):
    assert read_targets(write("t.csv", f"lat,lon,{heading}\n1,1,2"))[0].altitude == metres


@pytest.mark.parametrize(("heading", "cell"), [("alt (fathoms)", "2"), ("target height", "tall")])
def test_altitudes_that_are_not_understood_are_told(write, heading, cell):
    with pytest.warns(UserWarning, match="every altitude is 0"):
        assert read_targets(write("t.csv", f"lat,lon,{heading}\n1,1,{cell}"))[0].altitude == 0


@pytest.mark.parametrize(
    "qualifier",
    ["1 = highest", "lower is better", "5=low", "1-5; 1 is best", "1 (high) - 5 (low)", "high=1"],
)
def test_priorities_that_fall_with_worth_are_refused(write, qualifier):
    with pytest.raises(InputError, match="a smaller number is worth more"):
        read_targets(write("t.csv", f"lat,lon,priority ({qualifier})\n1,1,2"), "priority")


@pytest.mark.parametrize(
    "qualifier",
    [
        *("1-10", "0 = low; 1 = high", "higher is better", "10=top", "0-1; higher is better"),
        *("0..1; 1 = highest", "1-10 low to high", "default 1; higher first"),
    ],
)
def test_priorities_that_grow_with_worth_are_read(write, qualifier):
    path = write("t.csv", f"lat,lon,priority ({qualifier})\n1,1,2")
    assert read_targets(path, "priority")[0].priority == 2


def test_the_grid_of_a_report_has_headings_too(write):
    prose = "Epoch [JDUT1] is 2459292.5\nStep size [s] is 1.0\n"
    path = write("r.csv", f"{prose}time index,GP index,lat [deg],lon [degW]\n14,3,-6.0,45.25\n")
    assert import_instance(path).tasks[0].location == (-6, -45.25)
