import json
import pickle
import re

import numpy as np
import pytest
from sgp4.api import Satrec, jday
from sgp4.io import fix_checksum

from ground_sim.astro.orbits import object_id, object_name
from ground_sim.errors import InputError, InputWarning
from ground_sim.inputs.formats.toml_table import read_toml
from ground_sim.inputs.orbits.section import read_orbits
from ground_sim.inputs.orbits.tle import read_tle
from ground_sim.inputs.reading import Reading

pytestmark = pytest.mark.filterwarnings("error")

FIRST = "1 {}U 19001A   20083.50000000 -.00000120  00000+0 -25000-4 0  999"
SECOND = "2 {}  98.2000   4.5000 0001500  77.6000 {:8.4f} 14.58500000  123"
OMM = {
    "OBJECT_NAME": "DEMO 1",
    "EPOCH": "2020-03-23T12:00:00.000000",
    "MEAN_MOTION": 14.585,
    "ECCENTRICITY": 0.00015,
    "INCLINATION": 98.2,
    "RA_OF_ASC_NODE": 4.5,
    "ARG_OF_PERICENTER": 77.6,
    "MEAN_ANOMALY": 6.8,
    "NORAD_CAT_ID": 123456789,
    "BSTAR": -2.5e-5,
}


def tle(number="90001", anomaly=6.8, old="", new=""):
    lines = (FIRST.format(number), SECOND.format(number, anomaly))
    return "".join(fix_checksum(line.replace(old, new)) + "\n" for line in lines)


def as_json(messages):
    return json.dumps(messages)


def as_csv(messages):
    rows = [messages[0].keys(), *(message.values() for message in messages)]
    return "\r\n".join(",".join(map(str, row)) for row in rows)


def as_kvn(messages):
    lines = ("".join(f"{key}  = {value}\n" for key, value in m.items()) for m in messages)
    text = "".join(f"CCSDS_OMM_VERS = 3.0\nCOMMENT a = b\nCOMMENT a = c\n{each}" for each in lines)
    return text.replace("98.2", "98.2 [deg]")


def as_xml(messages):
    leaves = ("".join(f"<{key}>{value}</{key}>" for key, value in m.items()) for m in messages)
    segment = "<omm><segment><data><meanElements>{}</meanElements></data></segment></omm>"
    text = f'<ndm xmlns="urn:ccsds">{"".join(map(segment.format, leaves))}</ndm>'
    return text.replace("<INCLINATION>", '<INCLINATION units="deg">')


FORMS = [as_json, as_csv, as_kvn, as_xml]


def section(folder, content, satellite=None):
    folder.write("orbit.txt", content)
    choice = f"satellite = {json.dumps(satellite)}" if satellite else ""
    return f'[orbit]\nfile = "orbit.txt"\n{choice}'


def assert_is_the_orbit(scenario):
    _, expected_km, _ = Satrec.twoline2rv(*tle().splitlines()).sgp4(*jday(2020, 3, 24, 6, 0, 0))
    assert scenario.orbit.state(np.array(6 * 3600.0))[0] == pytest.approx(expected_km, abs=1e-5)


@pytest.mark.parametrize(
    "content",
    [
        tle(),
        ("DEMO 1    \n" + tle()).replace("\n", " \r\n\r\n").encode("utf-16"),
        re.sub(" +", " ", tle()),
        re.sub(" +", "\t", tle()),
        tle().replace(" ", "\xa0"),
        "  " + tle("    5"),
        re.sub(" +", " ", tle(old="19001A", new="      ")),
        tle(old="20083", new="20 83"),
        tle(old="00000+0", new="00000 0"),
    ],
    ids=range(9),
)
def test_tle_however_it_was_spaced(folder, content):
    assert_is_the_orbit(folder.load(orbit=section(folder, content)))


@pytest.mark.parametrize("bstar", ["-25000-4", " 25000-4", "25000-11"])
def test_one_lost_or_added_character_never_changes_the_elements(tmp_path, bstar):
    def elements(text):
        satrec = read_tle(text, tmp_path)[0].build()
        names = "jdsatepoch jdsatepochF bstar ecco inclo nodeo argpo mo no_kozai"
        return [getattr(satrec, name) for name in names.split()]

    good, refused = tle(old="-25000-4", new=bstar), 0
    for index in range(len(good)):
        for damaged in (good[:index] + good[index + 1 :], good[:index] + " " + good[index:]):
            try:
                assert elements(damaged) == elements(good), damaged
            except InputError:
                refused += 1
    assert 100 < refused < 2 * len(good)


@pytest.mark.parametrize("choice", ["Demo-1", "dm 1", "DEMO 1 (DM-1)", "A0001", 100001, "100001"])
def test_satellite_by_name_or_number(folder, choice):
    content = f"0 DEMO 10\n{tle('90010', 100)}0 DEMO 1 (DM-1)\n{tle('A0001')}{tle('90003', 200)}"
    scenario = folder.load(orbit=section(folder, content, choice))
    assert scenario.orbit.name == "DEMO 1 (DM-1)"
    assert_is_the_orbit(scenario)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("epoch", [OMM["EPOCH"], "2020-03-23T12:00:00Z", "2020-083T12:00:00.0"])
def test_omm_equals_the_tle(folder, form, epoch):
    other = OMM | {"NORAD_CAT_ID": 340000, "OBJECT_NAME": "B", "MEAN_ANOMALY": 99}
    content = form([other, OMM | {"EPOCH": epoch}])
    assert_is_the_orbit(folder.load(orbit=section(folder, content, 123456789)))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"MEAN_ELEMENT_THEORY": "SGP4-XP"}, "MEAN_ELEMENT_THEORY is 'SGP4-XP'"),
        ({"TIME_SYSTEM": "TAI"}, "TIME_SYSTEM is 'TAI'"),
        ({"EPHEMERIS_TYPE": 6}, "type 6 is for special perturbations"),
        ({"EPOCH": "2021-366T12:00:00"}, "a day that its year has not"),
        ({"BSTAR": ""}, "BSTAR is missing"),
        ({"ECCENTRICITY": 1.5}, "ECCENTRICITY: '1.5' is out of range"),
        ({"MEAN_ANOMALY": "1 [rad]"}, "wrong unit; give deg"),
        ({"EPOCH": "3/23/2020 12:00"}, "lost its seconds"),
    ],
)
def test_bad_omm(folder, form, change, words):
    message = folder.refusal(orbit=section(folder, form([OMM | change])))
    assert re.search(rf"orbit.txt, (line|entry) \d: .*{words}", message)


@pytest.mark.parametrize(
    ("content", "choice", "words"),
    [
        (tle().replace("98.2", "98.3"), None, "line 2: the checksum is"),
        (tle()[:-20], None, "line 2: a field of this TLE line is missing"),
        (tle()[:70], None, "line 1: a TLE needs its line 1 and then its line 2"),
        (tle()[:70] + tle("90002")[70:], None, "line 2: this line is for satellite 90002"),
        (tle(old="-4 0", new="-4 4"), None, "SGP4-XP"),
        (tle(old="-4 0", new="-4 6"), None, "line 1: ephemeris type 6 .* not for SGP4"),
        (tle(old="20083", new="21366"), None, "line 1: the epoch's year has no day 366"),
        (tle(), [90001], "a list makes a fleet"),
        (tle(old="14.585", new="00.000"), None, "decayed or impossible"),
        (as_json([OMM | {"MEAN_MOTION": 16.4, "BSTAR": 0.05}]), None, "decayed.*by 2020-03-23"),
        ("No GP data found", None, "no orbit found in what begins 'No GP data found'"),
        (f"A\n{tle()}B\n{tle('90002')}", None, "orbit.satellite: .*'90001 A', '90002 B'"),
        (f"DEB\n{tle()}DEB\n{tle('90002')}", "DEB", "2 satellites"),
        (f"DEMO 1\n{tle()}", "DEMO 2", "no satellite 'DEMO 2'; did you mean 'DEMO 1'"),
    ],
    ids=range(14),
)
def test_bad_orbit_file(folder, content, choice, words):
    assert re.search(words, folder.refusal(orbit=section(folder, content, choice)))


def test_old_elements_give_a_warning(folder):
    with pytest.warns(InputWarning, match="from 2020-03-02, up to 22 days"):
        folder.load(orbit=section(folder, tle(old="20083", new="20062")))


def test_the_nearest_of_a_history_is_used(folder):
    history = tle(old="20083", new="20070") + tle() + tle(old="20083", new="20090")
    with pytest.warns(InputWarning, match="line 3: .*nearest in time of its 3 sets"):
        assert_is_the_orbit(folder.load(orbit=section(folder, history)))


@pytest.mark.parametrize(
    ("fields", "bstar"),
    [(" 00000+0 50000-10", 0.5e-10), (" 00000+0 50000-03", 0.5e-3), ("12345-12 -25000-4", -2.5e-5)],
)
def test_a_two_digit_exponent(folder, fields, bstar):
    orbit = folder.load(orbit=section(folder, tle(old=" 00000+0 -25000-4", new=fields))).orbit
    same = folder.load(orbit=section(folder, as_json([OMM | {"BSTAR": bstar}]))).orbit
    assert orbit.satrec.bstar == pytest.approx(bstar, rel=1e-12, abs=0)
    assert orbit.state(np.array(8e4))[0] == pytest.approx(same.state(np.array(8e4))[0], abs=1e-5)
    assert object_id(orbit) == "2019-001A"


def test_bstar_in_earth_radii(folder):
    content = as_kvn([OMM | {"BSTAR": "-2.5e-5 [1/[Earth radii]]"}])
    assert_is_the_orbit(folder.load(orbit=section(folder, content)))


def test_day_366_of_a_leap_year(tmp_path):
    assert read_tle(tle(old="20083", new="20366"), tmp_path)[0].build().epochdays == 366.5


@pytest.mark.parametrize(
    "content", [tle(old="-4 0", new="-4 3"), as_json([OMM | {"EPHEMERIS_TYPE": 3}])], ids=range(2)
)
def test_type_3_gives_a_warning(folder, content):
    with pytest.warns(InputWarning, match="both SDP4 and PPT3"):
        assert_is_the_orbit(folder.load(orbit=section(folder, content)))


@pytest.mark.parametrize("form", [as_json, as_csv, as_kvn])
def test_the_object_id_is_kept_even_through_pickling(folder, form):
    orbit = folder.load(orbit=section(folder, form([OMM | {"OBJECT_ID": "2019-001AB"}]))).orbit
    copy = pickle.loads(pickle.dumps(orbit))
    assert (object_name(copy), object_id(copy)) == ("DEMO 1", "2019-001AB")


def test_a_list_gives_several_orbits(folder):
    start = folder.load().start

    def names(choice):
        content = f"A\n{tle()}B\n{tle('90002')}C\n{tle('90003')}"
        top = read_toml(folder.scenario(orbit=section(folder, content, choice)))
        return [orbit.name for orbit in read_orbits(top, start, start, Reading())]

    assert names(["c", 90001]) == ["C", "A"]
    with pytest.raises(InputError, match="'A' is listed twice"):
        names(["A", 90001])
    with pytest.raises(InputError, match="or a list of them"):
        names(["A", 1.5])
