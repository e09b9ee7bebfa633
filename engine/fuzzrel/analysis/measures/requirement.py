"""Whether the system meets a target reliability at the mission time."""

from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import floats
from fuzzrel.modelling.bands import Curves
from fuzzrel.modelling.chance import crossing
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import ComponentModel

_ROUNDING = 2e-16


class Verdict(NamedTuple):
    target: float
    met_for: str
    """`all`, `some` or `none` of the plausible values."""
    possibility: float
    necessity: float
    is_close: bool
    """Whether the bound that decides `met_for` lies within two standard errors of the target."""
    longest_mission: float = np.nan

    @property
    def credibility(self) -> float:
        return (self.possibility + self.necessity) / 2


def verdict(model: ComponentModel, band: Curves, on: Grid, target: float) -> Verdict:
    """Possibility is the greatest α at which R can meet the target; necessity, 1 − that at which it can miss."""
    q, error = band.q[0, on.mission], band.error[0, on.mission]
    allowed = 1 - target + _ROUNDING  # so that R = 0.9 meets a target of 0.9
    is_close = any(abs(bound - allowed) < 2 * e for bound, e in ((q.lower, error.lower), (q.upper, error.upper)))
    if q.upper <= allowed or q.lower > allowed:
        is_met = bool(q.upper <= allowed)
        return Verdict(target, "all" if is_met else "none", float(is_met), float(is_met), is_close)
    sides, t = np.array([True, False]), np.full(2, on.mission_time)
    can_meet, can_miss = crossing(model, sides, t, 0, floats([target - _ROUNDING, allowed]), band.is_noisy).tolist()
    return Verdict(target, "some", can_meet, 1 - can_miss, is_close)
