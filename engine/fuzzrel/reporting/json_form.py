"""Results as strict JSON data: infinite or undefined is null."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzrel.analysis.availability.results import Availability
from fuzzrel.analysis.measures.cut_sets import RankedCutSets
from fuzzrel.analysis.measures.failure_rate import LEVELS, FailureRate
from fuzzrel.analysis.results import Result, Results, no_mttf_reason
from fuzzrel.core.arrays import Array, floats
from fuzzrel.modelling.bands import Band
from fuzzrel.reporting.measure_wording import MEANINGS

_KEYS = {"chance": "chance_reliability", "generalized": "generalized_reliability"}


def json_form(results: Results) -> dict[str, Any]:
    system = _result(results.system)
    if life := results.system.reliable_life:
        target = results.project.analysis.life_reliability
        system["reliable_life"] = {"reliability": target, **_band(results.system.listed(life))}
        if error := results.system.reliable_life_error:
            system["reliable_life_standard_error"] = _band(results.system.listed(error))
    components = {name: _result(result) for name, result in results.components.items()}
    for name, uses in results.uses.items():
        components[name]["uses"] = [{"paths": list(use.paths), **_result(use.result)} for use in uses]
    if found := results.summaries:
        summarized = system if found.component is None else components[found.component]
        summarized["summaries"] = {
            "start_time": float(found.times[0]),
            "end_time": float(found.times[-1]),
            "curves": {
                curve: {form: {**fit.parameters, "largest_error": fit.largest_error} for form, fit in fits.items()}
                for curve, fits in found.fits.items()
            },
        }
    return {
        "times": _numbers(results.times),
        "alphas": _numbers(results.alphas),
        "mission_time": results.mission_time,
        "warnings": results.warnings,
        "system": system,
        "components": components,
        "meanings": {_KEYS.get(key, key): meaning for key, (_, meaning) in MEANINGS.items()},
    }


def _result(result: Result) -> dict[str, Any]:
    data: dict[str, Any] = {
        "reliability": _band(result.reliability),
        "unreliability": _band(result.unreliability),
        "standard_error": _band(result.standard_error),
        "mttf": result.mttf and _band(result.mttf),
        "chance_reliability": _numbers(result.chance_reliability),
        "generalized_reliability": _numbers(result.generalized_reliability),
    }
    listed = result.grid.listed_times
    if result.curves.is_noisy:
        data["chance_standard_error"] = _numbers(result.chance_error[listed])
    if result.generalized:
        data["generalized_standard_error"] = _numbers(result.generalized.error[listed])
    if result.sampled_success:
        data["sampled_success"] = _numbers(result.sampled_success.r[listed])
    if found := result.requirement:
        figures = ("target", "possibility", "necessity", "credibility", "longest_mission")
        data["requirement"] = {
            "met_for": found.met_for,
            **{key: _numbers(floats(getattr(found, key))) for key in figures},
        }
        if result.curves.is_noisy or found.longest_mission_error is not None:
            data["requirement"] |= _plain_data(
                {
                    "within_sampling_error": found.is_close,
                    "possibility_standard_error": float(found.possibility_error),
                    "necessity_standard_error": float(found.necessity_error),
                    "longest_mission_standard_error": found.longest_mission_error,
                }
            )
    if available := result.with_repair:
        data["availability"] = _band(result.listed(available.curves.r))
        data["unavailability"] = _band(result.listed(available.curves.q))
        if available.curves.is_noisy:
            data["availability_standard_error"] = _band(result.listed(available.curves.error))
        data |= _availability_figures(result, available)
        if outage := available.first_failure:
            data["first_failure"] = {
                "probability": _band(result.listed(outage.probability)),
                "standard_error": _band(result.listed(outage.standard_error)),
                "mean_time": _band(result.listed(outage.mean_time)),
                "method": outage.method,
            }
    if result.restored:
        data["mttf_reason"] = no_mttf_reason(result.restored)
    if result.mttf and result.mean_life_error:
        data["mttf_standard_error"] = _band(result.listed(result.mean_life_error))
    if result.importance is not None:
        data["importance"] = {
            unit: dict(zip(found._fields, _numbers(floats(found)), strict=True))
            for unit, found in result.importance.items()
        }
        data["narrowing"] = dict(result.narrowing or {})
    if result.method:
        data["method"] = result.method
    data |= _plain_data(result.details.json)
    for name, sets in (("minimal_safe_sets", result.minimal_safe_sets), ("minimal_cut_sets", result.minimal_cut_sets)):
        if sets:
            data[name] = {"count": sets.count, "sets": list(map(list, sets.sets))}
    if ranked := result.most_probable_cut_sets:
        data["most_probable_cut_sets"] = _ranked_cut_sets(result, ranked)
    if rate := result.failure_rate:
        data["failure_rate"] = _failure_rate(rate)
    return data


def _availability_figures(result: Result, found: Availability) -> Any:
    def listed(band: Band | None) -> Band | None:
        return band and result.listed(band)

    steady = found.steady_state
    data: dict[str, Any] = {
        "mean_unavailability": listed(found.mean_unavailability),
        "expected_failures": listed(found.expected_failures),
        "sil": found.sil and {end: list(map(int, sils)) for end, sils in _band(result.listed(found.sil)).items()},
        "steady_state": steady and {name: listed(band) for name, band in steady._asdict().items()},
        "searched_locally": found.searched_locally,
    }
    if found.mean_unavailability_error:
        data["mean_unavailability_standard_error"] = listed(found.mean_unavailability_error)
    if verdict := found.requirement:
        data["availability_requirement"] = {
            "allowed_unavailability": verdict.target,
            **{key: getattr(verdict, key) for key in ("met_for", "possibility", "necessity", "credibility")},
            "within_sampling_error": verdict.is_close,
            "longest_test_interval": found.longest_interval and found.longest_interval._asdict(),
        }
    if found.importance is not None:
        data["unavailability_importance"] = {unit: each._asdict() for unit, each in found.importance.items()}
        data["unavailability_narrowing"] = found.narrowing
    if found.most_probable_cut_sets:
        data["unavailability_cut_sets"] = _ranked_cut_sets(result, found.most_probable_cut_sets)
    return _plain_data(data)


def _ranked_cut_sets(result: Result, ranked: RankedCutSets) -> Any:
    sets = [
        {
            "units": each.units,
            "probability": result.listed(each.probability),
            "peak": float(each.probability.lower[-1]),
            "share": each.share,
            "standard_error": each.error,
            "encloses": each.encloses,
        }
        for each in ranked.sets
    ]
    return _plain_data({"count": ranked.count, "sets": sets, "reason": ranked.reason or None})


def _failure_rate(rate: FailureRate) -> Any:
    if not rate.band:
        return {"reason": rate.reason}
    data: dict[str, Any] = {"method": rate.method, "times": rate.times, "peak": rate.band.lower[-1]}
    if rate.method != "peak_only":
        data |= {"alphas": LEVELS[:-1], **_band(rate.band[:-1])}
    return _plain_data(data)


def _band(band: Band) -> dict[str, Any]:
    return {"lower": _numbers(band.lower), "upper": _numbers(band.upper)}


def _numbers(values: Array | None) -> Any:
    if values is None:
        return None
    finite = np.isfinite(values)
    if finite.all():
        return (values + 0.0).tolist()  # adding 0 turns -0.0 into 0.0
    return np.where(finite, values.astype(object), np.array(None)).tolist()


def _plain_data(value: Any) -> Any:
    """A model's own fields, with their bands, arrays and numbers made fit for JSON."""
    if isinstance(value, Band):
        return _band(value)
    if isinstance(value, np.ndarray | float):
        return _numbers(floats(value))
    if isinstance(value, Mapping):
        return {key: _plain_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain_data(item) for item in value]
    return value
