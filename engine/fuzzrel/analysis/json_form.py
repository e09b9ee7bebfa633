"""Results as strict JSON data: infinite or undefined is null."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzrel.analysis.bands import Band
from fuzzrel.arrays import Array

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


def _numbers(values: Array) -> Any:
    finite = np.isfinite(values)
    return (values + 0.0 if finite.all() else np.where(finite, values.astype(object), np.array(None))).tolist()
