"""Changes a project's time unit, so that every result stays the same physical quantity.

A number keeps its digits and is given the old unit: `1000` becomes `1000 h`. A formula is given the factors it needs.
"""

import math
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple, TypeVar

from fuzzrel.core.digits import exact
from fuzzrel.core.errors import Place, refusal
from fuzzrel.formula.parser import FormulaError, parse, renamed
from fuzzrel.formula.program import TIME
from fuzzrel.formula.scaling import degree
from fuzzrel.modelling.correlations import Correlation
from fuzzrel.modelling.marks import TextMark, fields_to_visit
from fuzzrel.modelling.record import Record
from fuzzrel.modelling.scope import Scope, names_in
from fuzzrel.modelling.stated_units import with_stated_units
from fuzzrel.modelling.units import converted, hours_in, is_same_unit, parse_unit
from fuzzrel.modelling.value_text import from_points
from fuzzrel.modelling.values import Interval, Membership, Trapezoidal, Triangular, Value, WithUnit, stated_unit
from fuzzrel.modelling.variables import Distributed, Random, Variable
from fuzzrel.project.schema import Project

R = TypeVar("R", bound=Record)


def change_time_unit(project: Project, new_unit: str) -> Project:
    """Raises ProjectError if either unit is only a label, such as `cycles`, or if a formula cannot be read."""
    if saved := project.saved_designs:  # each keeps its own unit, and is converted when it is opened
        return change_time_unit(project.replace(saved_designs={}), new_unit).replace(saved_designs=saved)
    old_unit = project.time_unit
    if is_same_unit(old_unit, new_unit):
        return project.replace(time_unit=new_unit)
    old_hours, new_hours = hours_in(old_unit), hours_in(new_unit)
    if not old_hours or not new_hours:
        label = new_unit if old_hours else old_unit
        raise refusal(("time_unit",), f'"{label}" is not a known length of time, so nothing can be converted')
    stated = Scope(project.variables, time_unit=old_unit).dimensions
    project = _Conversion(old_hours / new_hours, stated, {TIME: 1}).record(project, ())
    parts = {field: part for field, part in vars(project).items() if field != "time_unit"}
    return project.replace(**with_stated_units(parts, old_unit), time_unit=new_unit)


class _Conversion(NamedTuple):
    """Converts what cannot simply state the old unit: formulas, and the μ of a lognormal life."""

    ratio: float
    """A time's new number over its old one."""
    stated: Mapping[str, int | None]
    """The dimensions that the project's variables state."""
    degrees: dict[str, int]
    """For t, and each variable that has or uses a unit: its number is multiplied by `ratio` to this power."""
    has_own_unit: bool = False
    """Whether this is inside a record that will keep its `time_unit`."""

    def record(self, record: R, place: Place) -> R:
        inner, changes = self, dict[str, Any]()
        fields = vars(record)
        if "time_unit" in fields and place:
            inner = inner._replace(has_own_unit=True)
        if "variables" in fields:
            inner = inner._replace(degrees=dict(self.degrees))
            changes["variables"] = inner.variables(fields["variables"], (*place, "variables"))
        if isinstance(record, Correlation):
            changes["between"] = record.between  # names, which must not gain a factor
        for field, holds_formulas in fields_to_visit(type(record), TextMark.FORMULA).items():
            if field not in changes:
                changes[field] = inner.part(fields[field], (*place, field), record.dimension(field), holds_formulas)
        if isinstance(record, Distributed) and record.mu is not None and record.own_dimension:
            changes["mu"] = _shifted(changes["mu"], record.own_dimension * math.log(self.ratio), (*place, "mu"))
        changes = {field: new for field, new in changes.items() if new != fields[field]}
        return record.replace(**changes) if changes else record

    def part(self, part: Any, place: Place, dimension: int, holds_formulas: bool) -> Any:
        if isinstance(part, str) and holds_formulas:
            return self.formula(part, place, dimension)
        if isinstance(part, Mapping):
            return {key: self.part(item, (*place, key), dimension, holds_formulas) for key, item in part.items()}
        if type(part) is tuple:
            return tuple(self.part(item, (*place, i), dimension, holds_formulas) for i, item in enumerate(part))
        return self.record(part, place) if isinstance(part, Record) and not isinstance(part, WithUnit) else part

    def variables(self, variables: Mapping[str, Variable], place: Place) -> dict[str, Variable]:
        """Also notes their degrees. A variable that neither has nor uses a unit keeps its number."""
        try:
            order = list(TopologicalSorter({name: names_in(v) for name, v in variables.items()}).static_order())
        except CycleError as error:
            raise refusal((*place, error.args[1][0]), "its formula is circular, so it cannot be converted") from None
        new = dict(variables)
        for name in filter(variables.__contains__, order):
            variable, power = variables[name], 0
            if unit := parse_unit(stated_unit(variable) or ""):
                power = unit.dimension
            elif isinstance(variable, Random):
                power = variable.own_dimension
            elif isinstance(variable, str) and names_in(variable):
                power = degree(parse(variable), self.degrees) or 0
            new[name] = self.part(variable, (*place, name), power, holds_formulas=True)
            if power or any(used in self.degrees for used in names_in(variable)):
                self.degrees[name] = power
        return new

    def formula(self, text: str, place: Place, dimension: int) -> str:
        """A formula whose value is the old one × ratio^dimension."""
        if not text.strip():
            return text
        try:
            formula = parse(text)
        except FormulaError as error:
            raise refusal(place, f"the formula cannot be converted: {error}") from None
        if self.has_own_unit and not any(name.text in self.degrees for name in formula.names):
            return text
        if dimension and self.stated.get(text.strip()) not in (None, dimension):
            return text  # a factor would hide the mistake from the analysis, which refuses it
        present = degree(formula, self.degrees)
        if present is None or (formula.is_condition and present):
            # Each name is taken back to its old number, so the formula's value is as it was.
            old = {name: f"({name} {self.times(-power)})" for name, power in self.degrees.items() if power}
            text, present = renamed(text, old), 0
        if present == dimension:
            return text
        needs_brackets = formula.terms[-1].operator in ("+", "-")
        return f"{f'({text})' if needs_brackets else text} {self.times(dimension - present)}"

    def times(self, power: int) -> str:
        """`* 8760` or `/ 8760`."""
        factor = self.ratio**power
        return f"* {exact(converted(1.0, factor))}" if factor > 1 else f"/ {exact(converted(1.0, 1 / factor))}"


def _shifted(value: Value, shift: float, place: Place) -> Value:
    match value:
        case WithUnit():
            raise refusal(place, "it is a number without a unit, so it cannot be converted")
        case str():
            return f"{value} {'+' if shift > 0 else '-'} {exact(abs(shift))}"
        case int() | float():
            return value + shift
        case Triangular(triangular=points) | Trapezoidal(trapezoidal=points) | Interval(interval=points):
            return from_points([x + shift for x in points])
        case Membership(membership=corners):
            return Membership(membership=tuple((x + shift, membership) for x, membership in corners))
    raise refusal(place, "a test gives a rate, not the logarithm of a time")
