"""What to improve and what to measure next, in words and tables."""

from collections.abc import Iterator, Mapping

import numpy as np

from fuzzrel.analysis.measures.importance import Importance
from fuzzrel.analysis.results import Result
from fuzzrel.core import digits
from fuzzrel.core.errors import listing
from fuzzrel.modelling.tables import Cell, Figure, Table
from fuzzrel.project.nesting import has_quantities
from fuzzrel.project.schema import Project
from fuzzrel.reporting.wording import resolution

IMPORTANCE = {
    "criticality": ("Criticality", "the share of the system's unreliability that goes if the unit is made perfect"),
    "birnbaum": ("Birnbaum", "the system's reliability with the unit perfect, less that with the unit taken out"),
    "raw": ("RAW", "how many times likelier system failure is if the unit is taken out"),
    "rrw": ("RRW", "how many times less likely system failure is if the unit is perfect"),
}
_ON_UNAVAILABILITY = {
    "criticality": "the share of the system's downtime that goes if the unit is made perfect",
    "birnbaum": "the system's mean availability with the unit perfect, less that with the unit taken out",
    "raw": "how many times longer the system is down if the unit is taken out",
    "rrw": "how many times shorter the downtime is if the unit is perfect",
}


def importance_of(result: Result) -> Mapping[str, Importance] | None:
    """With repair it is on the mean unavailability, as is the narrowing."""
    return (result.with_repair or result).importance


def narrowing_of(result: Result) -> Mapping[str, float] | None:
    return (result.with_repair or result).narrowing


def ranked(values: Mapping[str, float]) -> list[tuple[str, float]]:
    """Largest first, and undefined last. Values that agree to nine digits are ordered by name."""

    def order(pair: tuple[str, float]) -> tuple[float, str]:
        name, value = pair
        if np.isnan(value):
            return np.inf, name
        return -float(f"{value:.9g}"), name

    return sorted(values.items(), key=order)


def ranked_units(result: Result, measure: str) -> list[tuple[str, float]]:
    return ranked({unit: getattr(found, measure) for unit, found in (importance_of(result) or {}).items()})


def gains(result: Result) -> dict[str, float]:
    """1 − Q₀/Q, the share of Q that goes with a perfect unit. Criticality equals it only for independent units."""
    return {unit: 1 - 1 / found.rrw for unit, found in (importance_of(result) or {}).items() if found.rrw > 0}


def leading_measure(result: Result) -> str:
    """The measure that ranks the units by what improving them would gain."""
    found = importance_of(result) or {}
    differs = any(abs(found[unit].criticality - gain) > 0.01 for unit, gain in gains(result).items())
    return "rrw" if differs else "criticality"


def meaning(result: Result | None, measure: str) -> str:
    if result and measure == "criticality" and leading_measure(result) != "criticality":
        return "Birnbaum times the unit's Q over the system's, which misleads where units fail together, as here"
    return _ON_UNAVAILABILITY[measure] if result and result.with_repair else IMPORTANCE[measure][1]


def quantity_note(project: Project) -> Iterator[str]:
    """What a unit means in the importance and the minimal sets, if some blocks stand for several."""
    if has_quantities(project):
        yield "A block of several like units counts as one, which works only while all of them work."


def _is_unresolved(result: Result) -> bool:
    return bool(0 < result.curves.q.lower[-1, result.grid.mission] < resolution(result))


def share(value: float) -> str:
    """As a percentage, with a decimal where it is below 10 or would round to 100."""
    decimals = 1 if value < 0.0995 or 0.995 < value < 1 else 0
    return f"{100 * value:.{decimals}f}{digits.GAP}%"


def importance_table(result: Result, most: int | None = None) -> Table:
    found = importance_of(result) or {}
    units = [unit for unit, _ in ranked_units(result, leading_measure(result))[:most]]
    values = {unit: [getattr(found[unit], key) for key in IMPORTANCE] for unit in units}
    rows: list[list[Cell]] = [[unit, *(Figure(x, digits.number(x)) for x in row)] for unit, row in values.items()]
    return Table(["Unit", *(name for name, _ in IMPORTANCE.values())], rows)


def narrowing_table(result: Result, most: int | None = None) -> Table:
    rows: list[list[Cell]] = [[name, Figure(x, share(x))] for name, x in ranked(narrowing_of(result) or {})[:most]]
    return Table(["Unknown", "Share of the band's width"], rows)


def advice(result: Result) -> Iterator[str]:
    """What to do next. Units or unknowns that tie for first are named together."""
    loss = "downtime" if result.with_repair else "unreliability"
    for found, sentence, otherwise in (
        (
            ranked(gains(result)),
            "Improve {} first: if {} never failed, {} of the " + loss + " would go.",
            f"No one unit decides the result: with any one made perfect, over 99.9 % of the {loss} would stay.",
        ),
        (
            ranked(narrowing_of(result) or {}),
            "Measure {} next: if {} were known exactly, the band would narrow by {}.",
            "No one unknown decides the band: with any one known exactly, over 99.9 % of its width would stay.",
        ),
    ):
        if len(found) > 1 and 0 < found[0][1] < 0.001:
            yield otherwise
        elif len(found) > 1 and found[0][1] > 0:
            first = [name for name, value in found if value > 0.999 * found[0][1]]
            yield sentence.format(listing(first, "or", 3), "one" if first[1:] else "it", share(found[0][1]))
    if len(importance_of(result) or ()) > 1 and _is_unresolved(result):
        yield "The most plausible unreliability is too small to resolve, so the units' importance is only rough."
