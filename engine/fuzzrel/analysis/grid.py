"""The levels and times at which results are computed."""

import math
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import ProblemCollector, refusal
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.fuzzy.number import CORE_MIDPOINT
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.model import Survival
from fuzzrel.modelling.values import ExactTime, exact_time
from fuzzrel.project.schema import Analysis, Summary

POINTS = 200
MAX_TIMES = 10_000
MAX_ALPHAS = 201
LONGEST_TIME = 1e100

ROUND_TIMES = floats([0, *(f"{m}e{e}" for e in range(-9, 16) for m in (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8))])
SCAN = AlphaCuts(floats([[CORE_MIDPOINT], [0]]), np.zeros((2, 1), dtype=bool))
"""The curves that choose the time range: the peak and, should that never fall, the lower bound."""


class AskedTimes(NamedTuple):
    """The times in the analysis settings, in the project's unit."""

    mission_time: float | None
    times: list[float] | None
    end_time: float | None
    summary_start: float
    summary_end: float | None


def asked_times(settings: Analysis, time_unit: str) -> AskedTimes:
    def time(given: ExactTime, *place: str | int) -> float:
        try:
            return exact_time(given, time_unit)
        except ValueError as error:
            raise refusal(("analysis", *place), str(error)) from None

    summary = settings.summary or Summary()
    return AskedTimes(
        None if settings.mission_time is None else time(settings.mission_time, "mission_time"),
        None if settings.times is None else [time(t, "times", index) for index, t in enumerate(settings.times)],
        None if settings.end_time is None else time(settings.end_time, "end_time"),
        time(summary.start_time, "summary", "start_time"),
        None if summary.end_time is None else time(summary.end_time, "summary", "end_time"),
    )


def check_settings(settings: Analysis, time_unit: str = "h") -> None:
    asked = asked_times(settings, time_unit)
    problems = ProblemCollector()

    def require(holds: bool, field: str, cause: str) -> None:
        if not holds:
            problems.add(("analysis", field), cause)

    if (times := asked.times) is not None:
        require(0 < len(times) <= MAX_TIMES, "times", f"list between 1 and {MAX_TIMES:,} times")
        require(all(0 <= t <= LONGEST_TIME for t in times), "times", "times must lie between 0 and 1e100")
        require(asked.end_time is None, "end_time", 'give either "times" or "end_time", not both')
    if asked.end_time is not None:
        require(0 < asked.end_time <= LONGEST_TIME, "end_time", "it must be above 0 and at most 1e100")
    require(0 <= (asked.mission_time or 0) <= LONGEST_TIME, "mission_time", "it must lie between 0 and 1e100")
    require(0 < len(settings.alphas) <= MAX_ALPHAS, "alphas", f"list between 1 and {MAX_ALPHAS} levels")
    require(all(0 <= alpha <= 1 for alpha in settings.alphas), "alphas", "levels must lie between 0 and 1")
    require(0 < settings.life_reliability < 1, "life_reliability", "it must be above 0 and below 1")
    for field in ("target_reliability", "target_availability", "target_pfd"):
        if (target := getattr(settings, field)) is not None:
            require(0 < target < 1, field, "it must be above 0 and below 1")
    pfd, sil = settings.target_pfd, settings.target_sil
    if sil is not None:
        require(1 <= sil <= 4, "target_sil", "it must be a whole number from 1 to 4")
        if pfd is not None and 1 <= sil <= 4:
            require(pfd <= float(f"1e-{sil}"), "target_pfd", f"it does not meet SIL {sil}, which is also the target")
    if pfd is not None and settings.target_availability is not None:
        agree = math.isclose(pfd, 1 - settings.target_availability, rel_tol=1e-6)
        require(agree, "target_pfd", "it and the target availability set different limits on one figure; give only one")
    if settings.summary:
        is_ordered = 0 <= asked.summary_start < (asked.summary_end if asked.summary_end is not None else np.inf)
        require(
            is_ordered and (asked.summary_end or 0) <= LONGEST_TIME,
            "summary",
            "its times must run forwards from 0 or later",
        )
    require(settings.seed >= 0, "seed", "it must be 0 or more")
    problems.refuse_if_any()


def end_of_decline(scanned: Survival, mission_time: float | None) -> float:
    """The first round time by which 99 % of the fall in R is over, and no earlier than the mission's end."""
    end = 0.0
    for r, q in zip(*(np.broadcast_to(part, (2, len(ROUND_TIMES))) for part in scanned), strict=True):
        fall = np.nan_to_num(q - q[0] if q[0] < 0.5 else r[0] - r)
        if fall.max() > 0:
            end = ROUND_TIMES[np.argmax(fall >= 0.99 * fall.max())]
            break
    return float(max(end, mission_time or 0) or 1)


def grid(settings: Analysis, end: float, drawn: bool, time_unit: str = "") -> Grid:
    """With `drawn`, there are enough levels and times for smooth plots, whichever were listed."""
    asked = asked_times(settings, time_unit)
    times = np.linspace(0, end, POINTS) if asked.times is None else floats(asked.times)
    mission_time = _early_round_time(times) if asked.mission_time is None else asked.mission_time
    evaluation_times = np.union1d(times, [mission_time])
    levels = np.union1d(settings.alphas, [0, 1, CORE_MIDPOINT])
    if drawn:
        levels = np.union1d(levels, Analysis().alphas)
        evaluation_times = np.union1d(evaluation_times, tenths(end))
        if asked.times is not None or mission_time > end:
            evaluation_times = np.union1d(evaluation_times, np.linspace(0, evaluation_times[-1], POINTS))
        if asked.mission_time and mission_time < evaluation_times[-1] / 5:
            # Plots then open on the mission, and can be zoomed out from there.
            near = mission_time * np.linspace(0, 2, 51)
            evaluation_times = np.unique([*evaluation_times, *near, *np.geomspace(near[-1], evaluation_times[-1], 20)])
    if settings.summary:
        evaluation_times = np.union1d(evaluation_times, summary_times(asked, float(times.max())))
    return Grid(times, floats(settings.alphas), float(mission_time), evaluation_times, levels, time_unit)


def summary_times(asked: AskedTimes, last: float) -> Array:
    end = last if asked.summary_end is None else asked.summary_end
    return np.linspace(asked.summary_start, end, 101) if end > asked.summary_start else np.zeros(0)


def tenths(end: float) -> Array:
    """Round times for a short table."""
    return np.linspace(0, end, 11)


def _early_round_time(times: Array) -> float:
    """The last of 1, 2 or 5 × 10ᵏ in the first fifth of the range of times, or else the first time."""
    first, last = float(times.min()), float(times.max())
    one_fifth = first + (last - first) / 5
    if first == last or one_fifth < 1e-300:
        return first
    power = math.floor(math.log10(one_fifth))
    round_times = [float(f"{mantissa}e{power}") for mantissa in (0.5, 1, 2, 5)]
    return max(first, *(t for t in round_times if t <= one_fifth * (1 + 1e-12)))
