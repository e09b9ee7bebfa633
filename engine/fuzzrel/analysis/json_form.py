"""Results as strict JSON data: infinite or undefined is null."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzrel.analysis.bands import Band
from fuzzrel.arrays import Array, floats

if TYPE_CHECKING:
    from fuzzrel.analysis.results import Result, Results


def json_form(results: "Results") -> dict[str, Any]:
    system = _result(results.system)
    if life := results.system.reliable_life:
        target = results.project.analysis.life_reliability
        system["reliable_life"] = {"reliability": target, **_band(results.system.listed(life))}
    return {
        "times": _numbers(results.times),
        "alphas": _numbers(results.alphas),
        "mission_time": results.mission_time,
        "warnings": results.warnings,
        "system": system,
        "components": {name: _result(result) for name, result in results.components.items()},
    }


def _result(result: "Result") -> dict[str, Any]:
    data: dict[str, Any] = {
        "reliability": _band(result.reliability),
        "unreliability": _band(result.unreliability),
        "standard_error": _band(result.standard_error),
        "mttf": result.mttf and _band(result.mttf),
        "chance_reliability": _numbers(result.chance_reliability),
        "generalized_reliability": _numbers(result.generalized_reliability),
    }
    listed = result.grid.listed_moments
    if result.generalized:
        data["generalized_standard_error"] = _numbers(result.generalized.error[listed])
    if result.sampled_success:
        data["sampled_success"] = _numbers(result.sampled_success.r[listed])
    if result.states is not None:
        data["states"] = {
            name: {
                "probability": _band(result.listed(state.curves.q)),
                "standard_error": _band(result.listed(state.curves.error)),
                "chance": _numbers(state.chance.q[listed]),
            }
            for name, state in result.states.items()
        }
    if seen := result.observed:
        data["chance_distribution"] = {"formula": seen.formula, "x": _numbers(seen.x), "chance": _numbers(seen.chance)}
    if found := result.requirement:
        figures = ("target", "possibility", "necessity", "credibility", "longest_mission")
        data["requirement"] = {
            "met_for": found.met_for,
            **{key: _numbers(floats(getattr(found, key))) for key in figures},
        }
    if result.mttf and result.mean_life_error:
        data["mttf_standard_error"] = _band(result.listed(result.mean_life_error))
    if result.method:
        data["method"] = result.method
    if result.working:
        data["cumulants"] = {f"k{order}": _band(band) for order, band in enumerate(result.working.cumulants, 1)}
    for name, sets in (("minimal_safe_sets", result.minimal_safe_sets), ("minimal_cut_sets", result.minimal_cut_sets)):
        if sets:
            data[name] = {"count": sets.count, "sets": list(map(list, sets.sets))}
    return data


def _band(band: Band) -> dict[str, Any]:
    return {"lower": _numbers(band.lower), "upper": _numbers(band.upper)}


def _numbers(values: Array | None) -> Any:
    if values is None:
        return None
    finite = np.isfinite(values)
    return (values + 0.0 if finite.all() else np.where(finite, values.astype(object), np.array(None))).tolist()
