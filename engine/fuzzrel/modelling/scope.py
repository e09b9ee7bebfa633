"""Compiles variables, values and formulas into programs, looking up the names that they use."""

import math
from collections.abc import Mapping

import networkx as nx

from fuzzrel.core.errors import Place, Problem, ProjectError, listing, refusal, suggestion
from fuzzrel.core.job import checkpoint
from fuzzrel.formula.parser import RESERVED, Formula, FormulaError, is_name, parse
from fuzzrel.formula.program import TIME, Builder, Program, single
from fuzzrel.fuzzy.cuts import FuzzyInput
from fuzzrel.modelling.parameters import distribution
from fuzzrel.modelling.quantity import Quantity
from fuzzrel.modelling.random_variables import random_variable, wear_process
from fuzzrel.modelling.values import Value
from fuzzrel.modelling.variables import Process, Random, Variable

MAX_STEPS = 20_000
MAX_COPIED_STEPS = 1_000_000
"""A variable holds a copy of each one that it uses, so a long chain of them grows as its length squared."""


def variable_name_fault(name: str) -> str | None:
    if name in RESERVED:
        return f'"{name}" already has a meaning in formulas; choose another name'
    return None if is_name(name) else "a name is made of letters, digits and _, and does not start with a digit"


def names_in(variable: Variable | None) -> list[str]:
    """The names that a variable refers to; none if its formula cannot be read."""
    if isinstance(variable, Random | Process):
        given = variable.parameters.values() if isinstance(variable, Random) else (variable.shape_rate, variable.scale)
        return [name for value in given for name in names_in(value)]
    try:
        return [token.text for token in parse(variable).names] if isinstance(variable, str) else []
    except FormulaError:
        return []


class Scope:
    """Each variable is compiled once. One that is faulty keeps its problem, which its users then report.

    A component's private variables form a scope inside the project's.
    """

    def __init__(self, variables: Mapping[str, Variable], outer: "Scope | None" = None, inside: Place = ()) -> None:
        self.outer = outer
        self.programs: dict[str, Program] = {}
        self.faults: dict[str, tuple[Problem, ...]] = {}
        self.used: dict[str, Program] = {}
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
            except ProjectError as error:
                self.faults.update(dict.fromkeys(names, error.problems))

    def _variable(self, variable: Variable, place: Place) -> Program:
        if isinstance(variable, Process):
            return wear_process(variable, place, self.value)
        if not isinstance(variable, Random):
            return self.value(variable, place)
        parametrisation, quantities = distribution(variable, place, self.value, timed=True)
        self.timed += [quantity for quantity in quantities if quantity.timed]
        parameters = {p.name: q.program for p, q in zip(parametrisation.parameters, quantities, strict=True)}
        return random_variable(variable.distribution, parameters, place)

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

    def value(self, value: Value, place: Place) -> Program:
        if isinstance(value, int | float):
            return single(float(value))
        if isinstance(value, str):
            formula = _parsed(value, place)
            if formula.is_condition:
                raise refusal(place, "a number is needed here, not a condition")
            return self._compile(formula, place)
        try:
            number = value.number()
        except ValueError as error:
            raise refusal(place, str(error)) from None
        low, high = number.support
        if not math.isfinite(high - low):
            raise refusal(place, "the number overflows")
        return single(float(low) if low == high else FuzzyInput(place, number))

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
        self.used[name] = self.programs[name]
        return self.programs[name]


def _parsed(text: str, place: Place) -> Formula:
    try:
        return parse(text)
    except FormulaError as error:
        raise refusal(place, str(error)) from None
