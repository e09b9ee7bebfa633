"""The measure that the blocks show. It is the same for all, since R beside Q makes the best part look the worst."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QSettings

from fuzzrel.analysis.results import Result, Results
from fuzzrel.reporting import wording
from fuzzrel.reporting.repair_wording import as_result, is_tested, mean_figures

AUTOMATIC = "automatic"
_RARE = 1e-3


class BlockMeasure(NamedTuple):
    name: str
    symbol: str
    figures: Callable[[Result], Sequence[str]]
    """The lowest, peak and highest value. Empty until it is known."""
    with_repair: bool = False

    def text(self, result: Result) -> str:
        if not (figures := self.figures(result)):
            return "…"
        low, _, high = figures
        return f"{self.symbol} {low}" if low == high else f"{self.symbol} {low} – {high}"


RELIABILITY = BlockMeasure("reliability", "R", wording.reliabilities)
UNRELIABILITY = BlockMeasure("unreliability", "Q", partial(wording.unreliabilities, places=2))
AVAILABILITY = BlockMeasure("availability", "A", lambda result: RELIABILITY.figures(as_result(result)), True)
UNAVAILABILITY = BlockMeasure("unavailability", "U", lambda result: UNRELIABILITY.figures(as_result(result)), True)
MEAN_UNAVAILABILITY = BlockMeasure("mean unavailability", "Ū", partial(mean_figures, places=2), True)
MEASURES = (RELIABILITY, UNRELIABILITY, AVAILABILITY, UNAVAILABILITY, MEAN_UNAVAILABILITY)
"""A measure that is listed here is in the View menu, the diagram and the report."""


def choice() -> str:
    """A measure's name, or `AUTOMATIC`."""
    name = str(QSettings().value("block_measure", AUTOMATIC))
    return name if any(measure.name == name for measure in MEASURES) else AUTOMATIC


def choose(name: str) -> None:
    QSettings().setValue("block_measure", name)


def block_measure(results: Results) -> BlockMeasure:
    """The chosen one. Left to itself it is R, unless some component's R would be a row of nines.

    With repair it is U, and with proof tests the average of U.
    """
    name, has_repair = choice(), bool(results.system.with_repair)
    for measure in MEASURES:
        if measure.name == name and (has_repair or not measure.with_repair):
            return measure
    if has_repair:
        return MEAN_UNAVAILABILITY if is_tested(results) else UNAVAILABILITY
    lowest = (result.curves.q.lower[0, result.grid.mission] for result in results.components.values())
    return UNRELIABILITY if any(0 < q < _RARE for q in lowest) else RELIABILITY
