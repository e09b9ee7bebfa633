"""What redundancy may be bought, at what cost, and to what end: the project's `design`."""

from collections.abc import Mapping
from typing import TypeAlias

from pydantic import Field, StrictBool, StrictStr

from fuzzrel.modelling.marks import ComponentName
from fuzzrel.modelling.record import Number, Record, Whole

Counts: TypeAlias = Mapping[str, Mapping[str, int]]
"""One design: by slot, how many units of each component it holds."""


class Slot(Record):
    """A block that, with its mirrors, becomes `needs` to `most` units in parallel, of which `needs` must work."""

    choices: tuple[ComponentName, ...] = ()
    most: Whole = 1
    needs: Whole = 1
    mix: StrictBool = True


class Design(Record):
    slots: Mapping[str, Slot] = Field(default_factory=dict)
    """By the block's path."""
    costs: Mapping[str, Mapping[str, Number]] = Field(default_factory=dict)
    """By component and resource, for one unit."""
    budget: Mapping[str, Number] = Field(default_factory=dict)
    alpha: Number = 0.0
    """The level whose lower reliability counts."""
    target: Number | None = None
    minimize: StrictStr | None = None
