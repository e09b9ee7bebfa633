"""A comparison of two designs in words, as a table and as JSON."""

from typing import Any

from fuzzrel.analysis.comparison.results import Comparison, Threshold
from fuzzrel.core import digits
from fuzzrel.core.errors import listing
from fuzzrel.modelling.bands import Band
from fuzzrel.modelling.tables import Table, number_cell, plain_cell, text_of, with_unit


def measure_text(found: Comparison) -> str:
    if found.measure == "unreliability":
        return f"unreliability at {found.mission_text}"
    return f"mean unavailability over {found.mission_text}"


def _span(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(digits.numbers([abs(low), abs(high)], 2)))


def verdict(found: Comparison, a: str = "Design A", b: str = "Design B") -> str:
    """Which is better and by how much, with the designs called `a` and `b`."""
    least, greatest = found.plausible
    is_close = any(abs(end) < 2 * error for end, error in zip(found.plausible, found.plausible_error, strict=True))
    if not found.is_settled and is_close:
        ends = f"{digits.number(least, 2)} to {digits.number(greatest, 2)}"
        return f"The samples do not settle which is better for all plausible values: {b} less {a} is {ends}."
    values = "all plausible values" if found.is_settled else "all the values tried"
    doubt = "" if found.is_settled else " That is not proved for all plausible values."
    if least == greatest == 0:
        return f"{a} and {b} are equally good for {values}, within the accuracy of the calculation.{doubt}"
    if greatest < 0:
        return f"{b} is better for {values}, by {_span(greatest, least)}.{doubt}"
    if least > 0:
        return f"{a} is better for {values}, by {_span(least, greatest)}.{doubt}"
    if least == 0 or greatest == 0:
        better, most = (b, -least) if least else (a, greatest)
        return f"{better} is at least as good for {values}, and better by up to {digits.number(most, 2)}.{doubt}"
    stakes = f"{b} can win by up to {digits.number(-least, 2)}, and {a} by up to {digits.number(greatest, 2)}."
    if found.threshold:
        return f"{_turning_point(found.threshold, a, b)} {stakes}"
    at_peak = f"{b if found.peak < 0 else a} wins" if found.peak else "they are equal"
    return f"It depends on the true values; at the most plausible ones {at_peak}. {stakes}"


def _turning_point(threshold: Threshold, a: str, b: str) -> str:
    unknown = threshold.unknown
    name = unknown.name + {"A": f" in {a}", "B": f" in {b}", "both": ""}[threshold.owner]
    edges = [with_unit(digits.plain(value, 3), unknown.unit) for value in threshold.values]
    stretches = [f"below {edges[0]}"]
    stretches += [f"between {edges[i - 1]} and {edges[i]}" for i in range(1, len(edges))]
    stretches.append(f"above {edges[-1]}")
    wins = listing(stretches[0 if threshold.b_wins_below else 1 :: 2])
    return f"It depends on {name}: {b} wins {wins}, with any other unknowns at their most plausible values."


def remarks(found: Comparison) -> list[str]:
    """What the verdict rests on."""
    lines = [f"The figures are differences in {measure_text(found)}."]
    if found.shared:
        lines.append(f"Taken to have one value in both designs: {listing(found.shared, most=6)}.")
    if found.unshared:
        lines.append(f"Different in the two designs, and so taken as unrelated: {listing(found.unshared, most=6)}.")
    if found.searched_locally:
        low, high = (digits.number(end, 2) for end in found.enclosure)
        lines.append(
            "The unknowns are too many to search together, so they were moved one at a time. "
            f"The true range may be wider, but lies within {low} to {high}."
        )
    if error := max(found.plausible_error):
        lines.append(f"The ends rest on samples, with a standard error of up to {digits.number(error, 2)}.")
    return [*lines, *(f"Warning: {warning}" for warning in found.warnings)]


def difference_table(found: Comparison) -> Table:
    rows = zip(found.alphas, found.difference.lower, found.difference.upper, strict=True)
    cells = [[plain_cell(alpha), number_cell(least), number_cell(greatest)] for alpha, least, greatest in rows]
    return Table(["α", "Least", "Greatest"], cells)


def comparison_text(found: Comparison) -> str:
    table = difference_table(found)
    rows = ["".join(f"{text_of(cell):>12}" for cell in row) for row in (table.heads, *table.rows)]
    return "\n".join([verdict(found), "", f"B less A, in {measure_text(found)}:", *rows, "", *remarks(found)[1:]])


def comparison_json(found: Comparison) -> dict[str, Any]:
    def ends(band: Band) -> dict[str, list[float]]:
        return {"lower": band.lower.tolist(), "upper": band.upper.tolist()}

    threshold = found.threshold
    return {
        "measure": found.measure,
        "mission_time": found.mission_time,
        "time_unit": found.time_unit,
        "alphas": found.alphas.tolist(),
        "difference": ends(found.difference),
        "standard_error": ends(found.standard_error),
        "most_plausible": found.peak,
        "better_for": found.better_for,
        "settled": found.is_settled,
        "verdict": verdict(found),
        "searched_locally": found.searched_locally,
        "enclosure": list(found.enclosure),
        "shared": found.shared,
        "unshared": found.unshared,
        "threshold": {**threshold._asdict(), "unknown": threshold.unknown.name} if threshold else None,
        "warnings": found.warnings,
    }
