"""The target of a search, typed in the terms of the project's requirement: a reliability, an availability or a PFD."""

from decimal import Decimal

from fuzzrel.analysis.availability.mission import allowed_unavailability
from fuzzrel.core.digits import exact
from fuzzrel.editing.bulk_edits import has_value
from fuzzrel.modelling.repair_values import TEST_INTERVAL
from fuzzrel.project.schema import Project
from fuzzrel_gui.results.targets import RELIABILITY, TARGETS
from fuzzrel_gui.widgets.fields import Field

_AVAILABILITY, _PFD = "target_availability", "target_pfd"


def _complement(probability: float) -> float:
    """In decimals, so that what was typed comes back."""
    return float(1 - Decimal(repr(probability)))


def _kind(project: Project) -> str:
    settings, components = project.analysis, project.components.values()
    if not any(component.has_restoration for component in components):
        return RELIABILITY
    is_safety_function = (
        settings.target_pfd or settings.target_sil or any(has_value(c, TEST_INTERVAL) for c in components)
    )
    return _PFD if is_safety_function and settings.target_availability is None else _AVAILABILITY


class TargetField(Field[float]):
    def __init__(self, project: Project) -> None:
        self.kind = _kind(project)
        # With repair the search judges availability, so a required reliability must not pass for its target.
        allowed = allowed_unavailability(project.analysis)
        required = project.analysis.target_reliability if self.kind == RELIABILITY else allowed and _complement(allowed)
        given = (project.design and project.design.target) or required
        name, read, hint = TARGETS[self.kind]
        super().__init__(name, read, exact(self._turned(given)) if given else "", f"{hint}.")

    def _turned(self, probability: float) -> float:
        return _complement(probability) if self.kind == _PFD else probability

    def to_reach(self) -> float:
        """The reliability or the mean availability. Raises InputError."""
        return self._turned(self.required())
