"""The measure that the blocks show. It is the same for all, since R beside Q makes the best part look the worst."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QSettings

from fuzzrel.analysis.results import Result, Results
from fuzzrel.reporting import wording
from fuzzrel.reporting.repair_wording import as_result

AUTOMATIC = "automatic"
_RARE = 1e-3


class BlockMeasure(NamedTuple):
    name: str
    symbol: str
    figures: Callable[[Result], Sequence[str]]
    """The lowest, peak and highest value at the mission time."""
    with_repair: bool = False

    def text(self, result: Result) -> str:
        if self.with_repair and not result.with_repair:
            return "…"
        low, _, high = self.figures(as_result(result) if self.with_repair else result)
        return f"{self.symbol} {low}" if low == high else f"{self.symbol} {low} – {high}"


RELIABILITY = BlockMeasure("reliability", "R", wording.reliabilities)
UNRELIABILITY = BlockMeasure("unreliability", "Q", partial(wording.unreliabilities, places=2))
AVAILABILITY = BlockMeasure("availability", "A", RELIABILITY.figures, with_repair=True)
UNAVAILABILITY = BlockMeasure("unavailability", "U", UNRELIABILITY.figures, with_repair=True)
MEASURES = (RELIABILITY, UNRELIABILITY, AVAILABILITY, UNAVAILABILITY)
"""A measure that is listed here is in the View menu, the diagram and the report."""


def choice() -> str:
    """A measure's name, or `AUTOMATIC`."""
    name = str(QSettings().value("block_measure", AUTOMATIC))
    return name if any(measure.name == name for measure in MEASURES) else AUTOMATIC


def choose(name: str) -> None:
    QSettings().setValue("block_measure", name)


def block_measure(results: Results) -> BlockMeasure:
    """The chosen one. Left to itself it is R, unless some component's R would be a row of nines; with repair, U."""
    name, has_repair = choice(), bool(results.system.with_repair)
    for measure in MEASURES:
        if measure.name == name and (has_repair or not measure.with_repair):
            return measure
    if has_repair:
        return UNAVAILABILITY
    lowest = (result.curves.q.lower[0, result.grid.mission] for result in results.components.values())
    return UNRELIABILITY if any(0 < q < _RARE for q in lowest) else RELIABILITY
