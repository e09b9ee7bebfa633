"""The files that ship with the application."""

from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parent
ICON = FOLDER / "fuzzrel.svg"
SCHEMA = FOLDER / "fuzzrel.schema.json"
# A wheel carries the manual inside it; a checkout has it at the top.
MANUAL = FOLDER / "docs" if (FOLDER / "docs").is_dir() else FOLDER.parents[1] / "docs"
_PAGES = (
    "tutorial",
    "glossary",
    "window",
    "report",
    "models",
    "repair",
    "decisions",
    "tables",
    "fault-trees",
    "methods",
    "validation",
    "reference",
    "limits",
    "performance",
    "installing",
    "architecture",
    "contributing",
)


class Example(NamedTuple):
    title: str
    line: str
    path: Path


_EXAMPLES = (
    ("cooling-plant", "Cooling plant", "Fifteen blocks with a 2-of-3 vote and a shared supply."),
    ("gas-plant", "Gas compression plant", "100 blocks: subsystems, standby, common causes."),
    ("pumping-station", "Pumping station", "Repairs, availability and hours down a year."),
    ("trip-function", "High-pressure trip", "Proof tests, and a PFD that straddles two SILs."),
    ("shared-load", "Fans that share a load", "A requirement that independent fans would have met."),
    ("dosing-line", "Dosing line", "The cheapest redundancy that surely meets a requirement."),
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


def manual_pages() -> dict[str, Path]:
    """By title."""
    paths = [MANUAL / f"{name}.md" for name in _PAGES]
    return {path.read_text("utf-8").partition("\n")[0].lstrip("# "): path for path in paths}
