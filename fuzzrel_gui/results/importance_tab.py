"""Which unit to improve and which unknown to measure, as sorted bars."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QSizePolicy

from fuzzrel.analysis.results import Result, Results
from fuzzrel.core import digits
from fuzzrel.core.arrays import floats
from fuzzrel.modelling.charts import Area, Axis, Chart, Hue, Mark, Text
from fuzzrel.reporting import importance_wording as words
from fuzzrel_gui.results.plot import PlotView
from fuzzrel_gui.results.tabs import EMPTY, Tab
from fuzzrel_gui.widgets.basic import column, combo_box, label, row, sentence
from fuzzrel_gui.widgets.table_view import TableView

_MAX_BARS = 8
_MAX_NAME_LENGTH = 32


def _per_cent_ticks(highest: float) -> list[tuple[float, str]]:
    """Three at most, since long names leave the bars little room."""
    step = next(step for step in (1, 2, 5, 10, 20, 25, 50) if 3 * step > 100 * highest)
    return [(each / 100, f"{each}{digits.GAP}%") for each in range(0, int(100 * highest) + 1, step)]


def _bars(
    ranked: Sequence[tuple[str, float]], title: str, hue: Hue, text: Callable[[float], str], log: bool
) -> Chart | None:
    ranked = [(name, value) for name, value in ranked if not np.isnan(value)]
    if not ranked:
        return None
    top = max((value for _, value in ranked if np.isfinite(value)), default=0) or 1
    log = log and top > 30
    baseline = 1 if log else 0
    marks = list[Mark]()
    ticks = []
    for index, (name, value) in enumerate(ranked):
        length = min(value, 1.05 * top)
        marks += [
            Area(floats([baseline, length]), np.full(2, -index - 0.33), np.full(2, -index + 0.33), 0.7, hue),
            Text(length, -index, text(value)),
        ]
        ticks.append((-index, name if len(name) <= _MAX_NAME_LENGTH else f"{name[:12]}…{name[-19:]}"))
    axis = Axis(title, 1, top**1.25, True) if log else Axis(title, 0, 1.25 * top)
    if text is words.share:
        axis = axis._replace(ticks=_per_cent_ticks(min(axis.high, 1)))
    return Chart(axis, Axis("", 0.4 - max(len(ranked), 3), 0.6, ticks=ticks), marks)


def unit_bars(result: Result, measure: str = "", most: int = _MAX_BARS) -> Chart | None:
    measure = measure or words.leading_measure(result)
    ranked = words.ranked_units(result, measure)[:most]
    if result.with_repair and measure == "criticality":
        return _bars(ranked, "Share of the downtime", "second", words.share, False)
    return _bars(ranked, words.IMPORTANCE[measure][0], "second", digits.number, measure in ("raw", "rrw"))


def narrowing_bars(result: Result, most: int = _MAX_BARS) -> Chart | None:
    return _bars(
        words.ranked(words.narrowing_of(result) or {})[:most], "Share of the band's width", "accent", words.share, False
    )


class ImportanceTab(Tab):
    title = "Importance"

    def __init__(self) -> None:
        super().__init__()
        self.result: Result | None = None
        self._is_old = False
        self._leading = "criticality"
        self.measure = combo_box("Measure", {key: name for key, (name, _) in words.IMPORTANCE.items()})
        self.form = combo_box("Shown as", {"bars": "The largest, as bars", "tables": "All, as tables"})
        self.meaning = label(tone="muted")
        self.meaning.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.plots = PlotView("Which unit to improve"), PlotView("Which unknown to measure next")
        self.tables = TableView("Which unit to improve"), TableView("Which unknown to measure next")
        for box in (self.measure, self.form):
            box.currentIndexChanged.connect(self.changed)
        sides = row(
            *(
                column(label(plot.accessibleName(), bold=True), plot, table)
                for plot, table in zip(self.plots, self.tables, strict=True)
            )
        )
        self.setLayout(
            column(row(self.form, self.measure, self.meaning, grow=self.meaning), sides, grow=sides, margin=6)
        )

    def heat(self) -> dict[str, float]:
        """By unit, from 0 to 1. A ratio counts by its logarithm."""
        measure = self.measure.currentData()
        ranked = words.ranked_units(self.result, measure) if self.result else []
        if not ranked:
            return {}
        names, values = zip(*ranked, strict=True)
        with np.errstate(all="ignore"):
            sizes = np.nan_to_num(np.log(values) if measure in ("raw", "rrw") else values, posinf=np.inf)
            shares = np.clip(sizes / (sizes[np.isfinite(sizes)].max(initial=0) or 1), 0, 1)
        return dict(zip(names, shares.tolist(), strict=True))

    def show_results(self, results: Results | None, selected: str | None) -> None:
        if not results or words.importance_of(results.system) is not None:
            self.result = results.system if results else None
        leading = words.leading_measure(self.result) if self.result else self._leading
        if leading != self._leading:
            self._leading = leading
            with QSignalBlocker(self.measure):
                self.measure.setCurrentIndex(self.measure.findData(leading))
        result = self.result
        measure = self.measure.currentData()
        as_bars = self.form.currentData() == "bars"
        meaning = f"{sentence(words.meaning(result, measure))}. The diagram is shaded by it."
        self.meaning.setText(" ".join([meaning, *(words.quantity_note(results.project) if results else ())]))
        for plot, table in zip(self.plots, self.tables, strict=True):
            plot.setVisible(as_bars)
            table.setVisible(not as_bars)
        most = max(3, (self.height() - 115) // 16)
        self.plots[0].show_chart(unit_bars(result, measure, most) if result else None)
        self.plots[1].show_chart(narrowing_bars(result, most) if result else None)
        self.tables[0].show_table(words.importance_table(result, 2000) if result and not as_bars else EMPTY)
        self.tables[1].show_table(words.narrowing_table(result, 2000) if result and not as_bars else EMPTY)
        self._is_old = bool(results and words.importance_of(results.system) is None)

    def set_stale(self, is_stale: bool) -> None:
        super().set_stale(is_stale or self._is_old)
