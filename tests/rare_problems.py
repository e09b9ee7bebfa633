"""Limit states with fuzzy inputs and rare failures, whose Q has a closed form for each value of the unknowns."""

from collections.abc import Callable
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr
from scipy.stats import ncx2

from fuzzrel.analysis.preparation import prepare
from fuzzrel.analysis.refinement import accuracy_target, solve
from fuzzrel.core.cache import Cache
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import standard_error
from fuzzrel.project.schema import Project


class Problem(NamedTuple):
    """The components are in series. `q` takes t and then the unknowns, which are triangular."""

    unknowns: dict
    components: dict
    q: Callable
    shared: dict | None = None
    times: int = 1

    def project(self, alphas=(0, 0.5, 1), seed=1):
        names = list(self.components)
        chain = ["in", *names, "out"]
        times = np.linspace(0, 1000, self.times).tolist()
        return Project.model_validate(
            {
                "fuzzrel": 1,
                "variables": {name: {"triangular": list(x)} for name, x in self.unknowns.items()} | (self.shared or {}),
                "components": self.components,
                "diagram": {
                    "blocks": {name: {"component": name} for name in names},
                    "links": [list(link) for link in pairwise(chain)],
                },
                "analysis": {"alphas": list(alphas), "times": times, "mission_time": times[-1], "seed": seed},
            }
        )

    def extreme_q(self, alpha, t, sign):
        """The greatest Q for the sign +1 and the least for −1, on a grid that closes in on it."""
        a, b, c = np.array(list(self.unknowns.values()), float).T
        low, high = a + alpha * (b - a), c + alpha * (b - c)
        count = {1: 201, 2: 31, 3: 11}[len(a)]
        shares = np.array(list(product(np.linspace(0, 1, count), repeat=len(a))))
        for _ in range(4):
            points = low + shares * (high - low)
            q = self.q(t, *points.T)
            best, reach = points[np.argmax(sign * q)], 2 * (high - low) / (count - 1)
            low, high = np.maximum(low, best - reach), np.minimum(high, best + reach)
        return sign * np.max(sign * q)


def computed(project):
    """Q and its standard error by row and time, and the times. The rows are the greatest Q by α, then the least."""
    assembly, grid = prepare(project, Cache(), drawn=False)
    whole = solve(assembly.system, accuracy_target(grid), project.analysis.seed, Cache()).whole
    cuts = AlphaCuts.both_bounds(grid.alphas)
    return whole.bounds(cuts, grid.times).q, standard_error(whole, cuts, grid.times), grid.times


def normal(mean=0, std=1):
    return {"distribution": "normal", "mean": mean, "std": std}


def limit_state(*criteria, **variables):
    named = {f"c{i}": criterion for i, criterion in enumerate(criteria)}
    return {"model": "limit_state", "variables": variables, "criteria": named}


def either(*q):
    return -np.expm1(sum(np.log1p(-each) for each in q))


def worst_at_an_end(beta):
    radius = beta + 0.9
    unit = limit_state(f"sqrt((x + s)^2 + y^2 + z^2) < {radius}", x=normal(), y=normal(), z=normal())
    return Problem({"s": (-0.5, 0.1, 0.6)}, {"A": unit}, lambda t, s: ncx2.sf(radius**2, 3, s**2 + 1e-12))


def best_inside(beta):
    """Two failure modes, one of them with a long tail."""
    strength = {"distribution": "weibull", "scale": 40 / ndtr(-beta) ** (1 / 12), "shape": 12}
    unit = limit_state("S1 > 100*s", "S2 > 100*(1 - s)", S1=normal(60 + 2 * beta, 2), S2=strength)

    def q(t, s):
        return either(ndtr(50 * s - 30 - beta), -np.expm1(-((100 * (1 - s) / strength["scale"]) ** 12)))

    return Problem({"s": (0.3, 0.5, 0.7)}, {"A": unit}, q)


def unlike_scales(beta):
    """One margin is far flatter where it fails than around its median, and the other far steeper."""
    unit = limit_state(f"exp(x) > exp(s - {beta})", f"exp(y) < exp(s + {beta})", x=normal(), y=normal())
    return Problem({"s": (-0.8, 0.1, 0.6)}, {"A": unit}, lambda t, s: either(ndtr(s - beta), ndtr(-s - beta)))


def two_peaks(beta):
    """Each mode peaks inside the cut, and the one further from the most plausible value is the worse."""
    criteria = f"x < {beta} + 6*(s - 0.2)^2", f"(y + z)/sqrt(2) < {beta} - 0.1 + 6*(s + 0.7)^2"

    def q(t, s):
        return either(ndtr(-beta - 6 * (s - 0.2) ** 2), ndtr(0.1 - beta - 6 * (s + 0.7) ** 2))

    return Problem({"s": (-1, 0.3, 0.6)}, {"A": limit_state(*criteria, x=normal(), y=normal(), z=normal())}, q)


def near_tie(beta):
    """Each end of the cut fails in its own way, and one is a little the worse."""
    unit = limit_state(
        f"x + s < {beta + 1}", f"(y + z + w)/sqrt(3) - s < {beta + 1 + 0.12 / beta}", **dict.fromkeys("xyzw", normal())
    )

    def q(t, s):
        return either(ndtr(s - beta - 1), ndtr(-s - beta - 1 - 0.12 / beta))

    return Problem({"s": (-1, 0, 1)}, {"A": unit}, q)


def moving_best(beta):
    """The best balance between two modes shifts as one of them wears."""
    unit = limit_state(f"x + s + t/500 < {beta + 1}", f"y - s < {beta}", x=normal(), y=normal())

    def q(t, s):
        return either(ndtr(s + t / 500 - beta - 1), ndtr(-s - beta))

    return Problem({"s": (-1, 0, 1)}, {"A": unit}, q, times=21)


def moving_worst(beta, count=1):
    """The wear is linear in each unknown and the margin a parabola, so the worst value is t/1000."""
    names = "abc"[:count]
    terms = " + ".join(f"({name}^2 - {name}*t/500)/{count}" for name in names)
    unit = limit_state(f"(x + y)/sqrt(2) < {beta} + 2*({terms})", x=normal(), y=normal())

    def q(t, *values):
        return ndtr(-beta - 2 * sum(v**2 - v * t / 500 for v in values) / count)

    return Problem(dict.fromkeys(names, (0, 0.4, 1)), {"A": unit}, q, times=21)


def moving_worst_of_three(beta):
    return moving_worst(beta, 3)


def sweeping(beta):
    """Q rises through many powers of ten, while both extremes move and an unknown of known direction joins in."""
    criteria = f"x + 2*s + k*t/200 < {beta + 2}", f"exp(y) > exp(t/1000 - 2*s - {beta + 1})"
    unit = limit_state(*criteria, x=normal(), y=normal())

    def q(t, s, k):
        return either(ndtr(2 * s + k * t / 200 - beta - 2), ndtr(t / 1000 - 2 * s - beta - 1))

    return Problem({"s": (-1, 0, 0.5), "k": (0.8, 1, 1.1)}, {"A": unit}, q, times=41)


def moving_resonance(beta):
    """The natural frequency falls with time, and so does the speed at which the response peaks."""
    unit = limit_state(f"(1 + 0.1*x)/(0.2 + (s - 1.5 + t/1000)^2) < {5 + beta / 2} + 0.3*y", x=normal(), y=normal())

    def q(t, s):
        gain = 1 / (0.2 + np.maximum(np.maximum(s - 1.5, 1.5 - t / 1000 - s), 0) ** 2)  # the greatest so far
        return ndtr((gain - 5 - beta / 2) / np.hypot(0.1 * gain, 0.3))

    return Problem({"s": (0.6, 1, 1.3)}, {"A": unit}, q, times=11)


def moving_scatter(beta):
    """The unknown trades a bias against a scatter, so the tail and the median have different best values."""
    unit = limit_state(f"(1.5 - s)*x + 2*s*y + s*t/400 < {1.4 * beta}", x=normal(), y=normal())

    def q(t, s):
        return ndtr((s * t / 400 - 1.4 * beta) / np.hypot(1.5 - s, 2 * s))

    return Problem({"s": (0, 0.4, 1)}, {"A": unit}, q, times=21)


def turning_load(beta):
    """Two unknowns set the direction of the load, so each corner fails in a region of its own."""
    unit = limit_state(f"a*x + b*y + 0.5*z < {1.5 * beta}", x=normal(), y=normal(), z=normal())

    def q(t, a, b):
        return ndtr(-1.5 * beta / np.sqrt(a**2 + b**2 + 0.25))

    return Problem({"a": (-0.95, 0.5, 1), "b": (-1.05, 0.6, 1)}, {"A": unit}, q)


def three_shares(beta):
    """Four modes share a load by three unknowns."""
    criteria = f"x + a < {beta}", f"y + b < {beta}", f"z + c < {beta}", f"w - a - b - c < {beta}"
    unit = limit_state(*criteria, x=normal(), y=normal(), z=normal(), w=normal())

    def q(t, a, b, c):
        return either(ndtr(a - beta), ndtr(b - beta), ndtr(c - beta), ndtr(-a - b - c - beta))

    return Problem({"a": (-0.4, 0.1, 0.5), "b": (-0.3, -0.1, 0.4), "c": (-0.5, 0.2, 0.3)}, {"A": unit}, q)


def sampled_jointly(beta):
    """Two units under one load, which fails one of them when it is high and the other when it is low."""
    units = {"A": limit_state(f"load + s < {beta}"), "B": limit_state(f"load + s > -{beta}")}
    return Problem({"s": (-0.5, 0.2, 0.6)}, units, lambda t, s: ndtr(s - beta) + ndtr(-s - beta), {"load": normal()})


def shared_with_a_limit_state(beta):
    units = {
        "A": limit_state(f"x + s < {beta}", x=normal()),
        "B": limit_state(f"exp(x) > exp(-s - {beta})", x=normal()),
    }
    return Problem({"s": (-0.5, 0.2, 0.6)}, units, lambda t, s: either(ndtr(s - beta), ndtr(-s - beta)))


def shared_with_a_rate(beta):
    """The limit state is worst at both ends, and the other unit at the low one."""
    rate = ndtr(-beta) / 1000
    units = {
        "A": limit_state(f"abs(x + s) < {beta}", x=normal()),
        "B": {"model": "lifetime", "distribution": "exponential", "rate": f"{rate:.17g}*exp(-4*s)"},
    }

    def q(t, s):
        return either(ndtr(s - beta) + ndtr(-s - beta), -np.expm1(-rate * t * np.exp(-4 * s)))

    return Problem({"s": (-0.5, 0.2, 0.6)}, units, q, times=6)


FAMILIES = (
    worst_at_an_end,
    best_inside,
    unlike_scales,
    two_peaks,
    near_tie,
    moving_best,
    moving_worst,
    moving_worst_of_three,
    sweeping,
    moving_resonance,
    moving_scatter,
    turning_load,
    three_shares,
    sampled_jointly,
    shared_with_a_limit_state,
    shared_with_a_rate,
)
