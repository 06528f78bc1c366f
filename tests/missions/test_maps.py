"""Targets in GeoJSON, KML and KMZ."""

import io
import json
import zipfile

import pytest

from eosdsl.errors import EosdslWarning, InputError
from eosdsl.formats.places.reader import Target, read_targets

pytestmark = pytest.mark.filterwarnings(
    "error::eosdsl.errors.EosdslWarning", "ignore:renamed 1 target", "ignore:every priority is 1"
)

PARIS = {"type": "Point", "coordinates": [2.35, 48.85]}
DENVER = {"type": "Point", "coordinates": [-105, 39.75]}
BOTH = {"type": "MultiPoint", "coordinates": [PARIS["coordinates"], DENVER["coordinates"]]}
ROAD = {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}
KML = """\
<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Cities</name>
  <Folder><name>Europe</name><Folder>
    <Placemark>
      <name><![CDATA[Paris]]></name>
      <LookAt><longitude>9</longitude><latitude>9</latitude></LookAt>
      <ExtendedData><Data name="priority"><value>2.5</value></Data></ExtendedData>
      <Point><coordinates> 2.35,48.85,0 </coordinates></Point>
    </Placemark>
  </Folder></Folder>
  <Placemark>
    <ExtendedData><SchemaData schemaUrl="#s">
      <SimpleData name="name">Denver</SimpleData><SimpleData name="priority">4</SimpleData>
    </SchemaData></ExtendedData>
    <MultiGeometry><Point>
      <altitudeMode>absolute</altitudeMode><coordinates>-105, 39.75, 1600</coordinates>
    </Point></MultiGeometry>
  </Placemark>
</Document></kml>
"""
LINK = "<NetworkLink><Link><href>layers/a.kml</href></Link></NetworkLink>"
CITIES = [Target("Paris", 2.5, 48.85, 2.35), Target("Denver", 4, 39.75, -105, 1600)]


def feature(geometry, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": features, **members}


def geometries(*members):
    return {"type": "GeometryCollection", "geometries": members}


def named(crs):
    return {"type": "name", "properties": {"name": crs}}


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


@pytest.fixture
def places(write):
    def read(content):
        text = content if isinstance(content, str | bytes) else json.dumps(content)
        return [(t.longitude, t.latitude) for t in read_targets(write("targets", text))]

    return read


def test_a_bare_point_is_one_target(write):
    assert read_targets(write("t", json.dumps(PARIS))) == [Target("feature 1", 1, 48.85, 2.35)]


@pytest.mark.parametrize(
    "content",
    [
        BOTH,
        feature(BOTH, name="A"),
        geometries(PARIS, geometries(DENVER)),
        collection(feature(geometries(BOTH))),
        collection(collection(feature(PARIS)), feature(DENVER)),
        [feature(PARIS), DENVER],
        f"{json.dumps(feature(PARIS))}\n{json.dumps(feature(DENVER))}\n",
        f"\x1e{json.dumps(PARIS, indent=1)}\n\x1e{json.dumps(DENVER, indent=1)}\n",
    ],
)
def test_every_geojson_that_holds_points(places, content):
    assert places(content) == [(2.35, 48.85), (-105, 39.75)]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (feature(ROAD, name="A1"), "A1 in feature 2 is a 'LineString'"),
        (feature(None), "feature 2 has no geometry"),
        (feature({"type": "Point", "coordinates": []}), "feature 2 has no geometry"),
    ],
)
def test_what_is_not_a_point_is_told(places, other, message):
    with pytest.warns(EosdslWarning, match=f"left out .*{message}"):
        assert places(collection(feature(PARIS), other)) == [(2.35, 48.85)]


@pytest.mark.parametrize(
    "crs",
    [
        *map(named, ["urn:ogc:def:crs:EPSG::4269", "EPSG:4258", "urn:ogc:def:crs:EPSG:6.6:4326"]),
        *map(named, ["urn:ogc:def:crs:OGC:1.3:CRS84", "urn:ogc:def:crs:OGC::CRS83", "WGS 84"]),
        *map(named, ["http://www.opengis.net/def/crs/EPSG/0/7844", "EPSG:4979", "EPSG:4326+5773"]),
        named("urn:ogc:def:crs,crs:EPSG::4269,crs:EPSG::5703"),
        {"type": "EPSG", "properties": {"code": 4283}},
        {
            "type": "link",
            "properties": {"href": "http://spatialreference.org/ref/epsg/4326/proj4/"},
        },
        "EPSG:4326",
        {"wkid": 4326},
        None,
    ],
)
def test_systems_within_metres_of_wgs84_have_the_longitude_first(places, crs):
    assert places(collection(feature(PARIS), crs=crs)) == [(2.35, 48.85)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (collection(feature(PARIS), crs=named("urn:ogc:def:crs:EPSG::4267")), "4267.*EPSG:4326"),
        (collection(feature(PARIS), crs=named("EPSG:3857")), "3857"),
        (collection(feature(PARIS), crs=named("EPSG:24326")), "24326"),
        (collection(feature(PARIS), crs=named("WGS 84 / UTM zone 31N")), "UTM"),
        (collection(feature(PARIS | {"crs": named("EPSG:4807")})), "4807"),
        (PARIS | {"crs": {"properties": {"code": 4326, "coordinate_order": [1, 0]}}}, "order"),
        ({"type": "Point", "coordinates": [39.75, -105]}, "put the longitude first"),
        ({"type": "Point", "coordinates": [1]}, "lacks a coordinate"),
        (ROAD, "holds no point: feature 1 is a 'LineString'"),
        ({"type": "Topology"}, "not GeoJSON"),
        (f"{json.dumps(PARIS)}\n{json.dumps(PARIS)}\n{{]", "line 3: this is not valid JSON"),
        (KML.replace("2.35,48.85,0", "2,35,48,85"), "'2,35,48,85'.*decimal points"),
        (KML.replace("2.35,48.85,0", "2,48 3,49"), "once"),
        (KML[:-5], "not valid XML"),
        ("<gpx/>", "not KML"),
        ("<kml/>", "lists no target"),
    ],
)
def test_a_bad_map_is_refused(places, content, message):
    with pytest.raises(InputError, match=message):
        places(content)


@pytest.mark.parametrize(
    "content",
    [
        KML,
        KML.encode("utf-16"),
        KML.replace("http://www.opengis.net/kml/2.2", "http://earth.google.com/kml/2.0"),
        KML.replace(' xmlns="http://www.opengis.net/kml/2.2"', ""),
        KML.replace("Placemark>", "k:Placemark>").replace("<kml ", '<kml xmlns:k="urn:k" '),
        KML.replace(
            ",0 </coordinates>", ",9</coordinates><altitudeMode>clampToGround</altitudeMode>"
        ),
        zipped({"doc.kml": KML, "files/icon.png": b"\x89PNG", "__MACOSX/._doc.kml": b"\0"}),
        zipped(
            {
                "doc.kml": f"<kml>{LINK}</kml>",
                "layers/a.kml": KML,
            }
        ),
    ],
    ids=range(8),
)
def test_placemarks_in_folders_with_their_data(write, content):
    assert read_targets(write("targets", content), "priority") == CITIES


@pytest.mark.parametrize(
    ("before", "added", "message"),
    [
        ("</MultiGeometry>", "<Polygon/>", "Denver in placemark 2 has a 'Polygon'"),
        ("</Document>", "<Placemark><LineString/></Placemark>", "placemark 3 is a 'LineString'"),
        ("</Document>", "<NetworkLink><name>More</name></NetworkLink>", "NetworkLink 'More'"),
    ],
)
def test_what_is_left_out_of_kml_is_told(write, before, added, message):
    with pytest.warns(EosdslWarning, match=message):
        assert read_targets(write("t", KML.replace(before, added + before)), "priority") == CITIES
