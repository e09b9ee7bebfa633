"""What heads the results in the window, the report and the command line: availability if there is repair, else R."""

from typing import NamedTuple

from fuzzrel.analysis.results import Results
from fuzzrel.reporting import measure_wording, repair_wording, wording


class Judgement(NamedTuple):
    met_for: str
    """`all`, `some` or `none` of the plausible values."""
    lines: list[str]


def headline(results: Results) -> str:
    found = results.system.with_repair
    return repair_wording.headline(results, found) if found else wording.headline(results)


def result_sentence(results: Results) -> str:
    """The headline as the report words it."""
    return f"{headline(results)}." if results.system.with_repair else wording.result_sentence(results)


def key_figures(results: Results) -> list[tuple[str, str]]:
    figures = wording.key_figures(results)
    if found := results.system.with_repair:
        return [*repair_wording.key_figures(results, found), *figures[1:]]
    return figures


def caveats(results: Results) -> list[str]:
    """What must stand beside the headline."""
    found = results.system.with_repair
    lines = [repair_wording.SIL_CAVEAT] if repair_wording.is_safety_function(results) else []
    if found and "mean_unavailability" in found.searched_locally:
        lines.append("The range was searched one unknown at a time, so the true one may be wider.")
    return lines


def verdicts(results: Results) -> list[Judgement]:
    """One for each requirement that has been judged."""
    system, found = results.system, []
    if system.with_repair and (judged := system.with_repair.requirement):
        found.append(Judgement(judged.met_for, repair_wording.verdict(results, system.with_repair)))
    if system.requirement:
        found.append(Judgement(system.requirement.met_for, measure_wording.verdict(results)))
    return found
