"""The `subsystem` model: a diagram that other diagrams use as one block."""

from typing import Literal

from pydantic import Field

from fuzzrel.modelling.diagram import Diagram
from fuzzrel.modelling.record import Record


class Subsystem(Record):
    model: Literal["subsystem"] = "subsystem"
    diagram: Diagram = Field(default_factory=Diagram)
