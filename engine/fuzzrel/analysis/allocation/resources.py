"""Costs as whole numbers of steps, so that sums are exact and 0.1 + 0.2 fits a budget of 0.3."""

import math
from collections.abc import Sequence

import numpy as np

from fuzzrel.core.arrays import Indices, floats
from fuzzrel.project.design import Counts, Design

UNLIMITED = 2**62
_DIGITS = 13


class Resources:
    """The resources that are limited or minimized, of which the first is `main`."""

    def __init__(self, design: Design) -> None:
        self.design = design
        choices = list(dict.fromkeys(name for slot in design.slots.values() for name in slot.choices))
        self.all = list(dict.fromkeys(resource for name in choices for resource in design.costs.get(name, {})))
        usual = sorted(design.budget or self.all, key=lambda resource: resource.lower() != "cost")
        self.main = design.minimize or next(iter(usual), None)
        self.names = list(dict.fromkeys([self.main or "", *design.budget]))
        given = floats([[design.costs.get(name, {}).get(resource, 0) for resource in self.names] for name in choices])
        finest = floats([10.0 ** (math.floor(math.log10(most or 1)) + 1 - _DIGITS) for most in given.max(axis=0)])
        whole = np.rint(given / finest).astype(np.intp)
        common = np.maximum(np.gcd.reduce(whole, axis=0), 1)
        self.steps = finest * common
        self._of_unit = dict(zip(choices, whole // common, strict=True))
        limits = floats([design.budget.get(resource, math.inf) for resource in self.names])
        with np.errstate(over="ignore"):
            self.limits: Indices = np.minimum(limits / self.steps * (1 + 1e-11), UNLIMITED).astype(np.intp)

    def amounts(self, choices: Sequence[str], counts: Indices) -> Indices:
        return np.asarray(counts @ np.array([self._of_unit[name] for name in choices]))

    def with_main_limit(self, steps: int) -> Indices:
        return np.append(steps, self.limits[1:])

    def totals(self, counts: Counts) -> dict[str, float]:
        units = [(self.design.costs.get(name, {}), n) for slot in counts.values() for name, n in slot.items()]
        sums = {resource: math.fsum(n * cost.get(resource, 0) for cost, n in units) for resource in self.all}
        return {resource: float(f"{total:.15g}") for resource, total in sums.items()}
