"""The verdict on the requirement, the single-number measures and the closed-form fits, in words and tables."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzrel.analysis.measures.closed_forms import ClosedForm, ClosedForms
from fuzzrel.analysis.measures.requirement import Verdict
from fuzzrel.analysis.results import Result, Results
from fuzzrel.core import digits
from fuzzrel.core.arrays import Array
from fuzzrel.modelling.display import spread
from fuzzrel.modelling.tables import Cell, Figure, Table, number_cell, text_of, with_unit
from fuzzrel.reporting.wording import plus_minus, resolution, unreliabilities, unrepaired

METHOD_NAMES = {"auto": "Automatic", "saddlepoint": "Saddlepoint", "monte_carlo": "Monte Carlo"}
CURVE_NAMES = {
    "lower": "Lower edge",
    "peak": "Most plausible",
    "upper": "Upper edge",
    "chance": "Chance",
    "sampled_success": "Sampled success",
}


class Measure(NamedTuple):
    name: str
    meaning: str
    r: Array
    q: Array
    resolution: float

    def at(self, time_index: int, places: int = 3) -> Figure:
        return Figure(
            float(self.r[time_index]),
            digits.probabilities([self.r[time_index]], [self.q[time_index]], places, self.resolution)[0],
        )


MEANINGS = {
    "chance": (
        "Chance reliability",
        "It weighs randomness and vagueness together into one number; use it to rank designs when a band will not do.",
    ),
    "generalized": (
        "Generalized reliability Ψ",
        "It is the expected degree to which the limits are kept; use it when a slight excess is partly acceptable.",
    ),
    "sampled_success": (
        "Sampled success",
        "It is the share of survivors if every fuzzy input were uniformly random; use it only as a baseline.",
    ),
}


def measures(result: Result) -> dict[str, Measure]:
    found = {key: getattr(result, key) for key in MEANINGS}
    return {
        key: Measure(unrepaired(MEANINGS[key][0], result), MEANINGS[key][1], curve.r, curve.q, resolution(result))
        for key, curve in found.items()
        if curve
    }


def measure_table(results: Results, result: Result) -> Table:
    rows: list[list[Cell]] = []
    for key, measure in measures(result).items():
        error = (result.chance_error if key == "chance" else getattr(result, key).error)[results.grid.mission]
        rows.append(
            [
                measure.name,
                measure.at(results.grid.mission, 4),
                number_cell(error, 2) if error else Figure(np.nan, ""),
                measure.meaning,
            ]
        )
    heads = ["Measure", f"At {results.grid.mission_text}", "Standard error", "What it is for"]
    kept = [0, 1, 2, 3] if any(text_of(row[2]) for row in rows) else [0, 1, 3]
    return Table([heads[i] for i in kept], [[row[i] for i in kept] for row in rows])


def outcome(found: Verdict, is_crisp: bool) -> str:
    """What follows "The requirement …"."""
    if is_crisp:
        return "is met" if found.met_for == "all" else "is not met"
    if found.met_for != "some":
        return f"is met for {'all' if found.met_for == 'all' else 'none of the'} plausible values"
    if found.necessity > 0:
        level = np.ceil(100 * (1 - found.necessity) - 1e-6) / 100
        return f"is met for all values at α = {level:.2f} and above, but not for every plausible value"
    if found.possibility < 1:
        level = np.floor(100 * found.possibility + 1e-6) / 100
        return f"is missed at the most plausible values, and can be met only up to α = {level:.2f}"
    return "is met by some of the most plausible values and missed by others"


def degrees(found: Verdict) -> str:
    named = (
        ("Possibility", found.possibility, found.possibility_error),
        ("necessity", found.necessity, found.necessity_error),
        ("credibility", found.credibility, 0),
    )
    return ", ".join(f"{name} {_degree(value)}{plus_minus(round(error, 2))}" for name, value, error in named)


def rounded_down(time: float) -> str:
    """To three digits, so that a sentence about the longest time stays true."""
    scale = 10 ** (np.floor(np.log10(time)) - 2)
    return digits.plain(np.floor(time / scale * (1 + 1e-8)) * scale)


def verdict(results: Results) -> list[str]:
    """The verdict, and then its figures. Empty without a requirement."""
    if not (found := results.system.requirement):
        return []
    target = unrepaired(f"The requirement R ≥ {digits.plain(found.target, 15)}", results.system)
    widest_cut = results.system.curves.q[0]
    is_crisp = not widest_cut.upper.any() or np.array_equal(widest_cut.lower, widest_cut.upper)
    said, figures = outcome(found, is_crisp), degrees(found)
    close = ", though within the sampling error" if found.is_close else ""
    if is_crisp and not found.is_close:
        allowed = digits.plain(1 - found.target, 4)
        figures = f"The unreliability is {unreliabilities(results.system)[1]}, and {allowed} is allowed"
    longest, unit = found.longest_mission, results.project.time_unit
    if longest == np.inf:
        figures += ". It is surely met for any mission"
    elif longest > 0:
        time = rounded_down(longest)
        figures += (
            f". It is surely met up to {with_unit(time, unit)}{plus_minus(found.longest_mission_error or 0, unit)}"
        )
    elif longest == 0:
        figures += ". There is no mission for which it is surely met"
    if found.dips_earlier:
        figures += ": R dips below the target before the mission time, and rises again"
    return [f"{target} {said}{close}.", f"{figures}."]


def _degree(value: float) -> str:
    """Rounded down, like the α in the verdict."""
    if 0 < value < 0.01:
        return "below 0.01"
    return f"{value:.0f}" if value in (0, 1) else f"{min(np.floor(100 * value + 1e-6) / 100, 0.99):.2f}"


def comparison_table(found: Sequence[Result]) -> Table:
    rows: list[list[Cell]] = []
    for (asked, name), result in zip(METHOD_NAMES.items(), found, strict=False):
        q = map(Figure, spread(result.curves.q[:, 0]), unreliabilities(result))
        cells = [
            *q,
            number_cell(result.curves.error.upper[0, 0], 2),
            Figure(result.samples, digits.count(result.samples)),
        ]
        if result.method != asked:
            cells = [Figure(np.nan, "no root")] + [Figure(np.nan, "")] * 4
        rows.append([name, *cells])
    return Table(["Method", "Q low", "Q peak", "Q high", "Std error", "Samples"], rows)


def formula(form: str, fit: ClosedForm) -> str:
    """As a FuzzRel formula, which can be pasted into a `probability` component."""
    p = {name: digits.exact(value) for name, value in fit.parameters.items()}
    shape = "exp(-(max(t - {location}, 0) / {scale})^{shape})" if form == "weibull" else "{a} + {b} * t + {c} * t^2"
    text = shape.format(**p)
    return text.replace("- -", "+ ").replace("+ -", "- ")


def summary_caption(results: Results, found: ClosedForms) -> str:
    span = f"{digits.plain(found.times[0])} to {with_unit(digits.plain(found.times[-1]), results.project.time_unit)}"
    whose = unrepaired("the system" if found.component is None else found.component, results.system)
    return f"Closed forms for {whose}, from {span}"


def summary_table(found: ClosedForms) -> Table:
    rows: list[list[Cell]] = [
        [CURVE_NAMES[curve], form.capitalize(), number_cell(fit.largest_error, 2), formula(form, fit)]
        for curve, fits in found.fits.items()
        for form, fit in fits.items()
    ]
    return Table(["Curve", "Form", "Largest error", "R(t)"], rows)
