"""Adds smooth lives on one grid of times, which is far quicker than adaptive convolution.

A life is its log-odds L = log(R / Q) at the grid's times, with shape (rows, times), and is interpolated between them.
Each step says for which rows it is accurate; the others are left to adaptive convolution.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.model import Survival
from fuzzrel.models.standby.convolution import FLOORS

_ORDER = 8
"""The number of times through which each interpolating polynomial goes."""
_STENCIL = np.arange(_ORDER)
_LAGRANGE = np.linalg.inv(np.vander(_STENCIL - (_ORDER - 1) / 2, increasing=True))
"""The coefficients of Lagrange's basis, by power and node."""
_LEAST, _MOST = np.log(FLOORS[0]), -np.log(FLOORS[1])
"""Between these, the log-odds must be accurate."""
_TOLERANCE = 4e-6
_CERTAIN = 700.0
"""The size at which the log-odds is clipped, so that its exponential is finite."""
_EVEN_SPAN = 2.0
_NEGLIGIBLE = 300.0
"""A log-odds beyond this counts as certain."""
# Few enough for the arrays to stay in the processor's cache.
_ROWS_AT_ONCE = 32
_NODES_AT_ONCE = 1200


class Spacing(NamedTuple):
    """Nodes x = span · sinh(sinh(step · i / span)): a step apart near 0, and thinning out beyond the span."""

    step: float
    span: float = _EVEN_SPAN

    def position(self, x: Array) -> Array:
        return floats(np.arcsinh(np.arcsinh(x / self.span)) * self.span / self.step)

    def width(self, x: Array) -> Array:
        """dx/di."""
        return floats(self.step * np.hypot(1, x / self.span) * np.hypot(1, np.arcsinh(x / self.span)))

    def nodes(self, low: float, high: float, extra: int = 0) -> Array:
        first, last = self.position(floats([low, high]))
        return floats(self.span * np.sinh(np.sinh(np.arange(first, last + 1 + extra) * self.step / self.span)))


class _Block(NamedTuple):
    """Some of the times, with the matrices that give L and dL/du at their nodes x, and L at t − x."""

    times: slice
    at_x: "scipy.sparse.csr_array"
    slope_at_x: "scipy.sparse.csr_array"
    at_rest: "scipy.sparse.csr_array"


class TimeGrid:
    """Times up to `last`, spaced in log t round the centre. The nodes of the convolution are spaced by `rule`.

    Before the first time, L is linear in log t, as it is for any Q that starts as a power of t.
    """

    def __init__(self, centre: float, last: float, spacing: Spacing, rule: Spacing) -> None:
        self._centre, self._last, self._spacing, self._rule = np.log(centre), last, spacing, rule
        self._u = self._centre + spacing.nodes(-50, np.log(last / centre), _ORDER // 2)
        self.times = np.exp(self._u)
        self._coarser: dict[int, TimeGrid] = {}

        # The convolution is a trapezoidal rule in v, with x = t / (1 + e⁻ᵛ).
        nodes = rule.nodes(-60, 19)
        self._v = v = nodes - 0.5  # a unit is mostly shorter than the sum of those before it
        self._weights = rule.width(nodes) * scipy.special.expit(-v)  # d log x
        # The rule, and its difference from the rule on every second node. The first node's mass is in both.
        self._rules = np.ones((2, len(v)))
        self._rules[1, 0], self._rules[1, 1::2] = 0, -1

    def finer(self) -> "TimeGrid":
        spacing, rule = (Spacing(0.7 * step, span) for step, span in (self._spacing, self._rule))
        return TimeGrid(np.exp(self._centre), self._last, spacing, rule)

    def economise(self, rules: list[Spacing], units: list[Array], reference: Array) -> None:
        """Adds each unit by the first of these coarser rules that gives the `reference` with room to spare."""
        for rule in rules:
            grid = TimeGrid(np.exp(self._centre), self._last, self._spacing, rule)
            for i in set(range(1, len(units))) - self._coarser.keys():
                life, converged = grid._add(units[i], reference[..., i - 1], {})
                if converged.all() and agree(life, reference[..., i], 0.25):
                    self._coarser[i] = grid

    @cached_property
    def _blocks(self) -> list[_Block]:
        blocks, v = [], self._v
        count = _NODES_AT_ONCE // len(v)
        for begin in range(0, len(self._u), count):
            times = slice(begin, begin + count)
            log_x, log_rest = ((self._u[times, None] + scipy.special.log_expit(side)).ravel() for side in (v, -v))
            blocks.append(_Block(times, self._matrix(log_x), self._matrix(log_x, True), self._matrix(log_rest)))
        return blocks

    def _interpolation(self, u: Array, slope: bool = False) -> tuple[Indices, Array]:
        """The nodes and weights, each (len(u), order), that give L at u = log t, or else dL/du."""
        from_centre = np.clip(u, self._u[0], self._u[-1]) - self._centre
        position = self._spacing.position(from_centre) - self._spacing.position(self._u[0] - self._centre)
        first = np.clip(position.astype(np.intp) - _ORDER // 2 + 1, 0, len(self._u) - _ORDER)
        powers = np.vander(position - first - (_ORDER - 1) / 2, _ORDER, increasing=True)
        if slope:
            weights = (powers[:, :-1] * _STENCIL[1:]) @ _LAGRANGE[1:] / self._spacing.width(from_centre)[:, None]
        else:
            weights = powers @ _LAGRANGE
        early = u < self._u[0]
        share = (1 if slope else u[early] - self._u[0]) / (self._u[1] - self._u[0])
        weights[early] = 0
        weights[early, 0], weights[early, 1] = (0 if slope else 1) - share, share
        return first[:, None] + _STENCIL, weights

    def _matrix(self, u: Array, slope: bool = False) -> "scipy.sparse.csr_array":
        nodes, weights = self._interpolation(u, slope)
        starts = _ORDER * np.arange(len(u) + 1)
        return scipy.sparse.csr_array((weights.ravel(), nodes.ravel(), starts), (len(u), len(self._u)))

    def survival(self, lives: Array, rows: Indices, t: Array) -> Survival:
        """R and Q, (len(rows), lives), from `lives`, (rows, times, lives), for each pair of a row and a time."""
        with np.errstate(divide="ignore"):
            nodes, weights = self._interpolation(np.maximum(np.log(t), -1e5))
        values = lives[rows[:, None], nodes]
        log_odds = (weights[:, None] @ values)[:, 0]
        # Where the grid is clipped, the polynomials overshoot.
        log_odds[(values[:, _ORDER // 2 - 1] <= -_CERTAIN) | (t > self.times[-1])[:, None]] = -np.inf
        log_odds[values[:, _ORDER // 2] >= _CERTAIN] = np.inf
        return Survival(scipy.special.expit(log_odds), scipy.special.expit(-log_odds))

    def life(self, survival: Survival) -> Array:
        return np.clip(survival.log_odds(), -_CERTAIN, _CERTAIN)

    def resolves(self, life: Array) -> Mask:
        """By row, whether the grid spans the life and interpolates it. The error is about Δ⁸L / 1000."""
        half = _ORDER // 2
        before, centre, after = life[:, half - 1 : -half - 1], life[:, half:-half], life[:, half + 1 : 1 - half]
        error = np.abs(np.diff(life, _ORDER)) / 1000
        is_rough = (error > _tolerance(centre)) & (before > _LEAST) & (after < _MOST)
        slopes = np.diff(life[:, :3]) / np.diff(self._u[:3])
        starts_straight = (np.ptp(slopes, axis=1) < _TOLERANCE / 100) | (life[:, 0] > _MOST)
        return np.asarray(~is_rough.any(axis=1) & starts_straight & (life[:, -half] < _LEAST))

    def sums(self, units: list[Array]) -> tuple[Array, Mask, Mask]:
        """The lives of the first unit, the first two, and so on, (rows, times, units).

        With them, by row: whether the rule converged, and whether the times resolve every life.
        """
        rows = len(units[0])
        lives, converges = np.empty((rows, len(self._u), len(units))), np.ones(rows, dtype=bool)
        lives[..., 0] = units[0]
        for begin in range(0, rows, _ROWS_AT_ONCE):
            checkpoint()
            some = slice(begin, begin + _ROWS_AT_ONCE)
            masses: dict[int, Array] = {}
            for i in range(1, len(units)):
                grid = self._coarser.get(i, self)
                if units[i] is not units[i - 1] or grid is not self._coarser.get(i - 1, self):
                    masses.clear()
                lives[some, :, i], converged = grid._add(units[i][some], lives[some, :, i - 1], masses)
                converges[some] &= converged
        is_resolved = [self.resolves(life) for life in (*units[1:], *np.moveaxis(lives, 2, 0))]
        return lives, converges, np.all(is_resolved, axis=0)

    def _masses(self, block: _Block, life: Array) -> Array:
        """dQ = −R Q dL at each node x, (times, nodes, rows). The first node has all of Q up to there."""
        mass = self._odds(block.at_x, life)
        q = 1 / (1 + mass)
        mass *= q
        mass *= q
        mass *= (block.slope_at_x @ life).reshape(mass.shape)
        mass *= -self._weights[:, None]
        mass[:, 0] = q[:, 0] + mass[:, 0] / 2
        return mass

    def _odds(self, matrix: "scipy.sparse.csr_array", life: Array) -> Array:
        log_odds = matrix @ life
        # Tighter than the grid's own limit, because products that underflow are slow.
        np.clip(log_odds, -1.1 * _NEGLIGIBLE, 1.1 * _NEGLIGIBLE, out=log_odds)
        return floats(np.exp(log_odds, out=log_odds).reshape(-1, len(self._weights), life.shape[1]))

    def _integrals(self, first: Array, second: Array, masses: dict[int, Array]) -> Array:
        """∫ R₂(t − x) dQ₁(x) and ∫ Q₂(t − x) dQ₁(x) by both `_rules`, with shape (2, rules, rows, times)."""
        (firsts, of_first), (seconds, of_second) = _distinct(first), _distinct(second)
        found = np.zeros((2, len(self._u), 2, len(first)))
        # Q ≤ Q₁ Q₂, so that early times need no integral.
        is_negligible = np.maximum(first, 0) + np.maximum(second, 0) > _NEGLIGIBLE
        for index, block in enumerate(self._blocks):
            if is_negligible[:, block.times].all():
                found[0, block.times, 0] = scipy.special.expit(-first[:, block.times].T)
                continue
            if index not in masses:
                masses[index] = self._masses(block, firsts)[..., of_first]
            odds = self._odds(block.at_rest, seconds)[..., of_second]
            terms = masses[index] / (1 + odds)
            found[1, block.times] = self._rules @ terms
            terms *= odds
            found[0, block.times] = self._rules @ terms
        return found.transpose(0, 2, 3, 1)

    def _add(self, first: Array, second: Array, masses: dict[int, Array]) -> tuple[Array, Mask]:
        """Q(t) = ∫ Q₂(t − x) dQ₁(x) and R(t) = R₁(t) + ∫ R₂(t − x) dQ₁(x), and by row whether the rule converged.

        `masses` keeps dQ₁ by block, for the next unit if it is the same.
        """
        (r, r_change), (q, q_change) = self._integrals(first, second, masses)
        r_first, q_first = scipy.special.expit(first), scipy.special.expit(-first)
        lost_mass = np.abs(r + q - q_first) / q_first
        # The masses must add up to Q₁. That matters far out, where the first life falls between few nodes.
        scale = np.where(first < -5, q_first / np.maximum(r + q, 0.5), 1)
        r, q = r_first + scale * r, scale * q
        is_early = (q < r) & (r > 0.25)
        smaller = np.clip(np.where(is_early, q, r), 1e-300, 1 - 1e-16)
        life = np.where(is_early, -1, 1) * scipy.special.logit(smaller)
        # Far beyond the floors, the clipped odds are all that is left of R or Q.
        life = np.where(np.abs(life) > _NEGLIGIBLE, np.sign(life) * _CERTAIN, life)
        # For a bell-shaped integrand, halving the step takes the error to its fourth power.
        # Far out, the scale removes most of that error, and what is left shows as roughness to `resolves`.
        change = np.abs(np.where(is_early, q_change, r_change))
        error = np.maximum(np.minimum(change / smaller, 1) ** 4 / 4, lost_mass) * (life > -5)
        return life, ~((life < _MOST) & (error > _TOLERANCE)).any(axis=1) & np.isfinite(life).all(axis=1)


def agree(lives: Array, reference: Array, slack: float = 1) -> bool:
    """Whether two tables of the same lives are within `slack` tolerances of each other."""
    matters = (reference > _LEAST) & (reference < _MOST)
    return not (matters & (np.abs(lives - reference) > slack * _tolerance(reference))).any()


def _tolerance(log_odds: Array) -> Array:
    return _TOLERANCE * np.where(log_odds < -20, 100, 1)  # a tiny R needs fewer digits


def _distinct(lives: Array) -> tuple[Array, Indices | slice]:
    """The distinct rows as columns, and what indexes those to give them all."""
    position: dict[bytes, int] = {}
    inverse = np.array([position.setdefault(life.tobytes(), len(position)) for life in lives])
    if len(position) == len(lives):
        return lives.T.copy(), slice(None)
    return lives[np.unique(inverse, return_index=True)[1]].T.copy(), inverse
