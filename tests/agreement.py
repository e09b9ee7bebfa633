"""What must hold between the band and the figures derived from it, in the JSON of any analysis."""

import numpy as np


def assert_figures_agree_with_the_band(results):
    system, alphas = results["system"], results["alphas"]
    order = np.argsort(results["times"])
    times = np.array(results["times"])[order]
    for side, other in (("lower", "upper"), ("upper", "lower")):
        for level, alpha in enumerate(alphas):
            for result in (system, *results["components"].values()):
                r, error = (
                    np.array(result[key][side][level], float)[order] for key in ("reliability", "standard_error")
                )
                _check_mttf(result, side, level, times, r, error)
            q = np.array(system["unreliability"][other][level], float)[order]
            may_rise = "mttf_reason" in system
            if life := system.get("reliable_life"):
                _check_life(life[side][level], life["reliability"], times, q, may_rise)
            if (verdict := system.get("requirement")) and alpha == 0 and side == "lower":
                _check_life(verdict["longest_mission"], verdict["target"], times, q, may_rise)
    if "requirement" in system:
        _check_verdict(results)
    if _is_sampled(system):
        assert "reliable_life" not in system or "reliable_life_standard_error" in system
        assert not system["mttf"] or "mttf_standard_error" in system
        assert "requirement" not in system or "longest_mission_standard_error" in system["requirement"]


def _is_sampled(result):
    return np.array(list(result["standard_error"].values()), float).any()


def _check_life(life, target, times, q, may_rise):
    """R keeps the target before the life and, unless it rises again, misses it afterwards."""
    life = np.inf if life is None else life
    assert (q[times < life * (1 - 1e-4)] <= (1 - target) * (1 + 1e-4)).all()
    assert may_rise or (q[times > life * (1 + 1e-4)] >= (1 - target) * (1 - 1e-4)).all()


def _check_mttf(result, side, level, times, r, error):
    """An MTTF is at least the area under the lower edge; the least is at most that under the upper, where it ends."""
    if np.any(np.diff(r) > 1e-6 + 4 * (error[1:] + error[:-1])):
        assert result["mttf"] is None and result["mttf_reason"]
    if side != "lower" or not result["mttf"] or (mttf := result["mttf"]["lower"][level]) is None:
        return
    slack = 1e-4 * mttf + 4 * (result.get("mttf_standard_error", {}).get("lower", {level: 0})[level] or 0)
    steps = np.diff(times, prepend=0)
    assert mttf + slack >= steps @ (r - 4 * error)
    upper = np.sort(np.array(result["reliability"]["upper"][level], float))[::-1]
    if upper[-1] < 1e-9:
        assert mttf - slack <= steps @ (np.append(1, upper[:-1]) + 4 * error.max())


def _check_verdict(results):
    system, verdict, mission = results["system"], results["system"]["requirement"], results["mission_time"]
    longest = np.inf if verdict["longest_mission"] is None else verdict["longest_mission"]
    if verdict["met_for"] != "all":
        assert longest <= mission * (1 + 1e-6)
    elif "mttf_reason" not in system:
        assert longest >= mission * (1 - 1e-4)
    if mission not in results["times"]:
        return
    at, slack = results["times"].index(mission), 0.02 if _is_sampled(system) else 1e-6
    for level, alpha in enumerate(results["alphas"]):
        low, high = (system["reliability"][side][level][at] for side in ("lower", "upper"))
        if alpha < verdict["possibility"] - slack:
            assert high >= verdict["target"] - 1e-12
        if alpha > 1 - verdict["necessity"] + slack:
            assert low >= verdict["target"] - 1e-12
