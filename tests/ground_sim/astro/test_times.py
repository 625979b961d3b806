import pytest

from ground_sim.astro.times import format_time, parse_time


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2020-03-24T04:00:00Z", "2020-03-24T04:00:00.000Z"),
        ("2020-03-24 12:00:00.25+08:00", "2020-03-24T04:00:00.250Z"),
        (" 2020-03-24t04:00:00.0004z", "2020-03-24T04:00:00.000Z"),
        ("2020-12-31T23:59:59.9996", "2021-01-01T00:00:00.000Z"),
    ],
)
def test_times_come_out_in_utc_to_the_nearest_millisecond(text, expected):
    assert format_time(parse_time(text)) == expected


@pytest.mark.parametrize("text", ["noon", "", "0001-01-01T00:00:00+08:00"])
def test_what_is_not_a_time_is_a_value_error(text):
    with pytest.raises(ValueError, match=r"isoformat|range"):
        parse_time(text)
