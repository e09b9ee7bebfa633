"""The most probable cut sets in words and as a table: the same for the window, the report and the command line."""

from fuzzrel.analysis.measures.cut_sets import RankedCutSets
from fuzzrel.analysis.results import Results
from fuzzrel.core import digits
from fuzzrel.modelling.display import spread
from fuzzrel.modelling.tables import Cell, Figure, Table, number_cell
from fuzzrel.reporting.importance_wording import quantity_note
from fuzzrel.sampling.accuracy import MIN_PROBABILITY


def ranked_sets(results: Results) -> RankedCutSets | None:
    """With repair they are ranked on the mean unavailability."""
    return (results.system.with_repair or results.system).most_probable_cut_sets


def caption(results: Results, ranked: RankedCutSets, most: int | None = None) -> str:
    total, shown = digits.counted(ranked.count, "minimal cut set"), len(ranked.sets[:most])
    when = "" if results.grid.timeless else f" at {results.grid.mission_text}"
    if results.system.with_repair:
        when = f" on average over {results.grid.mission_text}"
    if shown < ranked.count:
        return f"{total}; the {shown:,} most probable{when} are listed"
    return f"{total}{when}" if ranked.count == 1 else f"{total}, the most probable{when} first"


def notes(results: Results, ranked: RankedCutSets, most: int | None = None) -> list[str]:
    if ranked.reason:
        return [f"The cut sets' probabilities are not given: {ranked.reason}."]
    whole = "downtime" if results.system.with_repair else "Q"
    found = [f"Shares are of the system's {whole}."]
    if ranked.count > 1:
        found[0] += f" Sets overlap, so they may add up to over 100{digits.GAP}%."
    if results.system.with_repair:
        found.insert(0, "U is the share of the mission in which all of a set's units are down.")
    if any(each.encloses for each in ranked.sets[:most]):
        found.append("* The units share an unknown, and the true range may be narrower.")
    return [*found, *quantity_note(results.project)]


def table(results: Results, ranked: RankedCutSets, most: int | None = None) -> Table:
    """With one column for the probability if nothing is fuzzy."""
    sets = ranked.sets[:most]
    is_fuzzy = any(each.probability.lower[0] != each.probability.upper[0] for each in sets)
    is_sampled = any(each.error for each in sets)
    rows: list[list[Cell]] = []
    for each in sets:
        values = spread(each.probability) if is_fuzzy else spread(each.probability)[1:2]
        texts = digits.probabilities(values, [1 - p for p in values], 3, MIN_PROBABILITY if each.error else 0)
        error = [number_cell(each.error, 2)] if is_sampled else []
        units = (", ".join(each.units) or "(no unit)") + (" *" if each.encloses else "")
        rows.append([_percent(each.share), *map(Figure, values, texts), *error, units])
    symbol, name = ("U", "U") if results.system.with_repair else ("Q", "Probability")
    heads = [f"{symbol} {end}" for end in ("low", "peak", "high")] if is_fuzzy else [name]
    return Table(["Share", *heads, *(["Std error"] if is_sampled else []), "Units"], rows)


def _percent(share: float) -> Figure:
    if 0 < share < 1e-4:
        return Figure(share, f"<{digits.GAP}0.01{digits.GAP}%")
    return Figure(share, f"{100 * share:.2f}{digits.GAP}%" if share >= 0 else digits.NOT_A_NUMBER)
