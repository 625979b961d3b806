import re

import pytest

from tests.ground_sim.inputs.targets import files

pytestmark = pytest.mark.filterwarnings("error")

LIMA = {
    "hemisphere columns": "name,Latitude,N/S,Longitude,E/W\nA,12.05,S,77.04,W",
    "named for their axes": "Lon Hemisphere,Lat Hemisphere,name,lat,lon\nWest,South,A,12.05,77.04",
    "exif": "name,GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\nA,12.05,S,77.04,W",
    "under any heading": "name,lat,p,lon,q\nA,12.05,s,77.04,w",
    "in front": "name,,lat,,lon\nA,S,12.05,W,77.04",
    "at the end": "name,lat,lon,NS,EW\nA,12.05,77.04,S,W",
    "one column for both": "name,lat,lon,Hemispheres\nA,12.05,77.04,SW",
    "signs": "name,lat,lat_sign,lon,lon_sign\nA,12.05,-,77.04,-1",
    "said twice alike": "name,lat,N/S,lon,E/W\nA,-12.05,S,77.04W,W",
    "in the headings": "name,Latitude (°S),Longitude (deg W)\nA,12.05,77.04",
    "before the headings": "name,South latitude,lon_w\nA,12.05,77.04",
    "chinese": "名称,南纬,西经\nA,12.05,77.04",
    "positive west": "name,Latitude (+N/-S),Longitude (positive west)\nA,-12.05,77.04",
    "negative west": "name,Lat (N-S),Long (negative = west)\nA,-12.05,-77.04",
    "notes": 'name,"Latitude (deg, WGS84)",Lon [decimal degree] (-180 to 180)\nA,-12.05,-77.04',
    "darwin core": "name,decimalLatitude,decimalLongitude\nA,-12.05,-77.04",
    "minutes": "name,lat_deg,lat_min,lon_deg,lon_min\nA,-12,3,-77,2.4",
    "glued": "name,LatD,LatM,LatS,NS,LonD,LonM,LonS,EW\nA,12,3,0,S,77,2,24,W",
    "one letter": "name,lat_d,lat_m,lat_s,lon_d,lon_m,lon_s\nA,-12,03,00,-77,02,24.0",
    "bare": "name,Lat Deg,Min,Sec,Dir,Long Deg,Min,Sec,Dir\nA,12,3,,S,77,2,24,W",
    "two rows": "name,Lat,,,,Lon,,,\n,Deg,Min,Sec,N/S,Deg,Min,Sec,E/W\nA,12,3,0,S,77,2,24,W",
    "two rows of marks": "name,Lat,,,Lon,,\n,°,′,″,°,′,″\nA,-12,3,0,-77,2,24",
    "merged heading": "name,Latitude,,,Longitude,,\nA,-12,3,0,-77,2,24",
    "marked cells": "name,lat,a,lon,b,c\nA,S 12°,3',77°W,2',24″",
    "decimal comma": "name;lat;min;lon;min\nA;-12;3,0;-77;2,4",
    "workbook": lambda: files.xlsx(
        ["name", "Latitude", None, "Longitude"],
        [None, "Degrees", "Minutes", "Degrees", "Minutes", "Seconds"],
        ["A", -12, 3.0, -77, 2, 24],
    ),
    "as numbers are saved": "name,lat,min,lon,min\nA,-12.0,3E+00,-77,２．４",
    "unit first": "name,Degrees Lat,Minutes Lat,Degrees Lon,Minutes Lon\nA,-12,3,-77,2.4",
    "wkt": "name,WKT\nA,POINT (-77.04 -12.05)",
}


@pytest.mark.parametrize("name", LIMA)
def test_every_layout_gives_the_same_place(read, name):
    targets = read(LIMA[name]() if callable(LIMA[name]) else LIMA[name])
    assert (targets.ids, targets.lat_deg[0], targets.lon_deg[0]) == (("A",), -12.05, -77.04)


def test_minutes_of_one_coordinate_alone_are_announced(read):
    targets, warnings = read.warned("name,lat,lon,Minutes\nA,48,2,30")
    assert (targets.lon_deg[0], "though lat has none" in warnings) == (2.5, True)


def test_minutes_stay_with_a_column_that_is_chosen(read):
    chosen = "[reading]\ncolumns.lat = 'lat_deg'\ncolumns.lon = 'Lambda'"
    targets = read("name,lat_deg,lat_min,Lambda,Min\nA,48,51,-0,30", chosen)
    assert (targets.lat_deg[0], targets.lon_deg[0]) == (48.85, -0.5)


@pytest.mark.parametrize(
    "content",
    [
        "name,lat,lat_min,lat_max,lon\nA,48,47,49,2.5",
        "name,lat,lon,lat_min\nA,48.0,2.5,47\nB,48.5,2,47\nC,48.7,2,47",
        "name,lat_deg,lat_min,lat,lon\nA,47,59,48,2.5\nB,1,30,1.5,2",
        "name,region,lat,lon\nA,South,48,2.5",
    ],
)
def test_lookalikes_move_nothing_and_are_named(read, content):
    targets, warnings = read.warned(content)
    assert (targets.lat_deg[0], targets.lon_deg[0]) == (48, 2.5)
    assert re.search("'lat_min'|'region'", warnings)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("name,lat,N/S,lon\nA,-12,N,7", "'N/S': 'N' contradicts the lat"),
        ("name,lat,N/S,lon\nA,12,S,7\nB,12,Q,7", "line 3, column 'N/S': 'Q' is no hemisphere"),
        ("name,lat,lon (°W)\nA,12,-77", "is negative under a heading that names its side"),
        ("name,lat,min,lon\nA,12,61,7", "'min': '61' is no number of minutes"),
        ("name,lat,min,lon\nA,12,1,7\nB,12.5,1,7", "line 3, .* as well as a fraction"),
        *[
            (f"name,lat,lon ({note})\nA,1,1", "which is not known")
            for note in ("radians", "NAD27", "DDMM.mm", "m", "N", "EPSG:3857", "GCJ-02")
        ],
        ("name,lat,lon,height (fathoms)\nA,1,1,1", "'fathoms', which is not known"),
    ],
)
def test_doubtful_places_are_refused(read, content, words):
    assert re.search(words, read.refusal(content))


@pytest.mark.parametrize(
    "heading", ["Elevation (m a.s.l.)", "Alt (m MSL)", "elevation_m_asl", "Height in metres"]
)
def test_notes_on_heights(read, heading):
    assert read(f"name,lat,lon,{heading}\nA,1,1,120").height_m[0] == 120


def test_words_of_a_note_that_are_not_understood_are_named(read):
    targets, warnings = read.warned("name,lat,lon,Height (ft above ground)\nA,1,1,1000")
    assert targets.height_m[0] == 304.8
    assert "without the words 'ground'" in warnings


def test_some_points_have_heights(read):
    points = (
        files.feature([1, 1], name="none"),
        files.feature([1, 1, 700], name="own"),
        files.feature([1, 1], name="property", elevation=300),
        files.feature([1, 1, 0], name="sea"),
    )
    assert read(files.geojson(*points), "height_m = 50").height_m.tolist() == [50, 700, 300, 0]


@pytest.mark.parametrize(
    ("mode", "height_m"),
    [
        ("<altitudeMode>absolute</altitudeMode>", 5000),
        ("<altitudeMode>clampToGround</altitudeMode>", 50),
        ("<altitudeMode>relativeToGround</altitudeMode>", 50),
        ("<gx:altitudeMode>clampToSeaFloor</gx:altitudeMode>", 50),
    ],
)
def test_only_an_absolute_altitude_is_a_height(read, mode, height_m):
    shape = f"<Point>{mode}<coordinates>2,48,5000</coordinates></Point>"
    assert read(files.kml(files.placemark(shape=shape)), "height_m = 50").height_m[0] == height_m
