"""Reads the arguments of the `fuzzrel` command, runs the subcommand and prints its text or its errors."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

from fuzzrel.cli import commands, parts
from fuzzrel.cli.table_flags import add_life_answers, add_table
from fuzzrel.core.errors import ProjectError
from fuzzrel.importers.open_psa.importing import DEFAULT_MISSION_TIME
from fuzzrel.importers.tables import life_table
from fuzzrel.models.life_data.rows import FittedName
from fuzzrel.version import __version__

BAD_INPUT = 2


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        print(options.run(options), flush=True)
    except ProjectError as error:
        return complain(getattr(options, "file", None), error)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0


def complain(path: Path | None, error: ProjectError) -> int:
    for problem in error.problems:
        print(f"{path}: {problem}" if path else problem, file=sys.stderr)
    return BAD_INPUT


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="fuzzrel", description="System reliability from vague data.")
    parser.add_argument("--version", action="version", version=f"FuzzRel {__version__}")
    subcommands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = subcommands.add_parser("analyze", help="print a project's results")
    command.add_argument("file", type=Path, metavar="FILE", help="a .fuzzrel project")
    command.add_argument("--json", action="store_true", help="print every result as JSON")
    command.add_argument("--sets", action="store_true", help="add the minimal safe sets and cut sets")
    command.add_argument("--importance", action="store_true", help="add what to improve and what to measure")
    command.add_argument("--failure-rate", action="store_true", help="add the system's failure rate over time")
    command.add_argument("--target", type=float, metavar="R", help="judge this reliability at the mission time")
    command.add_argument("--availability", type=float, metavar="A", help="judge this mean availability")
    command.add_argument("--pfd", type=float, metavar="P", help="judge this PFDavg")
    command.add_argument("--sil", type=int, choices=range(1, 5), help="judge this safety integrity level")
    command.add_argument(
        "--summary", nargs="?", const="", metavar="COMPONENT", help="add closed-form fits, by default of the system"
    )
    command.set_defaults(run=commands.analyze)

    command = subcommands.add_parser("compare", help="say which of two designs is better")
    command.add_argument("a", type=Path, metavar="A", help="a project, whose mission time counts")
    command.add_argument("b", type=Path, metavar="B", help="the project to compare with it")
    command.add_argument("--json", action="store_true", help="print the comparison as JSON")
    command.set_defaults(run=commands.compare)

    command = subcommands.add_parser("optimize", help="find the best redundancy for a budget or a target")
    command.add_argument("file", type=Path, metavar="FILE", help="a .fuzzrel project with a design")
    command.add_argument("--json", action="store_true", help="print the result as JSON")
    command.add_argument("-o", "--output", type=Path, metavar="OUT", help="write the project with the design drawn in")
    command.set_defaults(run=commands.optimize)

    command = subcommands.add_parser("fit", help="fit a distribution to life data in a table")
    command.add_argument("--distribution", required=True, type=str.lower, choices=get_args(FittedName))
    command.add_argument("--json", action="store_true", help="print the fit as JSON")
    add_life_answers(command)
    add_table(command, life_table.ROLES)
    command.set_defaults(run=commands.fit)

    command = subcommands.add_parser("parts", help="make a project from a parts list, all in series")
    parts.add_flags(command)
    command.set_defaults(run=commands.parts)

    command = subcommands.add_parser("import", help="make a project from an Open-PSA or a Galileo fault tree")
    command.add_argument(
        "trees", nargs="+", type=Path, metavar="TREE", help="the .xml files of one model, or a .dft file"
    )
    command.add_argument("-o", "--output", required=True, type=Path, metavar="FILE", help="the project to write")
    command.add_argument(
        "--mission-time", type=float, default=DEFAULT_MISSION_TIME, metavar="T", help="8760 by default"
    )
    command.add_argument("--top", metavar="GATE", help="the top gate, if there are several")
    command.add_argument("--repair", action="store_true", help="make GLM and periodic-test events repaired and tested")
    command.set_defaults(run=commands.import_tree)

    subcommands.add_parser("schema", help="print the JSON Schema of a project file").set_defaults(run=commands.schema)
    return parser
