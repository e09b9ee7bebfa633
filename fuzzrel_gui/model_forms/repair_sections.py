"""The "Repair" and "Proof test" sections of a form, which are folded away until they are ticked."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from fuzzrel.core.errors import Place
from fuzzrel.modelling.repair import FixedRepair, ProofTest, RandomRepair, Repair
from fuzzrel.modelling.typed_units import ProjectUnit
from fuzzrel.modelling.units import DURATION
from fuzzrel_gui.model_forms.distribution_fields import DistributionFields, distribution_titles
from fuzzrel_gui.widgets.basic import STRETCH, column, container, label, row, select_option
from fuzzrel_gui.widgets.fields import form_layout
from fuzzrel_gui.widgets.fuzzy_field import FuzzyField
from fuzzrel_gui.widgets.marking import Markable
from fuzzrel_gui.widgets.time_field import TimeField

_FIXED = "fixed time"
_TITLES = {_FIXED: "Always the same time", **distribution_titles("repair", "Given as MTTR")}
_USUAL_FIRST = "exponential mean", _FIXED, "lognormal mean", "lognormal mu"
_REPAIR_TITLES = {key: _TITLES[key] for key in (*_USUAL_FIRST, *_TITLES)}
_REPAIR_PARAMETERS = {
    "mean": ("MTTR ({})", "The mean time to restore it, with any wait for a crew or parts."),
    "rate": ("Rate ({})", "One over the mean time to repair."),
    "slope": ("Slope ({})", "The repair rate after a time t is slope × t."),
    "weibull scale": ("Scale ({})", "63 % of repairs are over by then."),
    "weibull shape": ("Shape", "The higher it is, the more alike the repairs are."),
    "location": ("Location ({})", "Optional: no repair is shorter."),
    "std": ("Deviation ({})", "How far repair times scatter about the mean."),
    "mu": ("μ", "The mean of the natural logarithm of the repair time."),
    "sigma": ("σ", "The standard deviation of that logarithm."),
    "shape": ("Shape", "The number of stages of a repair."),
    "scale": ("Scale ({})", "The mean time for each stage."),
    "low": ("Shortest ({})", "No repair is shorter."),
    "high": ("Longest ({})", "No repair is longer."),
}


class Section(QWidget):
    """Unticking keeps what was typed, so that ticking again loses nothing."""

    changed = Signal()

    def fill(self, title: str, purpose: str, body: QWidget, is_on: bool) -> None:
        self.tick = QCheckBox(title)
        self.tick.setChecked(is_on)
        self.tick.setFont(label(bold=True).font())
        self.purpose = label(purpose, "muted", scale=0.92)
        self.setLayout(column(row(self.tick, self.purpose, STRETCH), body))
        body.setVisible(is_on)
        self.tick.toggled.connect(body.setVisible)
        self.tick.toggled.connect(self.changed)

    @property
    def is_on(self) -> bool:
        return self.tick.isChecked()


class RepairSection(Section):
    def __init__(self, given: Repair | None, time_unit: str) -> None:
        super().__init__()
        random = given if isinstance(given, RandomRepair) else None
        self.duration = DistributionFields(_REPAIR_TITLES, _REPAIR_PARAMETERS, random, time_unit)
        self.duration.law.setAccessibleName("Distribution of the repair time")
        hint = "From the start of a repair until the unit works again."
        time = FuzzyField(f"Time ({time_unit or 'time'})", hint=hint, unit=ProjectUnit(time_unit, DURATION))
        self.duration.add(_FIXED, "time", time)
        if isinstance(given, FixedRepair):
            time.set_value(given.time)
            select_option(self.duration.law, _FIXED)
        self.duration.changed.connect(self.changed)
        self.fill("&Repair", "gives availability and downtime", self.duration, given is not None)

    def value(self) -> Repair | None:
        if not self.is_on:
            return None
        if self.duration.law.currentData() == _FIXED:
            return FixedRepair(time=self.duration.parameters[_FIXED]["time"].required())
        return RandomRepair.model_validate({"distribution": self.duration.distribution, **self.duration.values()})

    def fields(self) -> dict[Place, Markable]:
        fields = self.duration.fields()
        by_place: dict[Place, Markable] = {("repair", name): field for name, field in fields.items()}
        return by_place | {("repair",): next(iter(fields.values()))}


class ProofTestSection(Section):
    _PURPOSE = "gives PFDavg and the SIL"

    def __init__(self, given: ProofTest | None, time_unit: str) -> None:
        super().__init__()
        unit = time_unit or "time"
        self.interval = TimeField(f"Interval ({unit})", None, time_unit, blank="the time between tests")
        self.first = TimeField(f"First test ({unit})", None, time_unit, blank="after one interval")
        self.coverage = FuzzyField("Test coverage", None, "The share of the hidden failures that a test finds.", "1")
        hint = "Diagnostic coverage: the share of failures noticed at once."
        self.diagnostic_coverage = FuzzyField("Diagnostics", None, hint, "0")
        if given:
            self.interval.set_value(given.interval)
            self.first.set_value(given.first)
            self.coverage.set_value(None if given.coverage == 1 else given.coverage)
            self.diagnostic_coverage.set_value(given.diagnostic_coverage or None)
        rows: list[TimeField | FuzzyField] = [self.interval, self.first, self.coverage, self.diagnostic_coverage]
        self._fields = dict(zip(("interval", "first", "coverage", "diagnostic_coverage"), rows, strict=True))
        for field in rows:
            field.changed.connect(self.changed)
        self.fill("&Proof test", self._PURPOSE, container(form_layout(*rows)), given is not None)

    def offer(self, is_possible: bool) -> None:
        """A test that has become impossible stays, to be refused at its field or unticked."""
        self.tick.setEnabled(is_possible or self.is_on)
        self.purpose.setText(self._PURPOSE if is_possible else "needs a constant failure rate")

    def value(self) -> ProofTest | None:
        if not self.is_on:
            return None
        self.interval.required()
        values = {name: field.value() for name, field in self._fields.items()}
        return ProofTest.model_validate({name: value for name, value in values.items() if value is not None})

    def fields(self) -> dict[Place, Markable]:
        by_place: dict[Place, Markable] = {("proof_test", name): field for name, field in self._fields.items()}
        return by_place | {("proof_test",): self.interval}
