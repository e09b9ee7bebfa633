"""Chooses the mathematics for a unit whose repair starts as soon as it fails."""

from fuzzrel.analysis.availability.exponential import ExponentialUnit, Share
from fuzzrel.analysis.availability.unit import RestoredUnit
from fuzzrel.core.errors import refusal
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.repair import Restoration


def repaired_unit(
    life: ComponentModel, restoration: Restoration, horizon: float, share: Share | None = None
) -> RestoredUnit:
    """The unit, for times up to `horizon`. With a `share` s, its life has the reliability Rˢ."""
    repair = restoration.repair
    if life.has_constant_hazard and isinstance(repair, ComponentModel) and repair.has_constant_hazard:
        return ExponentialUnit(life, repair, share)
    raise refusal((*restoration.place, "repair"), "only exponential lives and repairs can be analysed")
