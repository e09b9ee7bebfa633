"""What every kind of component offers before it is analysed: its fields, how to build it, and its description."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, NamedTuple, Self

from fuzzrel.core.errors import Place, refusal
from fuzzrel.modelling.marks import TextMark, marked_texts
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.quantity import Domain, Quantity
from fuzzrel.modelling.record import Record
from fuzzrel.modelling.repair import Restoration
from fuzzrel.modelling.replacement import Replacement
from fuzzrel.modelling.scope import Scope
from fuzzrel.modelling.tables import Table
from fuzzrel.modelling.values import Value

_RESTORATION_FIELDS = ("repair", "proof_test")


class InputDescription(NamedTuple):
    """A component's inputs in words, for lists, tooltips and the report."""

    kind: str
    """Such as "Weibull" or "Cold standby"."""
    lines: Sequence[str] = ()
    """What is needed to reproduce it, a line each."""
    values: Sequence[Value] = ()
    """Its main values. A list of components sketches the first fuzzy one."""
    block_note: str = ""
    """A few words for its blocks in the diagram, such as "2 cold spares"."""
    heading: str = ""
    """If given, the lines are too many for one cell, and the report gives them a table under this heading."""
    block_tooltip: Sequence[str] = ()
    """Those of the lines that its blocks' tooltips show."""


class EditableValue(NamedTuple):
    """A field of a component that can be edited in the components table, where it has a column."""

    field: str
    label: str
    """The column's heading. Models that give a field the same name share the column."""
    value: Value | None
    dimension: int
    domain: Domain
    is_main: bool = False
    """Whether this is the one value that says how reliable the component is, and that takes a spread by default."""
    is_optional: bool = False
    """If so, it may be left empty, and its column is shown only when it is used or asked for."""
    is_exact: bool = False
    """If so, it must be one number, and neither fuzzy nor a formula."""


class BuildContext(NamedTuple):
    """What a component may use while it builds its model. It is rebuilt when anything that it used changes."""

    place: Place
    """Where the component is in the project, for messages."""
    scope: Scope
    """The project's variables."""
    components: Mapping[str, "ComponentSpec"]
    model_of: Callable[[str], ComponentModel]
    """The model of another component, by name."""
    seed: int
    """For a model that draws a sample of its own."""

    def quantity(
        self,
        field: str,
        value: Value | None,
        domain: Domain,
        *,
        may_use_time: bool = False,
    ) -> Quantity:
        """One of the component's values, checked to be given and to lie in its domain over its whole range."""
        place = (*self.place, field)
        if value is None:
            raise refusal(place, "a value is needed")
        dimension = self.components[str(self.place[-1])].dimension(field)
        return Quantity(self.scope.value(value, place, dimension), place, domain, may_use_time=may_use_time)


class ComponentSpec(Record):
    """A component as the project file stores it. A half-finished one is valid; `build` says what it lacks."""

    model: str
    """The model's name in the file. Each subclass narrows it to one literal, which is also its default."""

    description: str = ""
    """What the component is, in the user's words. It has no effect on the results."""

    source: str = ""
    """Where its data come from, such as a handbook or a test report. It has no effect on the results."""

    title: ClassVar[str]
    """The model's entry in the list of models."""

    can_be_spare: ClassVar[bool] = False
    """Whether it has a life that starts when it is switched on, so that it can wait in a standby set."""

    @abstractmethod
    def build(self, context: BuildContext) -> ComponentModel:
        """Raises ProjectError, with each problem by place, if the component cannot be analysed."""

    @abstractmethod
    def describe(self) -> InputDescription:
        """Must be quick, and must work for a half-finished component."""

    def editable_values(self) -> list[EditableValue]:
        """Must be quick, and must work for a half-finished component."""
        return []

    def with_value(self, field: str, value: Value | None) -> Self:
        """With one of its editable values changed."""
        return self.replace(**{field: value})

    def assumptions(self) -> Sequence[str]:
        """What its model takes for granted: clauses with no capital or full stop, which follow its name in the report.

        Components with the same clause are named together, so a clause should hold no value of its own.
        """
        return ()

    def units_held(self) -> list[str]:
        """The component of each unit in a set, for counting units. By default, one for each time that it is named."""
        return list(marked_texts(self, TextMark.COMPONENT_NAME))

    @property
    def has_dependent_units(self) -> bool:
        """Whether it is a set in which the failure of one unit changes how the others age."""
        return False

    def includes_repair(self) -> bool:
        """Whether the user says that its R allows for repairs, even if it does not change with time."""
        return False

    def restoration(self, context: BuildContext) -> Restoration | None:
        """How it is repaired and tested, if it is. Raises ProjectError, as `build` does."""
        return None

    def data_table(self) -> Table | None:
        """The rows that `describe` only counts, for the report."""
        return None

    @property
    def has_restoration(self) -> bool:
        """Whether it is repaired or tested."""
        return any(vars(self).get(field) is not None for field in _RESTORATION_FIELDS)

    @property
    def replacement_costs(self) -> Replacement | None:
        """Those of its `replacement` field. A model that has this field must have a `family`."""
        return vars(self).get("replacement")

    def without_maintenance(self) -> Self:
        """Without its repair, proof test and replacement costs, which play no part in what `build` makes."""
        return self.replace(**{field: None for field in (*_RESTORATION_FIELDS, "replacement") if field in vars(self)})

    def without_display_options(self) -> Self:
        """Without the fields that only describe it or choose a picture, so that editing them repeats no analysis."""
        return self.replace(description="", source="")

    @classmethod
    def model_name(cls) -> str:
        return str(cls.model_fields["model"].default)
