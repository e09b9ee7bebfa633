"""`fuzzrel parts`: its flags, and the project that it makes from a parts list."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from fuzzrel.cli.table_flags import add_table, choices_of, chosen_sheet
from fuzzrel.core.digits import counted
from fuzzrel.core.errors import ProjectError, listing, refusal
from fuzzrel.importers.tables.parts_columns import ROLES, VOCABULARY
from fuzzrel.importers.tables.parts_list import MODES, RATE_OF, read_parts
from fuzzrel.importers.tables.parts_merging import EXISTING, with_parts
from fuzzrel.importers.tables.parts_units import QUANTITIES
from fuzzrel.importers.tables.table import Table
from fuzzrel.project.file import load
from fuzzrel.project.schema import Project

_SINGLE_ROLES = {role: title for role, title in ROLES.items() if role != "factor"}


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("-o", "--output", required=True, type=Path, metavar="FILE", help="the project to write")
    command.add_argument("--into", type=Path, metavar="FILE", help="start from this project")
    command.add_argument("--existing", choices=EXISTING, help="for the parts that it already has")
    command.add_argument("--quantity", choices=QUANTITIES, help="what the values are")
    command.add_argument(
        "--unit-means", action="append", default=[], metavar="TEXT=UNIT", help="for a unit written in the cells"
    )
    command.add_argument("--modes", choices=MODES, help="count a part's rate once, or add those of its failure modes")
    command.add_argument("--rate-of", choices=RATE_OF, help="whether a rate is one piece's or its whole row's")
    command.add_argument("--factor", action="append", default=[], metavar="COLUMN", help="multiplies the rate")
    add_table(command, _SINGLE_ROLES)


def project_from(options: Namespace) -> tuple[Project, list[str]]:
    """With the lines that say how the list was read."""
    try:
        project = load(options.into) if options.into else Project(title=options.file.stem)
    except ProjectError as error:
        raise refusal((), f"{options.into} cannot be opened: {error}") from None
    answers = {"unit": options.quantity, "modes": options.modes, "rate of": options.rate_of}
    for meaning in options.unit_means:
        written, _, unit = meaning.rpartition("=")
        answers[f"unit {written}"] = unit
    sheet = chosen_sheet(options, read_parts)
    choices = choices_of(options, sheet, VOCABULARY, _SINGLE_ROLES, answers)
    factors = {Table(sheet, VOCABULARY, choices).column_named(name): "factor" for name in options.factor}
    choices = replace(choices, roles={**choices.roles, **factors}, time_unit=project.time_unit)
    reading = read_parts(sheet, choices)
    parts = reading.settled()
    used = [
        f"{ROLES[column.role]}: {column.heading or f'column {number}'}"
        for number, column in enumerate(reading.columns, 1)
        if column.role in ROLES
    ]
    lines = [f"Read {reading.counts}", f"{'; '.join(used)}.", *reading.notes]
    if known := [f'"{name}"' for name in parts.components if name in project.components]:
        if not options.existing:
            cause = f"the project already has {listing(known, most=3)}; say what becomes of them"
            raise refusal((), f"{cause} (--existing update, keep or copy)")
        done = {"update": "updated", "keep": "left unchanged", "copy": "added again"}[options.existing]
        lines.append(f"{counted(len(known), 'component')} of the same name: {done}.")
    lines += [f"Warning: {warning}" for warning in reading.warnings]
    return with_parts(project, *parts, existing=options.existing or "update"), lines
