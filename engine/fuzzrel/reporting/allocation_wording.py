"""An allocation of redundancy in words, and as JSON data."""

from collections.abc import Mapping
from typing import Any

from fuzzrel.analysis.allocation.results import Allocation, Candidate
from fuzzrel.core import digits
from fuzzrel.core.errors import listing


def measure(found: Allocation) -> str:
    return "mean availability" if found.with_repair else "reliability"


def level_words(alpha: float) -> str:
    named = {0.0: "in the worst plausible case", 1.0: "in the most plausible case"}
    return named.get(alpha, f"in the worst case at α = {digits.plain(alpha)}")


def units_words(counts: Mapping[str, int]) -> str:
    return listing(f"{count} × {name}" for name, count in counts.items())


def slot_words(slot: str, counts: Mapping[str, int]) -> str:
    """A slot that is named after its only component is not named twice."""
    return units_words(counts) if list(counts) == [slot] else f"{slot}: {units_words(counts)}"


def totals_words(candidate: Candidate) -> str:
    return ", ".join(f"{name} {digits.plain(total, 12)}" for name, total in candidate.totals.items())


def _success(failure: float) -> str:
    return digits.probability(1 - failure, failure)


def headline(found: Allocation) -> str:
    best, asked = found.best, found.asked
    reached = digits.probability(best.reliability, best.failure)
    if found.with_repair:
        reached += f" (unavailability or PFDavg {digits.scientific(best.failure, 3)})"
    when = ""
    if found.mission_time is not None:
        when = f" {'over' if found.with_repair else 'at'} {digits.plain(found.mission_time)} {found.time_unit}"
    totals = f", with {totals_words(best)}" if best.totals else ""
    return f"The {measure(found)}{when} is {reached} {level_words(asked.alpha)}{totals}."


def proof(found: Allocation) -> str:
    if found.least_failure is not None:
        return f"Stopped early: this is the best so far, and no design can pass {_success(found.least_failure)}."
    if found.least_total is not None:
        least = f"{found.resource} {digits.plain(found.least_total, 12)}"
        return f"Stopped early: this is the best so far, and no design reaches the target with less than {least}."
    if not found.proved_best:
        return "Not proved best."
    if found.asked.target is not None:
        return f"Proved best: no design reaches {digits.exact(found.asked.target)} with less {found.resource}."
    return f"Proved best: no design{' within the budget' if found.asked.budget else ''} does better."


def other_level(found: Allocation) -> str:
    """Whether the choice depends on the level. Empty if that was not searched, or if nothing is vague."""
    best, other = found.best, found.other_best
    if found.other_alpha is None:
        return ""
    case = level_words(found.other_alpha)
    if found.other_is_out_of_reach:
        return f"No design reaches the target {case}."
    if other is None:
        return "" if best.plausible_failure[0] == best.plausible_failure[1] else f"It is also the best {case}."
    changes = "; ".join(slot_words(slot, units) for slot, units in other.design.items() if units != best.design[slot])
    own, others = ((c.most_plausible_failure if found.other_alpha else c.plausible_failure)[1] for c in (best, other))
    totals = f", with {totals_words(other)}" if other.totals else ""
    return (
        f"Another design is best {case} ({changes}){totals}. There it has {_success(others)} against "
        f"{_success(own)}, but {level_words(found.asked.alpha)} it has {_success(other.failure)}."
    )


def allocation_text(found: Allocation) -> str:
    slots = [f"  {slot}: {units_words(units)}" for slot, units in found.best.design.items()]
    least, greatest = found.best.plausible_failure
    band = f"Its plausible range is {_success(greatest)} to {_success(least)}." if least < greatest else ""
    lines = [headline(found), band, proof(found), other_level(found), *(f"Note: {note}" for note in found.notes)]
    return "\n".join(["Best design:", *slots, "", *filter(None, lines)])


def _candidate_json(candidate: Candidate) -> dict[str, Any]:
    return {
        "design": {slot: dict(units) for slot, units in candidate.design.items()},
        "reliability": candidate.reliability,
        "failure_probability": candidate.failure,
        "totals": dict(candidate.totals),
        "plausible": [1 - q for q in reversed(candidate.plausible_failure)],
        "most_plausible": [1 - q for q in reversed(candidate.most_plausible_failure)],
    }


def allocation_json(found: Allocation) -> dict[str, Any]:
    data = _candidate_json(found.best) | {
        "proved_best": found.proved_best,
        "measure": measure(found).replace(" ", "_"),
        "alpha": found.asked.alpha,
        "mission_time": found.mission_time,
        "notes": [str(note) for note in found.notes],
    }
    if found.least_failure is not None:
        data["bound"] = {"reliability": 1 - found.least_failure, "failure_probability": found.least_failure}
    if found.least_total is not None:
        data["bound"] = {"total": found.least_total}
    if found.other_best:
        data["other_best"] = {"best_at_alpha": found.other_alpha, **_candidate_json(found.other_best)}
    if found.front:
        data["front"] = [_candidate_json(each) for each in found.front]
    return data
