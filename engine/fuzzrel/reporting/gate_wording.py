"""A fault tree's events and their bands in words."""

from fuzzrel.analysis.fault_tree import Event
from fuzzrel.analysis.gate_bands import GateBand
from fuzzrel.core import digits
from fuzzrel.reporting.wording import between, plus_minus
from fuzzrel.sampling.accuracy import MIN_PROBABILITY

NO_GATES = "The system cannot fail, so it has no fault tree."
_MARKS = {"exact": "", "enclosure": "within ", "sampled": "≈ "}
_REMARKS = {
    "exact": "",
    "enclosure": ". This encloses the true band: too many unknowns are shared to search them",
    "sampled": ", from a sample",
}


def figures(band: GateBand) -> list[str]:
    """The lowest, most plausible and highest Q."""
    resolution = MIN_PROBABILITY if band.error else 0
    return digits.probabilities(band.q, band.r, resolution=resolution)


def short_band(band: GateBand | None) -> str:
    if band is None:
        return "Q not computed"
    low, peak, high = figures(band)
    return f"Q {_MARKS[band.kind]}" + (peak if low == high else f"{low} – {high}")


def long_band(band: GateBand | None) -> str:
    if band is None:
        return "Not computed: its units share a random variable, or it is too tangled to solve on its own"
    return f"Probability {between(figures(band))}{_REMARKS[band.kind]}{plus_minus(band.error)}"


def logic(event: Event) -> str:
    count = len(event.inputs)
    if count < 2:
        return "Occurs when its input does" if count else "Basic event"
    if event.needs == 1:
        return f"OR gate: occurs when any of its {count:,} inputs does"
    if event.needs == count:
        return f"AND gate: occurs when all its {count:,} inputs do"
    return f"Voting gate: occurs when at least {event.needs:,} of its {count:,} inputs do"
