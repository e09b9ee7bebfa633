"""Results as the command line prints them."""

from collections.abc import Iterator

from fuzzrel.analysis.results import Results
from fuzzrel.core import digits
from fuzzrel.modelling.tables import Table, text_of
from fuzzrel.reporting import (
    cut_set_wording,
    failure_rate,
    headline,
    importance_wording,
    measure_wording,
    repair_tables,
    wording,
)
from fuzzrel.reporting.assumptions import assumptions
from fuzzrel.reporting.repeats import single_cut

_SETS_SHOWN = 20


def summary(results: Results) -> str:
    return "\n\n".join(filter(None, _parts(results))).replace(digits.GAP, " ")


def _parts(results: Results) -> Iterator[str]:
    system = results.system
    yield results.project.title
    figures = [f"{name}: {text}" for name, text in headline.key_figures(results)]
    figures += [f"{m.name}: {m.at(results.grid.mission).text}" for m in measure_wording.measures(system).values()]
    verdicts = [line for verdict in headline.verdicts(results) for line in verdict.lines]
    yield "\n".join([headline.headline(results), *headline.caveats(results), *verdicts, *figures])
    if repaired := system.with_repair:
        notes = [note for note in repair_tables.notes(results, repaired) if note not in headline.caveats(results)]
        yield "\n".join([_aligned(repair_tables.figure_table(results, repaired)), *notes])
    without_repair = "Without repair\n" if repaired else ""
    yield without_repair + _aligned(single_cut(wording.cut_table(results, system)))
    for name, result in results.components.items():
        for title, table in result.details.tables.items():
            yield f"{title} of {name}\n{_aligned(table)}"
        if result.details.summary:
            yield f"{name}: {result.details.summary}"
    if importance_wording.importance_of(system):
        yield "\n".join(
            [*importance_wording.advice(system), _aligned(importance_wording.importance_table(system, _SETS_SHOWN))]
        )
    if importance_wording.narrowing_of(system):
        yield _aligned(importance_wording.narrowing_table(system, _SETS_SHOWN))
    if found := results.summaries:
        yield f"{measure_wording.summary_caption(results, found)}\n{_aligned(measure_wording.summary_table(found))}"
    for kind, sets in (("safe", system.minimal_safe_sets), ("cut", system.minimal_cut_sets)):
        if sets:
            lines = [f"  {text_of(row[1])}" for row in wording.sets_table(sets, _SETS_SHOWN).rows]
            yield "\n".join([wording.sets_caption(sets, kind, len(lines)), *lines])
    if ranked := cut_set_wording.ranked_sets(results):
        if ranked.sets:
            caption = cut_set_wording.caption(results, ranked, _SETS_SHOWN)
            yield f"{caption}\n{_aligned(cut_set_wording.table(results, ranked, _SETS_SHOWN))}"
        yield "\n".join(cut_set_wording.notes(results, ranked, _SETS_SHOWN) if ranked.count else [])
    if rate := system.failure_rate:
        yield without_repair + _aligned(failure_rate.table(results.grid, rate, rate.band)) if rate.band else ""
        yield failure_rate.note(rate)
    yield "\n".join(["Assumptions", *(f"  {line}" for line in assumptions(results))])
    yield "\n".join(f"Warning: {warning}" for warning in results.warnings)


def _aligned(table: Table) -> str:
    rows = [list(table.heads), *([text_of(cell) for cell in row] for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.ljust if isinstance(cell, str) else str.rjust for cell in (table.rows or rows)[0]]
    return "\n".join(
        "  ".join(pad(text, width) for pad, text, width in zip(pads, row, widths, strict=True)).rstrip() for row in rows
    )
