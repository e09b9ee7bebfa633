"""The `fuzzrel` command."""

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from fuzzrel import digits
from fuzzrel.analysis import wording
from fuzzrel.analysis.results import Results
from fuzzrel.analysis.run import analyze
from fuzzrel.errors import ProjectError
from fuzzrel.project.file import load
from fuzzrel.version import __version__

BAD_INPUT = 2
_SETS_SHOWN = 20


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        print(options.run(options), flush=True)
    except ProjectError as error:
        return complain(options.file, error)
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
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    command = commands.add_parser("analyze", help="print a project's results")
    command.add_argument("file", type=Path, metavar="FILE", help="a .fuzzrel project")
    command.add_argument("--json", action="store_true", help="print every result as JSON")
    command.add_argument("--sets", action="store_true", help="add the minimal safe sets and cut sets")
    command.set_defaults(run=_analyze)
    return parser


def _analyze(options: argparse.Namespace) -> str:
    results = analyze(load(options.file), sets=options.sets)
    return _json(results.to_dict()) if options.json else _summary(results)


def _json(data: object) -> str:
    sys.set_int_max_str_digits(0)  # a count of minimal sets can have thousands of digits
    return json.dumps(data, allow_nan=False)


def _summary(results: Results) -> str:
    system = results.system
    figures = [f"{name}: {text}" for name, text in wording.key_figures(results)]
    parts = [results.project.title, "\n".join([wording.headline(results), *figures])]
    parts.append(_aligned(wording.cut_table(results, system)))
    for kind, sets in (("safe", system.minimal_safe_sets), ("cut", system.minimal_cut_sets)):
        if sets:
            lines = [f"  {wording.text_of(row[1])}" for row in wording.sets_table(sets, _SETS_SHOWN).rows]
            parts.append("\n".join([wording.sets_caption(sets, kind, len(lines)), *lines]))
    parts.append("\n".join(f"Warning: {warning}" for warning in results.warnings))
    return "\n\n".join(filter(None, parts)).replace(digits.GAP, " ")


def _aligned(table: wording.Table) -> str:
    rows = [list(table.heads), *([wording.text_of(cell) for cell in row] for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)
