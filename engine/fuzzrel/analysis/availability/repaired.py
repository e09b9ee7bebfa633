"""Chooses the mathematics for a unit whose repair starts as soon as it fails."""

from fuzzrel.analysis.availability.cycle import Cycle, fixed_time, with_share
from fuzzrel.analysis.availability.exponential import ExponentialUnit
from fuzzrel.analysis.availability.renewed import RenewedUnit
from fuzzrel.analysis.availability.unit import RestoredUnit
from fuzzrel.analysis.powers import Share
from fuzzrel.core.errors import refusal
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.quantity import Quantity
from fuzzrel.modelling.repair import Restoration


def repaired_unit(
    life: ComponentModel, restoration: Restoration, horizon: float, share: Share | None = None
) -> RestoredUnit:
    """The unit, for times up to `horizon`. With a `share` s, its life has the reliability Rˢ."""
    repair, place = restoration.repair, (*restoration.place, "repair")
    lives = life.family
    repairs = fixed_time(repair) if isinstance(repair, Quantity) else repair.family if repair else None
    if lives is None or repairs is None or repair is None:
        raise refusal(place, "it needs a life distribution and a repair time, neither of which depends on the time t")
    if lives.is_exponential and repairs.is_exponential and isinstance(repair, ComponentModel):
        return ExponentialUnit(life, repair, share)
    of_repair = repair.directions if isinstance(repair, Quantity) else repair.monotonicity
    unknowns = list({**life.monotonicity, **of_repair, **(share.monotonicity if share else {})})
    cycle = Cycle(with_share(lives, share) if share else lives, repairs, is_fixed=isinstance(repair, Quantity))
    return RenewedUnit(life, cycle, unknowns, horizon, place)
