"""The files that ship with the application."""

from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parent
ICON = FOLDER / "fuzzrel.svg"


class Example(NamedTuple):
    title: str
    line: str
    path: Path


_EXAMPLES = (
    ("cooling-plant", "Cooling plant", "Fifteen blocks with a 2-of-3 vote and a shared supply."),
    ("bridge", "Bridge", "The smallest system that is neither series nor parallel."),
    ("three-units-series", "Three units in series", "Fuzzy failure rates that rise with time."),
    ("three-units-parallel", "Three units in parallel", "The same units, backing each other up."),
    ("helical-gear", "Helical gear", "A limit state with fuzzy means and gamma wear."),
    ("gear-system", "Gear system", "The gear, with two subsystems fitted to fuzzy lifetimes."),
    ("harmonic-drive", "Harmonic drive", "Two criteria, four states and the chance measure."),
    ("footbridge", "Footbridge", "Soft limits under a shared load, with a requirement."),
    ("stress-strength-1", "Stress and strength 1", "Two distributions that barely overlap."),
    ("stress-strength-2", "Stress and strength 2", "A wide overlap, and stress beyond the range."),
)


def examples() -> list[Example]:
    return [Example(title, line, FOLDER / "examples" / f"{name}.fuzzrel") for name, title, line in _EXAMPLES]
