"""The refusals that are quick to provoke. tests/benchmarks/limits.py tries every size at its real limit."""

import pytest

import sizes
from fuzzrel.cli import main
from fuzzrel.core.job import Cancelled, Job, running
from fuzzrel.importers.tables import life_table
from fuzzrel.importers.tables.sheets import from_text
from fuzzrel.importers.tables.table import Table


def complaint(text, path, capsys):
    path.write_text(text)
    arguments = {
        ".fuzzrel": ["analyze", path],
        ".csv": ["fit", path, "--distribution", "weibull"],
        ".xml": ["import", path, "-o", path.with_suffix(".fuzzrel")],
    }
    assert main(list(map(str, arguments[path.suffix]))) == 2
    return capsys.readouterr().err


@pytest.mark.parametrize(
    "name",
    [
        "formula_length",
        "formula_depth",
        "samples",
        "table_columns",
        "standby",
        "times",
        "alphas",
        "xml_depth",
        "nesting",
    ],
)
def test_a_size_past_its_limit_is_refused(name, tmp_path, capsys):
    size = sizes.SIZES[name]
    assert size.refusal in complaint(size.text(size.outside), tmp_path / f"input{size.suffix}", capsys)


@pytest.mark.parametrize(
    ("name", "limits", "words"),
    [
        ("blocks", ["analysis.assembly.MAX_BLOCKS", "structure.network.MAX_BLOCKS"], "50 blocks"),
        ("chained_variables", ["modelling.scope.MAX_COPIED_STEPS"], "50 steps"),
        ("life_table", ["models.life_data.rows.MAX_ROWS"], "50 rows"),
        ("fuzzy_life_rows", ["models.life_data.rows.MAX_FUZZY_ROWS"], "50 may be fuzzy"),
        ("table_rows", ["importers.tables.rows.MAX_ROWS"], "50 rows"),
    ],
)
def test_a_size_past_a_lowered_limit_is_refused_once(name, limits, words, tmp_path, capsys, monkeypatch):
    for limit in limits:
        monkeypatch.setattr(f"fuzzrel.{limit}", 50)
    size = sizes.SIZES[name]
    assert complaint(size.text(51), tmp_path / f"input{size.suffix}", capsys).count(words) == 1


def test_each_step_of_reading_a_table_can_be_cancelled():
    text = sizes.life_table(5)
    sheet = from_text(text)
    job = Job()
    job.cancel.set()
    for step in (
        lambda: from_text(text),
        lambda: Table(sheet, life_table.VOCABULARY),
        lambda: life_table.read_life_data(sheet),
    ):
        with running(job), pytest.raises(Cancelled):
            step()
