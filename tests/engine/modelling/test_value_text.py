"""Values as people type them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzrel.core.digits import plain
from fuzzrel.modelling.value_text import from_points, read_value, write_value


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("1000", "1000"),
        ("0,5", "0.5"),
        ("1,200.5", "1200.5"),
        ("900..1100", "900 .. 1100"),
        ("0,9 .. 0,95 .. 0,99", "0.9 .. 0.95 .. 0.99"),
        ("(900, 1000, 1200)", "900 .. 1000 .. 1200"),
        ("1000 ± 10%", "900 .. 1000 .. 1100"),
        ("0.3 +- 0.1", "0.2 .. 0.3 .. 0.4"),
        ("1 .. 2 .. 3 .. 4", "1 .. 2 .. 3 .. 4"),
        ("3 failures in 5000", "3 failures in 5000 at 95%"),
        ("2 * base", "2 * base"),
        ("1/1000", "1/1000"),
    ],
)
def test_typed_values(typed, read):
    assert write_value(read_value(typed)) == read


@pytest.mark.parametrize(
    ("typed", "words"),
    [("0.4/0.5/0.6", "did you mean"), ("900-1100", "did you mean"), ("1,200", "1200 or as 1.2"), ("3 .. 2", "order")],
)
def test_doubtful_values_get_a_question(typed, words):
    with pytest.raises(ValueError, match=words):
        read_value(typed)


@given(st.lists(st.floats(-1e30, 1e30), min_size=2, max_size=4))
def test_written_values_read_back(points):
    value = from_points(sorted(points))
    assert read_value(write_value(value)) == value


@given(
    st.lists(st.integers(-99999, 99999), min_size=1, max_size=4, unique=True).map(sorted),
    st.sampled_from(["..", " .. "]),
    st.sampled_from(".,"),
)
def test_generated_points_are_read(hundredths, between, decimal_mark):
    points = tuple(number / 100 for number in hundredths)
    value = read_value(between.join(f"{point:.2f}".replace(".", decimal_mark) for point in points))
    if len(points) == 1:
        assert value == points[0]
    else:
        assert getattr(value, {2: "interval", 3: "triangular", 4: "trapezoidal"}[len(points)]) == points


@given(st.integers(1, 9999), st.integers(1, 99), st.sampled_from(["±", " ± ", " +- "]), st.sampled_from(["", "%"]))
def test_generated_tolerances_are_read(centre, spread, sign, percent):
    width = centre * spread / 100 if percent else spread
    value = read_value(f"{centre}{sign}{spread}{percent}")
    assert value.triangular == pytest.approx((centre - width, centre, centre + width))


@given(st.integers(0, 500), st.integers(1, 10**7), st.integers(50, 99))
def test_generated_test_results_are_read(failures, exposure, percent):
    read = read_value(f"{failures} failures in {exposure} at {percent}%").test
    assert (read.failures, read.exposure, read.confidence) == (failures, exposure, pytest.approx(percent / 100))


@pytest.mark.parametrize(
    ("typed", "with_point", "with_comma"),
    [
        ("50,000", "50000", "50000"),
        ("1,200", "1200", "1.2"),
        ("1.234", "1.234", "1.234"),
        ("0,125", "0.125", "0.125"),
        ("1,200,000", "1200000", "1200000"),
        ("1,100 .. 1,250", "1100 .. 1250", "1.1 .. 1.25"),
        ("2,000 ± 10%", "1800 .. 2000 .. 2200", "1800 .. 2000 .. 2200"),
        ("0.999\u00a0877\u00a01", "0.9998771", "0.9998771"),
        ("max(1,200)", "max(1,200)", "max(1,200)"),
    ],
)
def test_the_locale_settles_a_lone_comma(typed, with_point, with_comma):
    assert [write_value(read_value(typed, mark)) for mark in ".,"] == [with_point, with_comma]


def test_a_point_before_zeros_is_a_question_where_it_marks_thousands():
    assert read_value("50.000", ".") == 50
    with pytest.raises(ValueError, match="50000 or as 50"):
        read_value("50.000", ",")


@given(st.floats(1e-12, 1e12))
def test_printed_numbers_read_back(x):
    assert read_value(plain(x), ".") == pytest.approx(x, rel=1e-5, abs=0)
    assert read_value(write_value(x), ",") == x
