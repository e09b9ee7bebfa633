"""What a plot shows, said without Qt. The window and the report draw the same charts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from fuzzrel.core.arrays import Array

Hue: TypeAlias = Literal["accent", "second", "third", "fourth", "ink", "muted", "good", "danger"]
Stroke: TypeAlias = Literal["solid", "dash", "dot", "dashdot"]


class Axis(NamedTuple):
    label: str
    low: float
    high: float
    log: bool = False
    ticks: Sequence[tuple[float, str]] | None = None


class Area(NamedTuple):
    """`depth`, from 0 to 1, is how much of the hue it takes."""

    x: Array
    low: Array
    high: Array
    depth: float
    hue: Hue = "accent"
    label: str = ""


class Line(NamedTuple):
    x: Array
    y: Array
    hue: Hue = "accent"
    stroke: Stroke = "solid"
    label: str = ""
    width: float = 1.6


class Dots(NamedTuple):
    x: Array
    y: Array
    hue: Hue = "ink"
    label: str = ""


class Rule(NamedTuple):
    """A labelled line across the plot, upright or level."""

    at: float
    text: str
    upright: bool = True
    hue: Hue = "muted"


class Text(NamedTuple):
    """Words to the right of a point."""

    x: float
    y: float
    text: str


Mark: TypeAlias = Area | Line | Dots | Rule | Text


@dataclass(frozen=True, eq=False)
class Chart:
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    title: str = ""
    read_out: Callable[[float, float], str] | None = None
    """What to say about the point under the pointer."""
    whole: tuple[Axis, Axis] | None = None
    """The axes that hold everything, if `x` and `y` show only a part."""


def spanning(label: str, low: float, high: float, log: bool = False, margin: float = 0.06) -> Axis:
    """An axis that holds both values, with some room."""
    if log:
        room = max(1.05, 10 ** (margin * (math.log10(high) - math.log10(low))))
        return Axis(label, low / room, high * room, True)
    room = margin * (high - low) if high - low > 1e-12 * abs(high) else 0.1 * abs(high) or 1
    return Axis(label, max(low - room, 0) if low >= 0 else low - room, high + room)
