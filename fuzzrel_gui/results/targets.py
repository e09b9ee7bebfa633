"""The kinds of requirement that can be set, and how each is typed."""

from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from fuzzrel.project.schema import Analysis
from fuzzrel_gui.widgets.fields import read_local_number

RELIABILITY = "target_reliability"


def _probability(example: str) -> Callable[[str], float]:
    def read(text: str) -> float:
        target = read_local_number(text.removesuffix("%").strip())
        if text.endswith("%"):
            target = float(Decimal(repr(target)) / 100)  # 99.9 / 100 is not 0.999 in binary
        if not 0 < target < 1:
            raise ValueError(f"it must be above 0 and below 1, such as {example}")
        return target

    return read


def _read_sil(text: str) -> int:
    level = text.upper().removeprefix("SIL").strip()
    if level not in ("1", "2", "3", "4"):
        raise ValueError("it must be 1, 2, 3 or 4")
    return int(level)


class Target(NamedTuple):
    name: str
    read: Callable[[str], float]
    hint: str


TARGETS = {
    "target_availability": Target(
        "Required availability", _probability("0.999 or 99.9 %"), "The least average over the mission, such as 99.9 %"
    ),
    "target_pfd": Target("Allowed PFDavg", _probability("1e-3"), "The greatest average over the mission, such as 1e-3"),
    "target_sil": Target("Required SIL", _read_sil, "From 1 to 4. It judges the probability alone"),
    RELIABILITY: Target(
        "Required R",
        _probability("0.99"),
        "The reliability that the system must have at the mission time, such as 0.99",
    ),
}
"""By the name of the setting."""
WITH_REPAIR = [key for key in TARGETS if key != RELIABILITY]


def targets_set(settings: Analysis) -> list[str]:
    return [key for key in TARGETS if getattr(settings, key) is not None]


def with_setting(settings: Analysis, key: str, value: object) -> Analysis:
    """An availability, a PFD and a SIL all limit the same average, so one replaces the others."""
    replaced = dict.fromkeys(WITH_REPAIR) if key in WITH_REPAIR and value is not None else {}
    return settings.replace(**{**replaced, key: value})
