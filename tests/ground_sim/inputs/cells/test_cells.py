from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ground_sim.inputs.cells.dates import parse_time
from ground_sim.inputs.cells.numbers import parse_coordinate, parse_quantity
from ground_sim.inputs.cells.units import UNITS


@pytest.mark.parametrize(
    "text",
    [
        *("-35.21", "−35,21", "35.21°S", "35.21 s", "S35.21", "35.21º South", "－３５．２１"),
        *("35°12'36\"S", "35° 12′ 36″ S", "-35 12 36", "35:12:36S", "S 35°12.6'", "35°12'36''S"),
        *("35d12m36sS", "35d12m36S", "南纬35度12分36秒", "-3.521e1", "-35°12’36,0”"),
    ],
)
def test_spellings_of_one_latitude(text):
    assert parse_coordinate(text, "NS") == -35.21


def test_sign_covers_minutes_and_small_s_after_minutes_is_seconds():
    assert parse_coordinate("-0°30'", "NS") == -0.5
    assert parse_coordinate("35d12m36s", "NS") == 35.21


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("35.2E", "swapped"),
        ("-35.2S", "twice"),
        ("N35S", "twice"),
        ("35°61'", "60 or more"),
        *[(text, "not a coordinate") for text in ("35.5°30'", '35°30"', "30'", "nan", "1_0")],
        *[(text, "not a coordinate") for text in ("35.2 120.1", "35.123.456", "N", "1 2 3 4")],
    ],
)
def test_doubtful_latitudes_are_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_coordinate(text, "NS")


@pytest.mark.parametrize(
    ("text", "decimal", "number"),
    [
        *[(text, None, 1234.5) for text in ("1,234.5", "1.234,5", "1\xa0234,5", "1'234.5")],
        *[("1,234", ",", 1.234), ("1,234", ".", 1234), ("1.234", ",", 1234)],
        *[("1.234", None, 1.234), ("0,125", None, 0.125), ("2 min", None, 120), ("1e1s", None, 10)],
    ],
)
def test_quantities(text, decimal, number):
    assert parse_quantity(text, decimal, UNITS["duration_s"]) == number


@pytest.mark.parametrize("text", ["1,234", "1,2,3", "12 34", "inf", "5 kg", "5%", "1_000"])
def test_doubtful_quantities_are_refused(text):
    with pytest.raises(ValueError, match=r"not a number|decimals or thousands"):
        parse_quantity(text, None, UNITS["duration_s"])


@pytest.mark.parametrize(
    "text",
    [
        *("2020-03-04T17:06:00Z", "2020-03-04 17:06", "2020/3/4 17:06:00,000", "20200304T170600Z"),
        *("2020-03-05T01:06+08:00", "2020-03-04 12:06 -0500", "2020-03-05 01:06 UTC+8"),
        *("2020-064T17:06:00", "2020:03:04:17:06:00.000", "2020年3月4日 17时06分"),
        *("4 Mar 2020 17:06:00.000000000", "March 4th, 2020 at 5:06 p.m.", "04-MAR-20 17:06"),
        *("Wed, 04 Mar 2020 17:06:00 GMT", "04.03.2020 17:06", "4/3/20 5:06 PM"),
    ],
)
def test_spellings_of_one_time(text):
    assert parse_time(text, "day-first", 2020) == datetime(2020, 3, 4, 17, 6, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("04/03/2020 17:06", "day or its month first"),
        ("20/03/21 17:06", "year first or last"),
        ("4 Mar 87", "two-digit year"),
        ("29:07.3", "lost its date"),
        ("2020-02-30", "no date"),
        ("2021-366", "its year has not"),
        ("2020-03-04 24:01", "no time of day"),
        ("2020-03-04 13:00 pm", "no time of day"),
        ("2020-03-04 17:06 CST", "time zone"),
        *[(text, "not a date") for text in ("43894.7", "4 March", "2020-03-04+08:00", "2020-03")],
    ],
)
def test_doubtful_times_are_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_time(text, None, 2020)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.datetimes(datetime(1960, 1, 1), datetime(2190, 1, 1), timezones=st.just(UTC)),  # noqa: DTZ001
    st.sampled_from(["%Y-%jT%H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p", "%d %b %Y %H:%M:%S.%f"]),
)
def test_any_time_comes_back(time, layout):
    assert parse_time(time.strftime(layout), "month-first") == time


@pytest.mark.parametrize("text", ["Mar 4 2020 5pm", "2020-03-04 5 P.M.", "4 Mar 2020 at 5 pm UTC"])
def test_an_hour_needs_no_minutes_beside_am_or_pm(text):
    assert parse_time(text) == parse_time("2020-03-04T17:00:00Z")
