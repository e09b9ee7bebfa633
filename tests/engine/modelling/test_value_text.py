"""Values as people type them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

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
