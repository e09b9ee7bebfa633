"""What each subcommand of `fuzzrel` does. Each returns the text to print."""

import json
import math
import sys
from argparse import Namespace
from collections.abc import Callable, Mapping
from pathlib import Path

from fuzzrel.api import analyze as analyzed
from fuzzrel.core import digits
from fuzzrel.core.errors import listing, refusal, suggestion
from fuzzrel.core.files import reason
from fuzzrel.editing.clipboard import with_parts
from fuzzrel.importers.open_psa.definitions import read_files
from fuzzrel.importers.open_psa.importing import imported
from fuzzrel.importers.tables import old_life_table as life_table
from fuzzrel.importers.tables import parts_list
from fuzzrel.importers.tables.old_table import DECIMALS, Roles, Table, Vocabulary
from fuzzrel.importers.tables.sheets import SEPARATORS, read_sheets
from fuzzrel.modelling.scope import Scope
from fuzzrel.models.life_data.fit import Fit, Observations
from fuzzrel.project.file import json_schema, load, save
from fuzzrel.project.schema import Project, Summary
from fuzzrel.reporting.plain_text import summary


def _json(data: object) -> str:
    sys.set_int_max_str_digits(0)  # a count of minimal sets can have thousands of digits
    return json.dumps(data, allow_nan=False)


def analyze(options: Namespace) -> str:
    project = load(options.file)
    if options.target is not None:
        if not math.isfinite(options.target):
            raise refusal(("analysis", "target_reliability"), "it must be above 0 and below 1")
        project = project.replace(analysis=project.analysis.replace(target_reliability=options.target))
    if options.summary is not None:
        project = project.replace(analysis=project.analysis.replace(summary=Summary(component=options.summary or None)))
    results = analyzed(project, sets=options.sets, importance=options.importance)
    return _json(results.to_dict()) if options.json else summary(results)


def _table(options: Namespace, vocabulary: Vocabulary) -> Table:
    sheets = {s.name: s for s in read_sheets(options.file, options.encoding, SEPARATORS.get(options.separator))}
    if options.sheet is None and len(sheets) > 1:
        raise refusal((), f"the workbook has the sheets {listing(sheets)}; say which to read (--sheet)")
    if options.sheet is not None and options.sheet not in sheets:
        raise refusal((), f'there is no sheet "{options.sheet}" with data{suggestion(options.sheet, sheets)}')
    return Table(sheets[options.sheet or next(iter(sheets))], vocabulary, DECIMALS.get(options.decimal))


def _roles(options: Namespace, table: Table, known: Mapping[str, str], guess: Callable[[Table], Roles]) -> Roles:
    """The column for each role. Those given as options come first, and the rest are guessed from the table."""
    given = {role: getattr(options, role) for role in known if getattr(options, role) is not None}
    chosen = {role: table.column_named(name) for role, name in given.items() if name}
    guessed = {
        role: column for role, column in guess(table).items() if role not in given and column not in chosen.values()
    }
    return guessed | chosen


def fit(options: Namespace) -> str:
    table = _table(options, life_table.VOCABULARY)
    roles = _roles(options, table, life_table.ROLES, life_table.guess_roles)
    life_table.require_settled(table, roles, {role for role in life_table.ROLES if getattr(options, role) is not None})
    read = life_table.life_table(table, roles, options.one_means)
    data = Observations(read.rows, (), Scope({}))
    best = Fit(data, options.distribution).summary
    if options.json:
        counts = {"failures": data.failures, "units": data.units}
        return _json(
            {"parameters": best.parameters, "log_likelihood": best.log_likelihood, **counts, "notes": read.notes}
        )
    lines = [f"{name} = {digits.plain(value)}" for name, value in best.parameters.items()]
    figures = f"log-likelihood = {digits.plain(best.log_likelihood)}"
    return "\n".join([f"Read {' '.join(read.notes)}", "", f"Best {options.distribution} fit:", *lines, figures])


def parts(options: Namespace) -> str:
    table = _table(options, parts_list.VOCABULARY)
    read = parts_list.parts_list(
        table, _roles(options, table, parts_list.ROLES, parts_list.guess_roles), options.quantity
    )
    _write(
        with_parts(Project(title=options.file.stem), read.components, in_series=True), options.output, [options.file]
    )
    return "\n".join(read.notes)


def import_tree(options: Namespace) -> str:
    project = imported(read_files(options.trees), options.mission_time, options.top)
    _write(project, options.output, options.trees)
    return project.notes


def schema(options: Namespace) -> str:
    return json.dumps(json_schema(), indent=2, ensure_ascii=False)


def _write(project: Project, path: Path, sources: list[Path]) -> None:
    if path.resolve() in [source.resolve() for source in sources]:
        raise refusal((), "the project would overwrite the file that it is made from")
    try:
        save(project, path)
    except OSError as error:
        raise refusal((), f"{path} cannot be written: {reason(error)}") from None
