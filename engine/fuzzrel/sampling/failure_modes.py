"""Splits a safety margin into its failure modes, so that subset simulation finds each and none hides another."""

from collections.abc import Iterable
from itertools import cycle, islice, product
from math import prod

import numpy as np

from fuzzrel.core.arrays import Array
from fuzzrel.formula.operators import OPERATORS
from fuzzrel.formula.program import Builder, Program, Step

_MAX_MODES = 128
_NAMES = {operator: name for name, operator in OPERATORS.items()}
_REVERSING = {"negate": 0, "-": 1, "/": 1, "<": 0, "<=": 0}
"""The operand with which each of these falls."""


def failure_modes(margin: Program) -> list[Program]:
    """The margin itself, and its variants with one branch in place of each min, max, abs or where.

    A step is split only if any one branch can make the margin fail: min(a, b) fails if a does or b does.
    The signs are read from the formula's form alone. A wrong guess wastes samples, and biases nothing.
    """
    steps = margin.steps
    # +1 for a step with which the margin rises, −1 for one with which it falls.
    signs = {len(steps) - 1: 1}
    for index, step in reversed(list(enumerate(steps))):
        for position, operand in enumerate(step.operands):
            reverses = step.operator in _NAMES and _REVERSING.get(_NAMES[step.operator]) == position
            signs.setdefault(operand, -signs[index] if reverses else signs[index])
    builder = Builder()
    variants: list[list[int]] = []
    for index, step in enumerate(steps):
        name = _NAMES.get(step.operator) if step.operator else None
        choices = [variants[i] for i in step.operands]
        if name == ("min" if signs[index] > 0 else "max") or name == "where":
            found = choices[-2] + choices[-1]
        elif name == "abs" and signs[index] < 0:
            found = choices[0] + [builder.apply("negate", choice) for choice in choices[0]]
        else:
            combinations: Iterable[tuple[int, ...]]
            if prod(map(len, choices)) <= _MAX_MODES:
                combinations = product(*choices)
            else:  # too many to combine, so each operand cycles through its variants
                combinations = islice(zip(*map(cycle, choices), strict=False), _MAX_MODES)
            found = [builder.add(step._replace(operands=operands)) for operands in combinations]
        variants.append(list(dict.fromkeys(found))[:_MAX_MODES])
    modes = [builder.program(variant) for variant in variants[-1]]
    return [mode for mode in dict.fromkeys([margin, *modes]) if mode.draws]


def standardised(margin: Program, inputs: dict[object, Array]) -> Program:
    """Divides each comparison by its scatter, so that a stress in pascals does not drown a gap in metres.

    The scatter is (x₈₄ − x₁₆) / 2, from the percentiles over the sample `inputs`: σ for a normal variable.
    """
    comparisons = {i for i, step in enumerate(margin.steps) if step.operator in (OPERATORS["<"], OPERATORS["<="])}
    values = margin.values(inputs, comparisons)

    def scaled(builder: Builder, index: int, step: Step) -> int | None:
        finite = values[index][np.isfinite(values[index])] if index in comparisons else ()
        if not len(finite):
            return None
        low, high = np.quantile(finite, [0.16, 0.84])
        scatter = float((high - low) / 2 or max(abs(high), 1e-30))
        return builder.apply("/", builder.add(step), builder.leaf(scatter))

    return margin.rewritten(scaled)
