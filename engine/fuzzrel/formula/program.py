"""A formula with its variables written out: a flat list of steps from inputs to one result."""

from collections.abc import Callable, Container, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from typing import Any, NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.errors import Place
from fuzzrel.formula import intervals as iv
from fuzzrel.formula.intervals import Interval
from fuzzrel.formula.operators import OPERATORS, Operator
from fuzzrel.fuzzy.cuts import FuzzyInput

TIME = "t"


@dataclass(frozen=True)
class Draw:
    """The standard normal number behind one random variable. Each unit has its own of a private variable."""

    place: Place
    unit: str = ""

    @property
    def is_shared(self) -> bool:
        return self.place[0] == "variables"


class Step(NamedTuple):
    """An operator on earlier steps or, with no operator, a constant (a float) or an input (anything else)."""

    operator: Operator | None
    operands: tuple[int, ...] = ()
    leaf: Hashable = None


@dataclass(frozen=True)
class Program:
    """Steps in the order of evaluation. The last one is the result."""

    steps: tuple[Step, ...]

    @cached_property
    def inputs(self) -> tuple[Hashable, ...]:
        return tuple(step.leaf for step in self.steps if not step.operator and not isinstance(step.leaf, float))

    @cached_property
    def unknowns(self) -> tuple[FuzzyInput, ...]:
        return tuple(leaf for leaf in self.inputs if isinstance(leaf, FuzzyInput))

    @cached_property
    def draws(self) -> tuple[Draw, ...]:
        return tuple(leaf for leaf in self.inputs if isinstance(leaf, Draw))

    @cached_property
    def _freed_after(self) -> dict[int, list[int]]:
        """For each step, the earlier steps whose values it is the last to use."""
        last_use = {i: index for index, step in enumerate(self.steps) for i in step.operands}
        freed: dict[int, list[int]] = {}
        for i, index in last_use.items():
            freed.setdefault(index, []).append(i)
        return freed

    def __call__(self, inputs: Mapping[Any, Array]) -> Array:
        """The result for inputs that broadcast together. It is NaN where the formula is undefined."""
        return self.values(inputs)[len(self.steps) - 1]

    def values(
        self, inputs: Mapping[Any, Array], kept: Container[int] = (), skipped: Container[int] = ()
    ) -> dict[int, Array]:
        """The values of the steps, by index. One that is not `kept` is freed after its last use."""
        values: dict[int, Array] = {}
        with np.errstate(all="ignore"):
            for index, (operator, operands, leaf) in enumerate(self.steps):
                if index in skipped:
                    continue
                if not operator:
                    values[index] = floats(leaf) if isinstance(leaf, float) else inputs[leaf]
                    continue
                values[index] = operator.apply(*[values[i] for i in operands])
                for i in self._freed_after.get(index, ()):
                    if i not in kept:
                        del values[i]
        return values

    def rewritten(self, rewrite: Callable[["Builder", int, Step], int | None]) -> "Program":
        """`rewrite` gets each step, with its operands already in the builder, and may add another in its place."""
        builder = Builder()
        new_index: list[int] = []
        for index, step in enumerate(self.steps):
            step = step._replace(operands=tuple(new_index[i] for i in step.operands))
            new = rewrite(builder, index, step)
            new_index.append(builder.add(step) if new is None else new)
        return builder.program(new_index[-1])

    def substituted(self, programs: Mapping[Any, "Program"]) -> "Program":
        """With some inputs replaced by formulas."""
        return self.rewritten(lambda new, _, step: new.include(programs[step.leaf]) if step.leaf in programs else None)

    def enclose(self, inputs: Mapping[Any, Interval], by: Sequence[Hashable] = ()) -> tuple[Interval, list[Interval]]:
        """Intervals that enclose the result and its partial derivative in each input of `by`.

        This is reverse-mode automatic differentiation in interval arithmetic: ∂f/∂x = Σ ∂f/∂y · ∂y/∂x,
        over the steps y that take x as an operand.
        """
        values: list[Interval] = []
        wanted = set(by)
        depends: list[bool] = []
        with np.errstate(all="ignore"):
            for operator, operands, leaf in self.steps:
                depends.append(any(depends[i] for i in operands) if operator else leaf in wanted)
                if operator:
                    values.append(iv.widened(*operator.enclose(*[values[i] for i in operands])))
                else:
                    values.append(iv.point(leaf) if isinstance(leaf, float) else inputs[leaf])
            slopes = {len(values) - 1: iv.ONE}
            found: dict[Hashable, Interval] = {}
            for index in reversed(range(len(values))):
                operator, operands, leaf = self.steps[index]
                if not depends[index]:
                    continue
                if not operator:
                    found[leaf] = slopes[index]
                    continue
                partials = operator.slopes(*[values[i] for i in operands])
                for i, slope in zip(operands, partials, strict=True):
                    if depends[i]:
                        part = iv.multiply(slopes[index], iv.widened(*slope))
                        slopes[i] = iv.add(slopes[i], part) if i in slopes else part
        return values[-1], [found.get(leaf, iv.point(0.0)) for leaf in by]

    def directions(self, inputs: Mapping[Any, Interval], by: Sequence[Hashable]) -> list[int]:
        """For each input of `by`: +1 if the result provably never falls with it, −1 if never rises, else 0."""
        slopes = self.enclose(inputs, by)[1]
        return [_sign(slope) for slope in slopes]


def _sign(slope: Interval) -> int:
    if np.all(slope.low >= 0):
        return 1
    return -1 if np.all(slope.high <= 0) else 0


class Builder:
    """Collects steps, each stored once, and folds those that are constant."""

    def __init__(self) -> None:
        self._steps: list[Step] = []
        self._index: dict[Step, int] = {}

    def leaf(self, leaf: Hashable) -> int:
        return self.add(Step(None, (), leaf))

    def apply(self, operator: str | Operator, *operands: int) -> int:
        if operator == "*" and operands[0] == operands[1]:
            return self.apply("^", operands[0], self.leaf(2.0))  # intervals know that a square is not negative
        operator = OPERATORS[operator] if isinstance(operator, str) else operator
        leaves = [self._steps[i].leaf for i in operands]
        if all(isinstance(leaf, float) for leaf in leaves):
            with np.errstate(all="ignore"):
                return self.leaf(float(operator.apply(*map(floats, leaves))))
        return self.add(Step(operator, operands))

    def include(self, program: Program) -> int:
        new_index: list[int] = []
        for step in program.steps:
            new_index.append(self.add(step._replace(operands=tuple(new_index[i] for i in step.operands))))
        return new_index[-1]

    def program(self, result: int) -> Program:
        """The steps that `result` needs, and no others."""
        needed, pending = {result}, [result]
        while pending:
            fresh = set(self._steps[pending.pop()].operands) - needed
            needed |= fresh
            pending += fresh
        new_index = {old: new for new, old in enumerate(sorted(needed))}
        steps = (self._steps[old] for old in new_index)
        return Program(tuple(Step(s.operator, tuple(new_index[i] for i in s.operands), s.leaf) for s in steps))

    def add(self, step: Step) -> int:
        index = self._index.setdefault(step, len(self._steps))
        if index == len(self._steps):
            self._steps.append(step)
        return index


def single(leaf: Hashable) -> Program:
    """The program whose result is one constant or one input."""
    return Program((Step(None, (), leaf),))


def combine(operator: str | Operator, *programs: Program | float) -> Program:
    """The program that applies an operator to the results of others."""
    builder = Builder()
    operands = [builder.include(p) if isinstance(p, Program) else builder.leaf(float(p)) for p in programs]
    return builder.program(builder.apply(operator, *operands))


def least_of(programs: Sequence[Program]) -> Program:
    """The program for the minimum of the results of others."""
    builder = Builder()
    return builder.program(reduce(partial(builder.apply, "min"), map(builder.include, programs)))
