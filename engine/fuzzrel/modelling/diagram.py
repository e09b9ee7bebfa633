"""A block diagram as the project file stores it."""

from collections.abc import Iterator, Mapping
from typing import Annotated, ClassVar, NamedTuple, TypeAlias

from pydantic import AfterValidator, Discriminator, Field, PlainValidator, StrictStr, WithJsonSchema

from fuzzrel.modelling.marks import ComponentName
from fuzzrel.modelling.record import Number, Record, Whole, fields_of, tag
from fuzzrel.modelling.units import DURATION
from fuzzrel.modelling.values import ExactTime

IN, OUT = "in", "out"
MAX_QUANTITY = 1_000_000_000
Position: TypeAlias = tuple[Number, Number]


def _check_quantity(quantity: int) -> int:
    if not 1 <= quantity <= MAX_QUANTITY:
        raise ValueError(f"a quantity is a whole number from 1 to {MAX_QUANTITY:,}")
    return quantity


_QUANTITY_SCHEMA = WithJsonSchema({"type": "integer", "minimum": 1, "maximum": MAX_QUANTITY})


class Block(Record):
    dimensions: ClassVar[Mapping[str, int]] = {"first_test": DURATION}

    component: ComponentName
    unit: StrictStr | None = None
    quantity: Annotated[Whole, AfterValidator(_check_quantity), _QUANTITY_SCHEMA] = 1
    """How many like units in series the block stands for."""
    first_test: ExactTime | None = None
    """Takes the place of its component's first proof test, so that like units can be tested in turn."""
    position: Position | None = None


class Junction(Record):
    needs: Whole
    position: Position | None = None
    gate: StrictStr = ""
    """The name of the fault tree's gate that ends here. It has no effect on the results."""
    gate_start: StrictStr = ""
    """The block at which that gate starts, if not at `in`. It has no effect on the results."""
    description: StrictStr = ""
    """What the junction stands for, such as the label of its gate. It has no effect on the results."""


Node: TypeAlias = Annotated[
    Annotated[Block, tag("block")] | Annotated[Junction, tag("junction")],
    Discriminator(lambda value: "⟨junction⟩" if "needs" in fields_of(value) else "⟨block⟩"),
]


class Link(NamedTuple):
    source: str
    target: str
    both: bool = False


def _read_link(value: object) -> Link:
    match value:
        case Link():
            return value
        case [str(source), str(target)]:
            return Link(source, target)
        case [str(source), str(target), "both"]:
            return Link(source, target, True)
    raise ValueError('a link is ["from", "to"] or ["from", "to", "both"]')


_NAME = {"type": "string"}
_LinkInFile: TypeAlias = Annotated[
    Link,
    PlainValidator(_read_link),
    WithJsonSchema({"type": "array", "prefixItems": [_NAME, _NAME, {"const": "both"}], "minItems": 2, "maxItems": 3}),
]


class Diagram(Record):
    blocks: Mapping[str, Node] = Field(default_factory=dict)
    links: tuple[_LinkInFile, ...] = ()


def block_name_fault(name: str) -> str | None:
    if not name.strip():
        return "a name is needed"
    if name in (IN, OUT):
        return f'"{name}" is the name of a terminal'
    return 'a block\'s name cannot contain "/"' if "/" in name else None


def arrows(diagram: Diagram) -> Iterator[tuple[str, str]]:
    """Each direction in which a link carries flow."""
    for source, target, both in diagram.links:
        yield source, target
        if both:
            yield target, source
