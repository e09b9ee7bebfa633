"""Values typed with their units."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzrel.modelling.typed_units import ProjectUnit, in_project_unit, read_times, read_with_unit
from fuzzrel.modelling.value_text import from_points, write_value
from fuzzrel.modelling.values import WithUnit

TIME, RATE, SLOPE, NUMBER, ANY = (ProjectUnit("h", dimension) for dimension in (1, -1, -2, 0, None))


@pytest.mark.parametrize(
    ("typed", "expected", "kept", "converted"),
    [
        ("5 years", TIME, "5 years", "43,800 h"),
        ("5000h", TIME, "5000 h", ""),
        ("50,000 h", ProjectUnit("years", 1), "50000 h", "5.70776 years"),
        ("1.5e3 min", TIME, "1500 min", "25 h"),
        ("2 million hours", TIME, "2 million hours", "2,000,000 h"),
        ("1 year .. 2 years", TIME, "1 .. 2 years", "8,760 .. 17,520 h"),
        ("10 ± 2 days", TIME, "10 ± 2 days", "192 .. 240 .. 288 h"),
        ("(1, 2, 3) days", TIME, "1 .. 2 .. 3 days", "24 .. 48 .. 72 h"),
        ("(2 * base) days", TIME, "(2 * base) days", "(2 * base) × 24 h"),
        ("120 FIT ± 30%", RATE, "120 FIT ± 30%", "8.4e-8 .. 1.2e-7 .. 1.56e-7 per h"),
        ("120 +- 30% FIT", RATE, "120 FIT ± 30%", "8.4e-8 .. 1.2e-7 .. 1.56e-7 per h"),
        ("120 FIT +/- 30 %", RATE, "120 FIT ± 30%", "8.4e-8 .. 1.2e-7 .. 1.56e-7 per h"),
        ("80..120..200 FIT", ANY, "80 .. 120 .. 200 FIT", "8e-8 .. 1.2e-7 .. 2e-7 per h"),
        ("2.5 per million hours", RATE, "2.5 per million hours", "2.5e-6 per h"),
        ("2%/1000 h", RATE, "2 %/1000 h", "2e-5 per h"),
        ("1e-6/h", RATE, "1e-6 /h", ""),
        ("24 1/day", RATE, "24 1/day", "1 per h"),
        ("576 per day²", SLOPE, "576 per day²", "1 per h²"),
        ("5000 cycles", ProjectUnit("cycles", 1), "5000 cycles", ""),
        ("1/1000", RATE, "1/1000", ""),
        ("1/mtbf", RATE, "1/mtbf", ""),
        ("2 * base", TIME, "2 * base", ""),
        ("(a + b) / 2", TIME, "(a + b) / 2", ""),
        ("1/h", NUMBER, "1/h", ""),
        ("95%", ANY, "0.95", ""),
    ],
)
def test_typed_values(typed, expected, kept, converted):
    value = read_with_unit(typed, expected, ".")
    assert (write_value(value), in_project_unit(value, expected)) == (kept, converted)
    assert read_with_unit(kept, expected) == value


@pytest.mark.parametrize(
    ("typed", "expected", "words"),
    [
        ("95%", TIME, "percentage is not a time"),
        ("90% .. 95%", TIME, "percentage is not a time"),
        ("2%", RATE, "percentage is not a rate"),
        ("1% .. 2% per year", RATE, "percentage is not a rate"),
        ("2 ± 30%/year", RATE, "spread or of the unit"),
        ("5 years", RATE, "a rate is needed"),
        ("120 FIT", TIME, "a time is needed"),
        ("3 failures in 5000", TIME, "gives a rate"),
        ("2 h", NUMBER, "without a unit"),
        ("5 fortnights", TIME, "not known"),
        ("235 MPa", ANY, "not a known unit"),
        ("6 months .. 2 years", TIME, "one unit"),
        ("5 h", ProjectUnit("cycles", 1), "cannot be converted"),
        ("900-1100 h", TIME, "did you mean"),
    ],
)
def test_refusals_name_the_cause(typed, expected, words):
    with pytest.raises(ValueError, match=words):
        read_with_unit(typed, expected, ".")


@given(
    st.integers(1, 9999),
    st.integers(1, 99),
    st.sampled_from(["{} FIT ± {}%", "{} ± {} days", "{} %/1000 h ± {}%", "{} %/1000 h ± {}", "{} ± {} 1/h"]),
)
def test_a_spread_is_kept_as_typed(hundredths, tenths, pattern):
    typed = pattern.format(f"{hundredths / 100:g}", f"{tenths / 10:g}")
    assert write_value(read_with_unit(typed, ANY)) == typed


def test_a_lopsided_triangle_is_never_shown_as_a_spread():
    assert write_value(WithUnit(value=from_points([1, 2, 4]), unit="h", spread="percent")) == "1 .. 2 .. 4 h"


def test_a_variable_named_like_a_unit_stays_a_variable():
    assert read_with_unit("2/h", ANY, ".", ["h"]) == "2/h"
    assert read_with_unit("2/h", ANY, ".", ["b"]) == WithUnit(value=2, unit="/h")


def test_an_exposure_keeps_its_unit():
    value = read_with_unit("3 failures in 5 years at 90%", RATE)
    assert write_value(value) == "3 failures in 5 years at 90%"
    assert " .. 6.84932e-5 .. " in in_project_unit(value, RATE)  # 3 / 43,800 h


def test_lists_of_times():
    assert read_times("0,100,500", "h", ".") == (0, 100, 500)
    assert read_times("50,000", "h", ".") == (50_000,)
    assert read_times("0, 1,500 h", "h", ".") == (0, WithUnit(value=1500, unit="h"))
    with pytest.raises(ValueError, match="each time its unit"):
        read_times("1, 2, 5 years", "h", ".")


@given(
    st.lists(st.floats(-1e30, 1e30), min_size=1, max_size=4),
    st.sampled_from(["h", "years", "100 h", "FIT", "/h", "1/h", "%/1000 h", "per 10^6 h", "h-1", "per year²"]),
    st.sampled_from(".,"),
)
def test_written_values_read_back(points, unit, decimal_mark):
    value = WithUnit(value=from_points(sorted(points)) if len(points) > 1 else points[0], unit=unit)
    assert read_with_unit(write_value(value), ANY, decimal_mark) == value


@given(st.lists(st.sampled_from([*"015.,%±/()- e:", " .. ", "h", " FIT", " per ", "3 failures in "])).map("".join))
def test_any_text_is_read_or_refused(text):
    try:
        value = read_with_unit(text, ANY, ".")
    except ValueError as error:
        assert "\n" not in str(error)
    else:
        assert read_with_unit(write_value(value), ANY, ".") == value
