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
)


def examples() -> list[Example]:
    return [Example(title, line, FOLDER / "examples" / f"{name}.fuzzrel") for name, title, line in _EXAMPLES]
