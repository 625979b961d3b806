import math
from datetime import date, datetime, time

import pytest

from tests.ground_sim.inputs.targets import files
from tests.ground_sim.inputs.targets.files import FORMATS, with_columns

pytestmark = pytest.mark.filterwarnings("error")

HOUR, INF = 3600, math.inf
TWO, TWENTY = "2020-03-24T02:00:00Z", "2020-03-24T20:00:00Z"
LOCAL = {"earliest": "2020-03-24 10:00", "latest": "2020-03-25 04:00"}


def hours(targets):
    return targets.earliest_s[0] / HOUR, targets.latest_s[0] / HOUR


@pytest.mark.parametrize(
    "headings",
    [
        *("Start Date|End Date", "start_datetime|end_datetime", "STARTDATE|ENDDATE", "from|to"),
        *("acquisitionStart|acquisitionEnd", "windowOpen|windowClose", "valid_from|valid_until"),
        *("Start Date/Time|End Date/Time", "date_begin|due date", "start_time_utc|end_time_utc"),
        *("Window (from)|Window (to)", "No earlier than|No later than", "开始日期|结束日期"),
        *("TOI start|TOI end", "Start (UTC, ISO 8601)|End (YYYY-MM-DD hh:mm, inclusive)"),
    ],
)
def test_usual_names_of_request_dates(read, headings):
    columns = dict(zip(headings.split("|"), (TWO, TWENTY), strict=True))
    assert hours(read(with_columns("csv", columns))) == (2, 20)


SAME_SPAN = {
    "two columns": {"start_date": TWO, "end_date": TWENTY},
    "interval": {"datetime": f"{TWO}/{TWENTY}"},
    "dates and times": {
        **{"Start Date": "2020-03-24", "Start Time": "02:00"},
        **{"End Date": "24 Mar 2020", "End Time": "8 pm"},
    },
    "one date": {"Date": "2020-03-24", "Start Time": "0200", "End Time": "2000"},
    "zone": LOCAL | {"Time Zone": "Asia/Shanghai"},
}


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("name", SAME_SPAN)
def test_each_layout_in_each_format(read, name, kind):
    assert hours(read(with_columns(kind, SAME_SPAN[name]))) == (2, 20)


@pytest.mark.parametrize(
    ("text", "span"),
    [
        *[(f"{TWO}/{end}", (2, INF)) for end in ("", "..")],
        *[(f"{start}/{TWENTY}", (-INF, 20)) for start in ("", "..")],
        ("../..", (-INF, INF)),
        *[(text, (2, 20)) for text in (f"{TWO}/PT18H", f"PT18H/{TWENTY}", f"[{TWO}, {TWENTY})")],
        *[(f"{TWO}{joint}{TWENTY}", (2, 20)) for joint in ("--", " to ", " – ", " - ")],
        ("2020-03-24T10:00+08:00/25T04:00", (2, 20)),
        ("2020-03-24T02:00/20:00", (2, 20)),
        ("2020/03/24 02:00/2020/03/24 20:00", (2, 20)),
        ("20200324T020000Z/20200324T200000Z", (2, 20)),
    ],
)
def test_spellings_of_an_interval(read, text, span):
    assert hours(read(with_columns("csv", {"Acquisition window": text}))) == span


@pytest.mark.parametrize(
    "columns",
    [
        *[LOCAL | {"tz": zone} for zone in ("UTC+8", "+08:00", "GMT +8", "asia/singapore", 8)],
        *[LOCAL | {"zone": zone} for zone in ("Asia/Shanghai", "+8")],
        LOCAL | {"utc_offset_min": 480},
        {"Start Date": "20200324", "Start Time": "02:00", "End Date": "20200324200000"},
        LOCAL | {"UTC offset (h)": "8.0"},
        {"earliest": "2020-03-24 07:45", "start_tz": 5.75, "end": "2020-03-24 16:00", "end_tz": -4},
        {"Start (local)": "2020-03-23 22:00", "End": TWENTY, "timezone": "America/New_York"},
        {"Start (Europe/Paris)": "2020-03-24 03:00", "End": "2020-03-24 21:00 Europe/Paris"},
        {"Start UTC+8": "2020-03-24 10:00", "End": "2020-03-25T04:00+08:00[Asia/Shanghai]"},
        {"Start": "2020-03-24", "Time": "02:00", "End": "2020-03-24", "Time ": "20:00"},
        {"Start Date": "2020-03-24", "Start Time": "02:00", "End Time": "20:00"},
    ],
)
def test_zones_and_split_times(read, columns):
    assert hours(read(with_columns("csv", columns))) == (2, 20)


def test_a_heading_can_settle_the_order_of_day_and_month(read):
    assert hours(read(with_columns("csv", {"Start (mm/dd/yyyy)": "04/03/2020"})))[0] == 240


def test_dates_and_times_as_a_spreadsheet_types_them(read):
    midnight = datetime.fromisoformat("2020-03-24")
    columns = {"Start Date": date(2020, 3, 24), "Start Time": time(2), "End Date": midnight}
    assert hours(read(with_columns("xlsx", columns | {"End Time": time(20)}))) == (2, 20)


def test_a_second_row_of_headings_tells_dates_from_times(read):
    content = "name,lat,lon,Start,,End,\n,,,Date,Time,Date,Time\n"
    assert hours(read(content + "A,1,2,2020-03-24,02:00,2020-03-24,20:00")) == (2, 20)


@pytest.mark.parametrize(
    ("columns", "span", "words"),
    [
        ({"from": "2020-03-24", "to": "2020-03-24"}, (0, 24), "read as 24:00"),
        ({"window": "2020-03-24/26"}, (0, 48), "read as 00:00"),
        ({"date": "2020-03-24", "start": "22:00", "end": "02:00"}, (22, 26), "the next day"),
        ({"Start (UTC)": "2020-03-24 02:00", "tz": "+8"}, (2, INF), "'tz': .* is not used"),
    ],
)
def test_assumptions_about_times_are_announced(read, columns, span, words):
    with pytest.warns(UserWarning, match=words):
        assert hours(read(with_columns("csv", columns))) == span


def test_a_whole_day_is_23_hours_when_the_clocks_go_forward(read):
    columns = {"from": "2020-03-29", "to": "2020-03-29", "tz": "Europe/Paris"}
    first, last = hours(read.warned(with_columns("csv", columns))[0])
    assert last - first == 23


def test_a_lone_date_is_a_whole_day_only_if_chosen(read):
    content = with_columns("csv", {"Date": "2020-03-25"})
    assert hours(read.warned(content)[0]) == (-INF, INF)
    assert hours(read(content, "[reading]\ncolumns.date = 'Date'")) == (24, 48)


def test_an_empty_zone_and_a_zone_in_a_title_are_announced(read):
    rows = "name,lat,lon,start,tz\nA,1,2,2020-03-24 02:00,\nB,1,2,2020-03-24 02:00,+1"
    assert "line 2, column 'tz': '' is empty" in read.warned(rows)[1]
    titled = "All times are local (UTC+8)\n" + with_columns("csv", LOCAL)
    assert "'All times are local (UTC+8)' is not used" in read.warned(titled)[1]


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (LOCAL | {"timezone": "CST"}, "'timezone': 'CST' has a time zone that is not known"),
        (LOCAL | {"timezone": "Asia/Atlantis"}, "not known"),
        ({"start": "2020-03-29 02:30", "tz": "Europe/Paris"}, "is skipped"),
        ({"start": "2020-10-25 02:30", "tz": "Europe/Paris"}, "happens twice"),
        ({"Start Time": "02:00"}, "'02:00' has no date"),
        ({"Start Date": TWO, "Start Time": "03:00"}, "a second time of day"),
        ({"datetime": f"{TWENTY}/{TWO}"}, "ends before it starts"),
        ({"datetime": f"{TWO}/2020-02-30T00:00Z"}, "is no date"),
        ({"datetime": f"../{TWO}", "earliest": TWENTY}, "leaves no time"),
    ],
)
def test_times_that_cannot_be_read(read, columns, words):
    assert words in read.refusal(with_columns("csv", columns))


def span(begin="", end=""):
    return f"<TimeSpan><begin>{begin}</begin><end>{end}</end></TimeSpan>"


def test_a_placemark_has_its_own_time_span_or_its_folders(read):
    targets = read(
        files.kml(
            f"<Folder>{span(TWO, TWENTY)}",
            files.placemark(name="inherits"),
            files.placemark(span(TWENTY), name="own"),
            "</Folder>",
            files.placemark(f"<LookAt><gx:{span(TWO)[1:-9]}gx:TimeSpan></LookAt>", name="camera"),
            files.placemark(span("2020", "2020-03"), name="month"),
        )
    )
    assert (targets.earliest_s / HOUR).tolist() == [2, 20, -INF, -83 * 24]
    assert (targets.latest_s / HOUR).tolist() == [20, INF, INF, 8 * 24]


@pytest.mark.parametrize(
    "content",
    [
        files.geojson(files.feature(window={"start": TWO, "end": TWENTY})),
        files.geojson(files.feature(datetime=[TWO, TWENTY])),
        files.geojson(files.feature() | {"time": {"interval": [TWO, TWENTY]}}),
        files.geojson(files.feature(), datetime=f"{TWO}/{TWENTY}"),
        files.geojson(
            files.feature(start=TWO, end=TWENTY), files.feature(name="B", start_date=TWO)
        ),
    ],
    ids=["nested", "list", "beside the properties", "of the collection", "two spellings"],
)
def test_times_wherever_geojson_keeps_them(read, content):
    targets = read(content)
    assert hours(targets) == (2, 20)
    assert targets.earliest_s[-1] == 2 * HOUR


def test_defaults_give_times_to_rows_that_have_none(read):
    targets = read(f"id,lat,lon,latest\nA,1,1,\nB,1,1,{TWENTY}", f"latest = {TWO}")
    assert targets.latest_s.tolist() == [2 * HOUR, 20 * HOUR]
