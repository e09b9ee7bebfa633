"""An allocation of redundancy as tables, and as a chart of reliability against cost."""

import math
from collections.abc import Sequence

import numpy as np

from fuzzrel.analysis.allocation.results import Allocation, Candidate
from fuzzrel.core import digits
from fuzzrel.core.arrays import Array, floats
from fuzzrel.modelling.charts import Axis, Chart, Dots, Hue, Line, Mark, Rule, spanning
from fuzzrel.modelling.tables import Cell, Table, plain_cell
from fuzzrel.reporting.allocation_wording import (
    level_words,
    measure,
    other_level,
    proof,
    slot_words,
    totals_words,
    units_words,
)

_LEAST_PLOTTED = 1e-30


def remarks(found: Allocation) -> list[str]:
    """What follows the headline."""
    is_cut_short = found.stopped and found.least_failure is None and found.least_total is None
    rest = "The search for other designs was stopped." if is_cut_short else ""
    notes = [f"Note: {note}" for note in found.notes]
    if any(sum(units.values()) > 1 for each in shown_designs(found) for units in each.design.values()):
        notes.append("The units in a slot are taken to fail independently: no common cause is added.")
    return list(filter(None, [proof(found), other_level(found), rest, *notes]))


def shown_designs(found: Allocation) -> list[Candidate]:
    """The front, the best, and the best at the other level, by rising cost."""
    designs: list[Candidate] = []
    for each in (found.best, found.other_best, *found.front):
        if each and all(each.design != other.design for other in designs):
            designs.append(each)
    return sorted(designs, key=lambda each: _cost(found, each))


def _cost(found: Allocation, candidate: Candidate) -> float:
    return candidate.totals.get(found.resource or "", 0)


def _nines(failures: Sequence[float]) -> Array:
    """−log₁₀ Q, which keeps 0.999 and 0.9999 apart."""
    return floats(-np.log10(np.maximum(failures, _LEAST_PLOTTED)))


def point_of(found: Allocation, candidate: Candidate) -> tuple[float, float]:
    """Where the chart shows the design."""
    return _cost(found, candidate), float(_nines([candidate.failure])[0])


def _success(failure: float) -> str:
    return digits.probability(1 - failure, failure)


def _band(candidate: Candidate) -> str:
    least, greatest = candidate.plausible_failure
    return " to ".join(dict.fromkeys([_success(greatest), _success(least)]))


def design_words(candidate: Candidate) -> str:
    words = "; ".join(slot_words(slot, units) for slot, units in candidate.design.items())
    return words.replace(" × ", "\u00a0×\u00a0")  # a count stays on the line of its component


def design_lines(found: Allocation, candidate: Candidate) -> list[str]:
    slots = [slot_words(slot, units) for slot, units in candidate.design.items()]
    return [*slots, totals_words(candidate), f"{measure(found).capitalize()} {_band(candidate)}"]


def _nines_axis(label: str, nines: Array) -> Axis:
    axis = spanning(label, float(nines.min()), float(nines.max()))
    span = axis.high - axis.low
    factors = [1] if span > 3 else [1, 2, 5] if span > 0.8 else range(1, 10)
    powers = range(math.floor(axis.low), math.ceil(axis.high) + 1, math.ceil(span / 6))
    failures = [
        q for power in powers for factor in factors if axis.low <= -math.log10(q := factor / 10**power) <= axis.high
    ]
    if len(failures) < 2:
        failures = [10 ** -(axis.low + share * span) for share in (0.1, 0.5, 0.9)]
        return axis._replace(ticks=[(-math.log10(q), _success(q)) for q in failures])
    return axis._replace(ticks=[(-math.log10(q), digits.probability(1 - q, q, 1)) for q in sorted(failures)[::-1]])


def front_chart(found: Allocation) -> Chart:
    """Each design is a bar over its plausible range, with a dot at the level that was asked for."""
    designs, asked = shown_designs(found), found.asked
    groups: list[tuple[list[Candidate], Hue, str]] = [
        ([each for each in designs if each not in (found.best, found.other_best)], "accent", "Other designs"),
        ([found.best], "good", "Best" if found.proved_best else "Best found"),
    ]
    if found.other_best and found.other_alpha is not None:
        groups.insert(1, ([found.other_best], "second", f"Best {level_words(found.other_alpha)}"))
    marks: list[Mark] = []
    for members, hue, label in groups:
        if members:
            x, y = floats([point_of(found, each) for each in members]).T
            ends = _nines([q for each in members for q in (*each.plausible_failure, math.nan)])
            marks += [
                Line(np.repeat(x, 3), ends, hue, label=label, width=2.2 if hue == "good" else 1.2),
                Dots(x, y, hue),
            ]
    costs = [_cost(found, each) for each in designs]
    failures = [q for each in designs for q in (*each.plausible_failure, each.failure) if q > 0] or [0]
    if asked.target is not None:
        failures.append(1 - asked.target)
        marks.append(Rule(float(_nines(failures)[-1]), f"target {digits.exact(asked.target)}", False, "danger"))
    if (limit := asked.budget.get(found.resource or "")) is not None:
        marks.append(Rule(limit, "budget"))
        costs += [limit] if limit < 2 * max(costs) else []
    y_axis = _nines_axis(measure(found).capitalize(), _nines(failures))
    return Chart(spanning(f"Total {found.resource or 'cost'}", min(costs), max(costs)), y_axis, marks)


def front_table(found: Allocation) -> Table:
    def remark(candidate: Candidate) -> str:
        return "best" if candidate is found.best else ""

    resources = list(found.best.totals)
    alpha = found.asked.alpha
    level = f"Least at α = {digits.plain(alpha)}" if alpha else "Worst case"
    failure = ["Unavailability"] if found.with_repair else []
    heads = ["", *resources, level, *failure, "Plausible range", "Units"]
    rows: list[list[Cell]] = [
        [
            remark(each),
            *(plain_cell(each.totals[name]) for name in resources),
            _success(each.failure),
            *([digits.scientific(each.failure, 3)] if found.with_repair else []),
            _band(each),
            design_words(each),
        ]
        for each in shown_designs(found)
    ]
    return Table(heads, rows)


def slots_table(found: Allocation) -> Table:
    rows: list[list[Cell]] = [
        [
            name,
            units_words(found.best.design[name]),
            plain_cell(slot.needs),
            plain_cell(slot.most),
            ", ".join(slot.choices) + ("" if slot.mix else " (not mixed)"),
        ]
        for name, slot in found.asked.slots.items()
    ]
    return Table(["Slot", "Best design", "Must work", "At most", "Choices"], rows)


def costs_table(found: Allocation) -> Table:
    asked, resources = found.asked, list(found.best.totals)
    choices = dict.fromkeys(name for slot in asked.slots.values() for name in slot.choices)
    amounts = [(name, asked.costs.get(name, {})) for name in choices]
    amounts += [("Budget, for all slots", asked.budget)] if asked.budget else []
    rows: list[list[Cell]] = [
        [name, *(plain_cell(given.get(resource)) for resource in resources)] for name, given in amounts
    ]
    return Table(["One unit of", *resources], rows)
