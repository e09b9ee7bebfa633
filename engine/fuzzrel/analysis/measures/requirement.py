"""Whether the system meets a target reliability at the mission time."""

from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, floats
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
    longest_mission_error: float | None = None
    dips_earlier: bool = False
    """Whether it is met at the mission time, but missed at some time before."""
    possibility_error: float = 0
    necessity_error: float = 0

    @property
    def credibility(self) -> float:
        return (self.possibility + self.necessity) / 2


def verdict(model: ComponentModel, band: Curves, on: Grid, target: float) -> Verdict:
    """Possibility is the greatest α at which R can meet the target; necessity, 1 − that at which it can miss."""
    q, error = band.q[0, on.mission], band.error[0, on.mission]
    allowed = 1 - target + _ROUNDING  # so that R = 0.9 meets a target of 0.9
    is_close = any(abs(bound - allowed) < 2 * e for bound, e in ((q.lower, error.lower), (q.upper, error.upper)))
    met_for = "all" if q.upper <= allowed else "none" if q.lower > allowed else "some"

    def degrees(shift: Array) -> Array:
        """Possibility and necessity, each with the target raised by its `shift`."""
        sides, t = np.array([True, False]), np.full(2, on.mission_time)
        lines = floats([target - _ROUNDING + shift[0], allowed - shift[1]])
        can_meet, can_miss = crossing(model, sides, t, 0, lines, band.is_noisy)
        return floats([can_meet, 1 - can_miss])

    possibility, necessity = degrees(np.zeros(2)).tolist() if met_for == "some" else [float(met_for == "all")] * 2
    found = Verdict(target, met_for, possibility, necessity, is_close)
    if not band.is_noisy or not (is_close or met_for == "some"):
        return found
    # A degree's standard error is half its change as the target moves by that of R, either way.
    errors = band.error[:, on.mission]
    sigma = floats([np.interp(possibility, on.levels, errors.lower), np.interp(1 - necessity, on.levels, errors.upper)])
    possibility_error, necessity_error = (np.abs(degrees(-sigma) - degrees(sigma)) / 2).tolist()
    return found._replace(possibility_error=possibility_error, necessity_error=necessity_error)
