"""Compiles variables, values and formulas into programs, looking up the names that they use."""

import math
from collections.abc import Hashable, Mapping, Sequence

import networkx as nx

from fuzzrel.core.errors import Place, Problem, ProjectError, listing, refusal, suggestion
from fuzzrel.core.job import checkpoint
from fuzzrel.formula.parser import RESERVED, Formula, FormulaError, is_name, parse
from fuzzrel.formula.program import TIME, Builder, Draw, Program, combine, single
from fuzzrel.fuzzy.cuts import FuzzyInput
from fuzzrel.modelling.correlations import Correlation
from fuzzrel.modelling.joint_law import Pair, correlated_scores
from fuzzrel.modelling.parameters import distribution
from fuzzrel.modelling.quantity import Domain, Quantity
from fuzzrel.modelling.random_variables import Marginal, random_variable, wear_process
from fuzzrel.modelling.units import (
    DIMENSION_NAMES,
    DURATION,
    PURE_NUMBER,
    conversion_factor,
    converted,
    dimension_of,
    unit_text,
)
from fuzzrel.modelling.values import BareValue, FromTest, Value, WithUnit, stated_unit, without_unit
from fuzzrel.modelling.variables import Process, Random, Variable

MAX_STEPS = 20_000
MAX_COPIED_STEPS = 1_000_000
"""A variable holds a copy of each one that it uses, so a long chain of them grows as its length squared."""
_COEFFICIENT = Domain(-1, 1, "between -1 and 1")


def variable_name_fault(name: str) -> str | None:
    if name in RESERVED:
        return f'"{name}" already has a meaning in formulas; choose another name'
    return None if is_name(name) else "a name is made of letters, digits and _, and does not start with a digit"


def names_in(variable: Variable | None) -> list[str]:
    """The names that a variable refers to; none if its formula cannot be read."""
    if isinstance(variable, Random | Process):
        given = variable.parameters.values() if isinstance(variable, Random) else (variable.shape_rate, variable.scale)
        return [name for value in given for name in names_in(value)]
    if isinstance(variable, WithUnit):
        return names_in(variable.value)
    try:
        return [token.text for token in parse(variable).names] if isinstance(variable, str) else []
    except FormulaError:
        return []


class Scope:
    """Each variable is compiled once. One that is faulty keeps its problem, which its users then report.

    A component's private variables form a scope inside the project's. Every program is in the project's time unit.
    """

    def __init__(
        self,
        variables: Mapping[str, Variable],
        outer: "Scope | None" = None,
        inside: Place = (),
        *,
        time_unit: str = "h",
        correlations: Sequence[Correlation] = (),
    ) -> None:
        self.outer = outer
        self.time_unit: str = outer.time_unit if outer else time_unit
        self.dimensions: dict[str, int | None] = dict(outer.dimensions) if outer else {}
        """Of each variable that states a unit. None for a formula of such variables."""
        self.programs: dict[str, Program] = {}
        self.faults: dict[str, tuple[Problem, ...]] = {}
        self.marginals: dict[str, Marginal] = {}
        self.used: dict[str, Hashable] = {}
        self.timed: list[Quantity] = list(outer.timed) if outer else []
        """Parameters of random variables that change with time, and so can be checked only against the times."""
        self.names: list[str] = [*variables, *(outer.names if outer else ())]
        dependencies: nx.DiGraph[str] = nx.DiGraph()
        dependencies.add_nodes_from(variables)
        dependencies.add_edges_from((name, other) for name in variables for other in names_in(variables[name]))
        copied_steps = 0
        for group in nx.strongly_connected_components(dependencies):  # yields what a variable needs before the variable
            checkpoint()
            names = sorted(group)
            if names[0] not in variables:
                continue
            place = (*inside, "variables", names[0])
            try:
                if outer and names[0] in outer.names:
                    raise refusal(place, "the project has a variable of this name too; rename one of them")
                if len(names) > 1:
                    raise refusal(place, f"circular formula: {listing(names)} depend on each other")
                if dependencies.has_edge(names[0], names[0]):
                    raise refusal(place, f"circular formula: {names[0]} depends on itself")
                if fault := variable_name_fault(names[0]):
                    raise refusal(place, fault)
                used = [self.programs[name] for name in dependencies[names[0]] if name in self.programs]
                copied_steps += sum(len(program.steps) for program in used)
                if used and copied_steps > MAX_COPIED_STEPS:
                    cause = f"written out inside each other, they have more than {MAX_COPIED_STEPS:,} steps in all"
                    raise refusal((*inside, "variables"), cause)
                self.programs[names[0]] = self._variable(variables[names[0]], place)
                self._note_dimension(names[0], variables[names[0]])
            except ProjectError as error:
                self.faults.update(dict.fromkeys(names, error.problems))
        if correlations:
            self._correlate(correlations, variables, (*inside, "correlations"))

    def _correlate(self, correlations: Sequence[Correlation], variables: Mapping[str, Variable], place: Place) -> None:
        """Puts correlated scores in the place of the draws. With a faulty correlation, all that is random is faulty."""
        try:
            pairs: dict[frozenset[str], Pair] = {}
            for correlation in correlations:
                if (names := frozenset(correlation.between)) in pairs:
                    raise refusal(place, f"the correlation of {listing(correlation.between)} is given twice")
                pairs[names] = self._pair(correlation, variables, place)
            scores = correlated_scores(list(pairs.values()), place)
        except ProjectError as error:
            self.faults["⟨correlations⟩"] = error.problems
            for name in [name for name, program in self.programs.items() if program.draws]:
                del self.programs[name]
                self.faults[name] = error.problems
            return
        for name, program in self.programs.items():
            checkpoint()
            if not scores.keys().isdisjoint(program.draws):
                self.programs[name] = program.substituted(scores)

    def _pair(self, correlation: Correlation, variables: Mapping[str, Variable], place: Place) -> Pair:
        first, second = sorted(correlation.between)
        for name in first, second:
            if name in self.faults:
                raise ProjectError(*self.faults[name])
            if name not in self.names:
                raise refusal(place, f'there is no variable "{name}"{suggestion(name, self.names)}')
            if name not in variables:
                cause = f"\"{name}\" is the project's; make both variables the project's, and correlate them there"
                raise refusal(place, cause)
            if isinstance(variables[name], Process):
                raise refusal(place, f'"{name}" is a wear process, which cannot be correlated')
            if name not in self.marginals:
                raise refusal(place, f'"{name}" has no distribution of its own, so it cannot be correlated')
        if first == second:
            raise refusal(place, f'"{first}" cannot be correlated with itself')
        at = (*place, f"correlation({first}, {second})")  # which is its name among the fuzzy inputs
        try:
            coefficient = Quantity(self.value(correlation.coefficient, at), at, _COEFFICIENT).program
        except ProjectError as error:
            problem = error.problems[0]
            if problem.place != at:
                raise
            raise refusal(place, f'the coefficient of "{first}" and "{second}": {problem.cause}') from None
        return Pair(self.marginals[first], self.marginals[second], coefficient)

    def _variable(self, variable: Variable, place: Place) -> Program:
        if isinstance(variable, Process):
            return wear_process(variable, place, self.value)
        if not isinstance(variable, Random):
            return self.value(variable, place, None)

        def parameter(value: Value, at: Place, dimension: int) -> Program:
            is_open = not variable.own_dimension and stated_unit(value) is None
            return self.value(value, at, None if is_open else dimension)

        parametrisation, quantities = distribution(variable, place, parameter, timed=True)
        self.timed += [quantity for quantity in quantities if quantity.timed]
        parameters = {p.name: q.program for p, q in zip(parametrisation.parameters, quantities, strict=True)}
        self.marginals[str(place[-1])] = Marginal(variable.distribution, parameters, Draw(place))
        return random_variable(variable.distribution, parameters, place)

    def _note_dimension(self, name: str, variable: Variable) -> None:
        if (unit := stated_unit(variable)) is not None:
            self.dimensions[name] = dimension_of(unit, self.time_unit)
        elif isinstance(variable, Random) and variable.own_dimension:
            self.dimensions[name] = variable.own_dimension
        elif self.uses_units(variable):
            self.dimensions[name] = self.dimensions.get(_lone_name(variable))

    def uses_units(self, variable: Variable) -> bool:
        """Whether it names a variable that has been converted to the project's unit."""
        return any(name in self.dimensions for name in names_in(variable))

    def meaning(self, name: str) -> Hashable:
        """All that a user of the variable depends on, for a cache."""
        return self.programs.get(name), self.dimensions.get(name, PURE_NUMBER)

    def condition(self, text: str, place: Place) -> Program:
        """The condition's margin, which is positive where it holds."""
        if not text.strip():
            raise refusal(place, "a condition is needed, such as stress <= strength")
        formula = _parsed(text, place)
        if not formula.is_condition:
            raise refusal(place, "this is a number, not a condition; compare it with something, as in stress <= 235")
        return self._compile(formula, place)

    @property
    def problems(self) -> list[Problem]:
        return [problem for problems in self.faults.values() for problem in problems]

    def value(self, value: Value, place: Place, dimension: int | None = PURE_NUMBER) -> Program:
        """In the project's time unit. `dimension` is that of the field; None takes a value of any."""
        unit, bare = stated_unit(value), without_unit(value)
        if unit is None:
            self._check_lone_variable(bare, place, dimension)
            return self._scaled(bare, 1, place, dimension)
        if stated_unit(bare) is not None and bare is not value:
            raise refusal(place, "the test's exposure has a unit already; give only one")
        if self.uses_units(bare):
            raise refusal(place, f'the formula uses a variable that has a unit already; leave out "{unit[:40]}"')
        given = dimension_of(unit, self.time_unit)
        if dimension is None:
            if given is None:
                raise refusal(place, f'"{unit[:40]}" is not a known unit of time or of rate; leave any other unit out')
            dimension = given
        try:
            factor = conversion_factor(unit, dimension, self.time_unit)
        except ValueError as error:
            raise refusal(place, str(error)) from None
        if isinstance(bare, FromTest) and dimension == DURATION:
            raise refusal(place, "a test gives a rate, not a time")
        program = self._scaled(bare, factor, place, dimension)
        if TIME in program.inputs:
            raise refusal(place, f'a formula in t is in the project\'s time unit; leave out "{unit[:40]}"')
        return program

    def _check_lone_variable(self, value: BareValue, place: Place, dimension: int | None) -> None:
        name = _lone_name(value)
        given = self.dimensions.get(name)
        if dimension is not None and given is not None and given != dimension:
            cause = f'{DIMENSION_NAMES[dimension]} is needed here, but "{name}" is {DIMENSION_NAMES[given]}'
            raise refusal(place, cause)

    def _scaled(self, value: BareValue, factor: float, place: Place, dimension: int | None) -> Program:
        if isinstance(value, str):
            formula = _parsed(value, place)
            if formula.is_condition:
                raise refusal(place, "a number is needed here, not a condition")
            program = self._compile(formula, place)
            return program if factor == 1 else combine("*", program, factor)
        if isinstance(value, int | float):
            if math.isinf(exact := converted(float(value), factor)):
                raise refusal(place, "the number overflows")
            return single(exact)
        try:
            number = value.number()
        except ValueError as error:
            raise refusal(place, str(error)) from None
        if factor != 1:
            number = number.mapped(lambda x: converted(x, factor))
        low, high = number.support
        if not math.isfinite(high - low):
            raise refusal(place, "the number overflows")
        unit = unit_text(dimension, self.time_unit) if dimension else ""
        return single(float(low) if low == high else FuzzyInput(place, number, unit))

    def _compile(self, formula: Formula, place: Place) -> Program:
        builder = Builder()
        names = dict.fromkeys(token.text for token in formula.names)
        named = {name: builder.include(self._look_up(name, place)) for name in names}
        steps: list[int] = []
        for operator, operands, text in formula.terms:
            if operands:
                steps.append(builder.apply(operator, *(steps[i] for i in operands)))
            else:
                steps.append(named[text] if operator == "name" else builder.leaf(float(text)))
        program = builder.program(steps[-1])
        for step in program.steps:
            if isinstance(step.leaf, float) and not math.isfinite(step.leaf):
                fault = "overflows or divides by zero" if math.isinf(step.leaf) else "is undefined"
                raise refusal(place, f"the formula {fault}")
        if len(program.steps) > MAX_STEPS:
            raise refusal(place, f"with its variables written out, the formula has more than {MAX_STEPS:,} steps")
        return program

    def _look_up(self, name: str, place: Place) -> Program:
        if name == TIME:
            return single(TIME)
        if name in self.faults:
            raise ProjectError(*self.faults[name])
        if name not in self.programs:
            if self.outer and name in self.outer.names:
                return self.outer._look_up(name, place)
            raise refusal(place, f'there is no variable "{name}"{suggestion(name, self.names)}')
        self.used[name] = self.meaning(name)
        return self.programs[name]


def _parsed(text: str, place: Place) -> Formula:
    try:
        return parse(text)
    except FormulaError as error:
        raise refusal(place, str(error)) from None


def _lone_name(variable: Variable) -> str:
    """The name, if that is all there is to a formula."""
    return variable.strip("() ") if isinstance(variable, str) else ""
