"""The `subsystem` model: a diagram that other diagrams use as one block."""

from typing import ClassVar, Literal

from pydantic import Field

from fuzzrel.core.digits import counted
from fuzzrel.core.errors import refusal
from fuzzrel.modelling.diagram import Block, Diagram
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.spec import BuildContext, ComponentSpec, InputDescription


class Subsystem(ComponentSpec):
    title: ClassVar[str] = "Subsystem: a diagram of its own"

    model: Literal["subsystem"] = "subsystem"
    diagram: Diagram = Field(default_factory=Diagram)

    def build(self, context: BuildContext) -> ComponentModel:
        """A subsystem has no model of its own: its blocks become part of the system's structure."""
        raise refusal(context.place, "a subsystem can be used only as a block of a diagram")

    def describe(self) -> InputDescription:
        blocks = sum(isinstance(node, Block) for node in self.diagram.blocks.values())
        return InputDescription("Subsystem", [counted(blocks, "block")])
