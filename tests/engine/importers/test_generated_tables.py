"""Valid tables, made at random and saved in many ways, must be read with every value right."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from builders import normal, workbook
from fuzzrel.importers.tables import life_table, parts_list
from fuzzrel.importers.tables.pasted import pasted_numbers, pasted_variables
from fuzzrel.importers.tables.sheets import sheets_in
from fuzzrel.modelling.units import parse_unit
from fuzzrel.modelling.values import without_unit

# Two decimals, since three could be taken for thousands and would rightly bring a question.
amounts = st.integers(1, 10**7).map(lambda hundredths: hundredths / 100)
triangles = st.lists(amounts, min_size=3, max_size=3, unique=True).map(sorted)
# No semicolons: with one in every name, the separator of a comma-separated file has to be given.
part_names = st.from_regex(r"[A-Z][a-zäß]{1,6}[ ,-][A-Z][0-9]", fullmatch=True)


def saved(data, heads, rows, folder):
    """The bytes of a workbook or a text file that holds the table, with its columns in any order."""
    order = data.draw(st.permutations(range(len(heads))))
    table = [[row[column] for column in order] for row in (heads, *rows)]
    separator, mark = data.draw(st.sampled_from([",.", ";,", ";.", "\t.", "\t,", "|.", (None, None)]))
    if separator is None:
        workbook(folder / "a.xlsx", Data=table)
        return (folder / "a.xlsx").read_bytes()
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=data.draw(st.sampled_from(["\n", "\r\n"])))
    for row in table:
        writer.writerow(f"{cell:.2f}".replace(".", mark) if isinstance(cell, float) else cell for cell in row)
    return text.getvalue().encode(data.draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])))


@given(
    data=st.data(),
    rows=st.lists(st.tuples(amounts, st.booleans(), st.integers(1, 500)), min_size=1, max_size=8),
    states=st.sampled_from(
        [("state", "F", "S"), ("Status", "failed", "suspended"), ("event", 1, 0), ("censored", 0, 1)]
    ),
)
def test_life_tables(tmp_path, data, rows, states):
    head, failed, running = states
    cells = [(time, failed if has_failed else running, count) for time, has_failed, count in rows]
    sheet = sheets_in(saved(data, ["time", head, "count"], cells, tmp_path))[0]
    read = life_table.read_life_data(sheet).settled().rows
    assert [(row.time, row.state == "failed", row.count) for row in read] == rows


@given(
    data=st.data(),
    parts=st.dictionaries(part_names, triangles, min_size=1, max_size=6),
    quantity=st.sampled_from([("MTBF", "mean", 1), ("rate", "rate", 1), ("FPMH", "rate", 1e-6), ("FIT", "rate", 1e-9)]),
)
def test_parts_lists(tmp_path, data, parts, quantity):
    unit, field, factor = quantity
    heads = ["Part", f"Low {unit}", f"Likely {unit}", f"High {unit}"]
    content = saved(data, heads, [(name, *points) for name, points in parts.items()], tmp_path)
    read = parts_list.read_parts(sheets_in(content)[0]).settled().components
    assert list(read) == list(parts)
    for name, points in parts.items():
        value = getattr(read[name], field)
        size = parse_unit(value.unit).factor if factor != 1 else 1
        assert size == pytest.approx(factor, rel=1e-12, abs=0)
        assert without_unit(value).triangular == pytest.approx(points, rel=1e-12, abs=0)


@given(st.lists(amounts, min_size=1, max_size=8), st.sampled_from(["\n", "\r\n", "\t"]))
def test_pasted_numbers(numbers, between):
    assert pasted_numbers(between.join(f"{number:.2f}" for number in numbers)) == numbers


@given(st.dictionaries(st.from_regex(r"[a-zσ]{1,5}_[0-9]", fullmatch=True), st.tuples(amounts, amounts), min_size=1))
def test_pasted_variables(variables):
    text = "\n".join(f"{name}\tnormal\t{mean:.2f}\t{std:.2f}" for name, (mean, std) in variables.items())
    read = {name: found.model_dump(mode="json", exclude_none=True) for name, found in pasted_variables(text).items()}
    assert read == {name: normal(mean, std) for name, (mean, std) in variables.items()}
