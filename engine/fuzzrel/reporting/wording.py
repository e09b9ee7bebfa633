"""Results in words and tables: the same for the window, the report and the command line."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from fuzzrel.analysis.grid import tenths
from fuzzrel.analysis.results import MinimalSets, Result, Results
from fuzzrel.core import digits
from fuzzrel.core.errors import listing
from fuzzrel.modelling.bands import Band
from fuzzrel.modelling.display import spread
from fuzzrel.modelling.tables import Cell, Figure, Table, in_unit, with_unit
from fuzzrel.sampling.accuracy import MIN_PROBABILITY


def resolution(result: Result) -> float:
    """The smallest probability that sampling can tell from 0. It is 0 for a result that was not sampled."""
    return MIN_PROBABILITY if result.curves.is_noisy else 0.0


def reliabilities(result: Result, time_index: int | None = None, places: int = 3) -> list[str]:
    """The lowest, peak and highest R at one of the evaluation times, by default the mission time."""
    column = slice(None), result.grid.mission if time_index is None else time_index
    r, q = spread(result.curves.r[column]), spread(result.curves.q[column])[::-1]
    return digits.probabilities(r, q, places, resolution(result))


def unreliabilities(result: Result, time_index: int | None = None, places: int = 3) -> list[str]:
    column = slice(None), result.grid.mission if time_index is None else time_index
    q, r = spread(result.curves.q[column]), spread(result.curves.r[column])[::-1]
    return digits.probabilities(q, r, places, resolution(result))


def unrepaired(name: str, result: Result) -> str:
    """The name of a figure that ignores repair, marked as such if the project has any."""
    return f"{name} without repair" if result.with_repair else name


def is_exact(result: Result) -> bool:
    """Whether the band is a single curve, with repair as well as without."""
    bands = [result.curves.r, result.curves.q, *([result.with_repair.curves.q] if result.with_repair else [])]
    return all(np.array_equal(band.lower[0], band.upper[0]) for band in bands)


def between(texts: Sequence[str]) -> str:
    """The lowest, peak and highest of a probability as a phrase. What sampling did not resolve is put in words."""
    low, peak, high = texts
    likely = peak.replace("<", "below").replace(">", "above")
    if low == high or high.startswith("<") or low.startswith(">"):
        return likely
    if peak.startswith(">"):
        return f"{likely}, but possibly as low as {low}"
    highest = "practically 1" if high.startswith(">") else high
    if peak.startswith("<"):
        return f"{likely}, but possibly as high as {highest}"
    return f"{likely}, between {'practically 0' if low.startswith('<') else low} and {highest}"


def _leading_figure(result: Result) -> tuple[str, str]:
    """The name and the range of R, or of Q where R is so near to 1 that it would be written as a difference."""
    name, texts = "reliability", reliabilities(result)
    if "−" in texts[1]:
        name, texts = "unreliability", unreliabilities(result)
    low, peak, high = texts
    return name, between([low, peak, "practically 1" if "−" in high and "−" not in peak else high])


def headline(results: Results) -> str:
    name, figure = _leading_figure(results.system)
    return f"At {results.grid.mission_text}: {name} {figure}"


def result_sentence(results: Results) -> str:
    """The headline as the report words it."""
    name, figure = _leading_figure(results.system)
    verb = "is most plausibly" if ", " in figure else "is"
    figure = figure.replace(", between", ", and lies between")
    return f"The {name} of the system at {results.grid.mission_text} {verb} {figure}."


def life_name(target: float) -> str:
    """`B10 life` for a reliability of 0.9."""
    return f"B{digits.plain(100 * (1 - target), 9)} life"


def durations(band: Band, unit: str, error: Band | None = None) -> str:
    """`3.62 / 3.92 / 5.38 h`: lowest, peak and highest, and then the largest of their standard errors, if any."""
    values = spread(band)
    if np.isnan(values).all():
        return "not defined"
    if np.isinf(values).all():
        return "infinite"
    texts = digits.numbers(values)
    text = with_unit(texts[1] if texts[0] == texts[2] else " / ".join(texts), unit)
    return text + plus_minus(max(spread(error)), unit) if error else text


def plus_minus(error: float, unit: str = "") -> str:
    """What follows a sampled figure: ` (± 12 h)`, or nothing if it has no error."""
    if np.isinf(error):
        return " (too uncertain to give an error)"
    return f" (±{digits.GAP}{with_unit(digits.number(error, 2), unit)})" if error > 0 else ""


def key_figures(results: Results) -> list[tuple[str, str]]:
    """The lines under the headline, each as lowest / most plausible / highest."""
    system, unit = results.system, results.project.time_unit
    low, peak, high = unreliabilities(system)
    figures = [("Unreliability", peak if low == high else f"{low} / {peak} / {high}")]
    if system.restored:
        figures.append(("MTTF", "none, as a unit is repaired or tested"))
    elif system.mean_life and system.ages:
        figures.append((unrepaired("MTTF", system), durations(system.mean_life, unit, system.mean_life_error)))
    if system.ages and (life := system.reliable_life) and np.any(np.isfinite(life.lower) & (life.upper > 0)):
        name = unrepaired(life_name(results.project.analysis.life_reliability), system)
        figures.append((name, durations(life, unit, system.reliable_life_error)))
    if error := system.curves.error.upper[[0, -1], results.grid.mission].max():
        figures.append((unrepaired("Sampling error", system), f"±{digits.GAP}{digits.number(error, 2)}"))
    return figures


def _probabilities(p: Band, complement: Band, result: Result) -> list[list[Cell]]:
    values, others = [*p.lower.tolist(), *p.upper.tolist()], [*complement.upper.tolist(), *complement.lower.tolist()]
    cells: list[Cell] = list(map(Figure, values, digits.probabilities(values, others, 4, resolution(result))))
    return [cells[: len(p.lower)], cells[len(p.lower) :]]


def _numbers(band: Band, places: int = 4) -> list[list[Cell]]:
    values = [*band.lower.tolist(), *band.upper.tolist()]
    cells: list[Cell] = list(map(Figure, values, digits.numbers(values, places)))
    return [cells[: len(band.lower)], cells[len(band.lower) :]]


def _errors(result: Result, *where: Any) -> list[list[Cell]]:
    """A Q that is given only as a bound has no standard error to speak of."""
    error, q = result.curves.error[where], result.curves.q[where]
    lower = np.where((q.lower > 0) & (q.lower < MIN_PROBABILITY), np.nan, error.lower)
    upper = np.where((q.upper > 0) & (q.upper < MIN_PROBABILITY), np.nan, error.upper)
    return _numbers(Band(lower, upper), 2)


def _plain(values: Sequence[float]) -> list[Cell]:
    return [Figure(value, digits.plain(value)) for value in values]


def _ranges(first: tuple[str, list[Cell]], pairs: Sequence[tuple[str, list[list[Cell]]]]) -> Table:
    heads = [first[0], *(f"{name} {end}" for name, _ in pairs for end in ("low", "high"))]
    return Table(heads, list(zip(first[1], *(column for _, pair in pairs for column in pair), strict=True)))


def cut_table(results: Results, result: Result) -> Table:
    """Each α-cut of the results at the mission time."""
    grid, unit = results.grid, results.project.time_unit
    r, q = (band[grid.listed_levels, grid.mission] for band in (result.curves.r, result.curves.q))
    pairs = [("R", _probabilities(r, q, result)), ("Q", _probabilities(q, r, result))]
    if result.curves.is_noisy:
        pairs.append(("Std error of Q", _errors(result, grid.listed_levels, grid.mission)))
    lives = ("MTTF", result.mean_life), (life_name(results.project.analysis.life_reliability), result.reliable_life)
    for name, band in lives:
        if result.ages and band and np.any(np.isfinite(band.lower) & (band.upper > 0)):
            pairs.append((in_unit(name, unit), _numbers(result.listed(band))))
    return _ranges(("α", _plain(grid.alphas.tolist())), pairs)


def input_table(results: Results, names: Sequence[str]) -> Table:
    """Each α-cut of the named unknowns."""
    pairs = [
        (_input_label(results, name), _numbers(results.inputs[name][results.grid.listed_levels])) for name in names
    ]
    return _ranges(("α", _plain(results.alphas.tolist())), pairs)


def input_rows(results: Results) -> Table:
    """A row for each unknown, at the lowest, a middle and the highest of the listed levels."""
    listed = np.unique(results.grid.listed_levels)
    levels = np.unique(listed[[0, len(listed) // 2, -1]])
    heads = [f"α = {digits.plain(alpha)} {end}" for alpha in results.grid.levels[levels] for end in ("low", "high")]
    rows = [
        [_input_label(results, name), *chain(*zip(*_numbers(cuts[levels]), strict=True))]
        for name, cuts in sorted(results.inputs.items(), key=lambda pair: pair[0].casefold())
    ]
    return Table(["Unknown", *heads], rows)


def _input_label(results: Results, name: str) -> str:
    return in_unit(name, results.input_units.get(name, ""))


def side_by_side(left: Table, right: Table) -> Table:
    """Two tables that share their first column."""
    rows = [[*a, *b[1:]] for a, b in zip(left.rows, right.rows, strict=True)]
    return Table([*left.heads, *right.heads[1:]], rows)


def time_table(results: Results, result: Result, most: int | None = None) -> Table:
    """The widest range and the peak at the mission time and each listed time, or about `most` of those."""
    time_indices = results.grid.listed_times
    if most and results.project.analysis.times is None:
        time_indices = np.searchsorted(results.grid.evaluation_times, tenths(results.times[-1]))
    elif most and len(time_indices) > most:
        time_indices = time_indices[np.unique(np.linspace(0, len(time_indices) - 1, most).round().astype(int))]
    time_indices = np.union1d(time_indices, [results.grid.mission])
    columns = [_plain(results.grid.evaluation_times[time_indices].tolist())]
    for p, complement in ((result.curves.r, result.curves.q), (result.curves.q, result.curves.r)):
        low, high = _probabilities(p[0, time_indices], complement[0, time_indices], result)
        columns += [low, _probabilities(p[-1, time_indices], complement[-1, time_indices], result)[0], high]
    heads = [
        in_unit("Time", results.project.time_unit),
        *(f"{p} {end}" for p in "RQ" for end in ("low", "peak", "high")),
    ]
    for head, curve in (("Chance", result.chance), ("Ψ", result.generalized)):
        if curve and not is_exact(result):
            heads.append(head)
            columns.append(
                _probabilities(Band(curve.r, curve.r)[time_indices], Band(curve.q, curve.q)[time_indices], result)[0]
            )
    if result.curves.is_noisy:
        heads.append("Std error")
        columns.append(_errors(result, 0, time_indices)[1])
    return Table(heads, list(zip(*columns, strict=True)))


def named_results(results: Results) -> list[tuple[str, Result]]:
    """Each component's, with one for each use of a subsystem whose uses differ."""
    named: list[tuple[str, Result]] = []
    for name, result in results.components.items():
        uses = [(f"{name}, used as {listing(use.paths, most=3)}", use.result) for use in results.uses.get(name, ())]
        named += uses or [(name, result)]
    return named


def component_table(results: Results) -> Table:
    """Each component's widest range and peak at the mission time."""
    rows: list[list[Cell]] = []
    for name, result in named_results(results):
        values = spread(result.curves.r[:, results.grid.mission])
        life = spread(result.mean_life) if result.mean_life else [np.nan] * 3
        rows.append([name, *map(Figure, values, reliabilities(result)), *map(Figure, life, digits.numbers(life))])
    heads = [
        in_unit(f"{p} {end}", unit)
        for p, unit in (("R", ""), ("MTTF", results.project.time_unit))
        for end in ("low", "peak", "high")
    ]
    if any(result.ages and not result.restored for result in results.components.values()):
        return Table(["Component", *heads], rows)
    return Table(["Component", *heads[:3]], [row[:4] for row in rows])


def sets_table(sets: MinimalSets, most: int | None = None) -> Table:
    rows: list[list[Cell]] = [
        [Figure(len(units), str(len(units))), ", ".join(units) or "(no unit)"] for units in sets.sets[:most]
    ]
    return Table(["Size", "Units"], rows)


def sets_caption(sets: MinimalSets, kind: str, shown: int) -> str:
    total = digits.counted(sets.count, f"minimal {kind} set")
    return total if shown >= sets.count else f"{total}; the smallest {shown:,} are listed"
