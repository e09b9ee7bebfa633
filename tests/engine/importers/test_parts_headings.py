import pytest

from fuzzrel.importers.tables.old_table import Table
from fuzzrel.importers.tables.parts_list import VOCABULARY, guess_quantity, guess_roles
from fuzzrel.importers.tables.sheets import Row, Sheet


@pytest.mark.parametrize(
    ("heading", "quantity"),
    [
        ("Failure rate (FITs)", "fit"),
        ("FITs", "fit"),
        ("Failure rate per billion hours", "fit"),
        ("MTBF (million hours)", None),
        ("MTBF", "mtbf"),
    ],
)
def test_a_scale_in_a_heading_is_read_or_asked_about(heading, quantity):
    sheet = Sheet(name="", rows=[Row(1, ["Part", heading]), Row(2, ["Pump", "120"])], separator=",")
    table = Table(sheet, VOCABULARY)
    assert guess_quantity(table, guess_roles(table)) == quantity
