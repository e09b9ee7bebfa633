"""When to replace, as the sentences, table, chart and JSON of a component's details."""

import math

import numpy as np

from fuzzrel.analysis.replacement.ranges import AgeReplacement, LeastRegret, Ranges
from fuzzrel.core import digits
from fuzzrel.core.arrays import floats
from fuzzrel.core.errors import Problem, ProjectError
from fuzzrel.fuzzy.number import CORE_MIDPOINT
from fuzzrel.modelling.charts import Axis, Chart, Line, Rule
from fuzzrel.modelling.details import ModelDetails, View
from fuzzrel.modelling.display import nested_areas, spread
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.replacement import Costs
from fuzzrel.modelling.tables import Cell, Figure, Table, in_unit, number_cell, with_unit

TITLE = "When to replace"
_PLOTTED_LEVELS = floats([0, 0.25, 0.5, 0.75, 1, CORE_MIDPOINT])
METHOD = (
    "Replacing a unit at age a, or when it fails, costs (planned cost × R(a) + failure cost × Q(a)) / ∫R dt for each "
    "unit of time, with the integral from 0 to a. The ranges come from a search over the unknowns of the life and the "
    "costs together. An age's regret is its cost rate less the least one for the same values; the age of least regret "
    "makes the worst regret over all plausible values least."
)


def with_replacement(own: ModelDetails, replacement: ModelDetails) -> ModelDetails:
    return ModelDetails(
        views=[*replacement.views, *own.views],
        json={**own.json, **replacement.json},
        summary=f"{own.summary} {replacement.summary}".strip(),
        tables={**own.tables, **replacement.tables},
        method=own.method,
        warnings=[*own.warnings, *replacement.warnings],
    )


def replacement_details(life: ComponentModel, costs: Costs, grid: Grid, drawn: bool) -> ModelDetails:
    levels = np.union1d(grid.alphas, [0, CORE_MIDPOINT])
    listed = np.searchsorted(levels, grid.alphas)
    try:
        policy = AgeReplacement(life, costs)
        ranges = policy.ranges(levels)
        regret = policy.least_regret(ranges.best_age)
        chart = _chart(policy, ranges, regret, grid.time_unit) if drawn else None
    except ProjectError as refused:
        cause = f"the age of replacement is not given: {refused.problems[0].cause}"
        return ModelDetails(warnings=[Problem(costs.planned.place[:-1], cause)])
    advice, table = _advice(ranges, regret, grid.time_unit), _table(ranges, grid.time_unit)
    data = {
        "best_age": ranges.best_age[listed],
        "cost_rate": ranges.cost_rate[listed],
        "run_to_failure_cost_rate": ranges.run_to_failure[listed],
        "least_regret_age": regret.age,
        "worst_regret": regret.regret,
    }
    plain = advice.replace(digits.GAP, " ")
    return ModelDetails([View(TITLE, advice, chart, table)], {"replacement": data}, plain, {"Replacement": table})


def _advice(ranges: Ranges, regret: LeastRegret, unit: str) -> str:
    def age(value: float) -> str:
        return with_unit(digits.number(value), unit)

    earliest, likely, latest = spread(ranges.best_age)
    if math.isinf(earliest):
        return "Run it to failure: planned replacement does not pay at any age, for any plausible values."
    if age(earliest) == age(latest):
        return f"Replace it at an age of {age(regret.age)}."
    if math.isinf(latest):
        best = (
            f"Running to failure is best for some plausible values; for others the best age is {age(earliest)} or more."
        )
    else:
        best = f"The best age lies between {age(earliest)} and {age(latest)}, most plausibly at {age(likely)}."
    choice = "Running to failure" if math.isinf(regret.age) else f"Replacing at {age(regret.age)}"
    excess = f"{digits.number(regret.regret)} per {unit or 'unit of time'}"
    return f"{best} {choice} has the least worst regret: it costs at most {excess} more than the best choice would."


def _cost_label(name: str, unit: str) -> str:
    return f"{name} per {unit or 'unit of time'}"


def _table(ranges: Ranges, unit: str) -> Table:
    ages = [Figure(age, "at failure") if math.isinf(age) else number_cell(age, 3) for age in spread(ranges.best_age)]
    rows: list[list[Cell]] = [[in_unit("Best age", unit), *ages]]
    for name, band in (
        (_cost_label("Least cost", unit), ranges.cost_rate),
        ("If run to failure", ranges.run_to_failure),
    ):
        rows.append([name, *(number_cell(cost, 3) for cost in spread(band))])
    return Table(["", "Low", "Likely", "High"], rows)


def _chart(policy: AgeReplacement, ranges: Ranges, regret: LeastRegret, unit: str) -> Chart | None:
    """None for a unit that most plausibly never fails, which gives the ages no scale."""
    earliest, likely, latest = spread(ranges.best_age)
    if not (likely_cost := float(ranges.run_to_failure.lower[-1])):
        return None
    mean_life = policy.costs.failure.span.high / max(likely_cost, float(ranges.run_to_failure.upper[0]))
    marked = [age for age in (earliest, likely, latest, regret.age) if math.isfinite(age)]
    end = 2 * max(marked) if math.isfinite(latest) else max(3 * mean_life, 1.3 * earliest if marked else 0)
    if math.isfinite(regret.age):
        end = max(end, 1.3 * regret.age)
    first = min(end / 100, earliest / 5)
    ages = np.union1d(first + (end - first) * np.linspace(0, 1, 48) ** 1.7, [age for age in marked if age < end])
    band = policy.band(_PLOTTED_LEVELS, ages)
    top = max(2 * float(ranges.cost_rate.upper[0]), 1.1 * float(band.upper[0, -1]))
    marks = nested_areas(ages, band, _PLOTTED_LEVELS)
    marks.append(Line(floats([0, end]), floats([likely_cost] * 2), "muted", "dash", "Run to failure", 1.2))
    if earliest < latest:
        marks.append(
            Line(floats([earliest, min(latest, end)]), floats([0.96 * top] * 2), "second", "solid", "Best ages", 5)
        )
    if math.isfinite(regret.age):
        name = "least regret" if earliest < latest else "best"
        marks.append(Rule(regret.age, f"{name} {with_unit(digits.number(regret.age), unit)}"))
    return Chart(Axis(in_unit("Age at replacement", unit), 0, end), Axis(_cost_label("Cost", unit), 0, top), marks)
