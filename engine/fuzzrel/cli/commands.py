"""What each subcommand of `fuzzrel` does. Each returns the text to print."""

import json
import math
import sys
from argparse import Namespace
from pathlib import Path

from fuzzrel.analysis.comparison.run import in_design
from fuzzrel.api import analyze as analyzed
from fuzzrel.api import compare as compared
from fuzzrel.api import optimize as optimized
from fuzzrel.cli.parts import project_from
from fuzzrel.cli.table_flags import choices_of, chosen_sheet, life_answers
from fuzzrel.core import digits
from fuzzrel.core.errors import ProjectError, refusal
from fuzzrel.core.files import reason
from fuzzrel.editing.slots import with_design_drawn
from fuzzrel.importers.fault_trees import read_fault_tree
from fuzzrel.importers.tables import life_table
from fuzzrel.modelling.scope import Scope
from fuzzrel.models.life_data.fit import Fit, Observations
from fuzzrel.project.file import json_schema, load, save
from fuzzrel.project.schema import Project, Summary
from fuzzrel.reporting.allocation_wording import allocation_text
from fuzzrel.reporting.comparison import comparison_text
from fuzzrel.reporting.plain_text import summary


def _json(data: object) -> str:
    sys.set_int_max_str_digits(0)  # a count of minimal sets can have thousands of digits
    return json.dumps(data, allow_nan=False)


def analyze(options: Namespace) -> str:
    project = load(options.file)
    project = project.replace(analysis=project.analysis.replace(**_targets(options)))
    if options.summary is not None:
        project = project.replace(analysis=project.analysis.replace(summary=Summary(component=options.summary or None)))
    results = analyzed(project, sets=options.sets, importance=options.importance, failure_rate=options.failure_rate)
    return _json(results.to_dict()) if options.json else summary(results)


def _targets(options: Namespace) -> dict[str, float | None]:
    """The targets that the flags set, by their fields in the project."""
    targets = {} if options.target is None else {"target_reliability": options.target}
    with_repair = {"target_availability": options.availability, "target_pfd": options.pfd, "target_sil": options.sil}
    if any(target is not None for target in with_repair.values()):
        targets |= with_repair  # the strictest of these three is judged, so none of the file's may stay
    for field, target in targets.items():
        if target is not None and not math.isfinite(target):
            raise refusal(("analysis", field), "it must be above 0 and below 1")
    return targets


def compare(options: Namespace) -> str:
    with in_design(f"A ({options.a})"):
        a = load(options.a)
    with in_design(f"B ({options.b})"):
        b = load(options.b)
    found = compared(a, b)
    return _json(found.to_dict()) if options.json else f"A: {options.a}\nB: {options.b}\n\n{comparison_text(found)}"


def optimize(options: Namespace) -> str:
    project = load(options.file)
    found = optimized(project)
    if options.output:
        _write(with_design_drawn(project, found.best.design), options.output, [options.file])
    return _json(found.to_dict()) if options.json else allocation_text(found)


def fit(options: Namespace) -> str:
    sheet = chosen_sheet(options, life_table.read_life_data)
    choices = choices_of(options, sheet, life_table.VOCABULARY, life_table.ROLES, life_answers(options))
    reading = life_table.read_life_data(sheet, choices)
    read, notes = reading.settled(), [reading.counts, *reading.notes]
    notes += [f"Warning: {warning}" for warning in reading.warnings]
    try:
        data = Observations(read.rows, (), Scope({}))
        best = Fit(data, options.distribution).summary
    except ProjectError as error:
        raise ProjectError(*map(read.in_file, error.problems)) from None
    if options.json:
        counts = {"failures": data.failures, "units": data.units}
        return _json({"parameters": best.parameters, "log_likelihood": best.log_likelihood, **counts, "notes": notes})
    lines = [f"{name} = {digits.plain(value)}" for name, value in best.parameters.items()]
    figures = f"log-likelihood = {digits.plain(best.log_likelihood)}"
    return "\n".join([f"Read {' '.join(notes)}", "", f"Best {options.distribution} fit:", *lines, figures])


def parts(options: Namespace) -> str:
    project, lines = project_from(options)
    _write(project, options.output, [options.file])
    return "\n".join(lines)


def import_tree(options: Namespace) -> str:
    project = read_fault_tree(options.trees).imported(options.mission_time, options.top, options.repair)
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
