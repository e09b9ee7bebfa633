"""Solves the renewal equation of a repaired unit on lattices of evenly spaced times.

For the life's distribution F and the repair's G, failures come at the frequency w = f + f ∗ g ∗ w. The unit is down
with the probability U = w ∗ (1 − G), and up with A = 1 − F + w ∗ g ∗ (1 − F).

Each time is shared between its two neighbours on the lattice so that its mean is kept. A step may therefore be far
longer than a repair, or than a life. The error falls as the square of the step, and Richardson's rule removes that
term. Early times have lattices of their own, each an eighth as long as the next.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import scipy

from fuzzrel.analysis.availability.cycle import Cycle
from fuzzrel.core.arrays import Array, Indices, floats
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.model import Survival

RATIO = 8
"""Of the lengths of neighbouring lattices."""

_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_PADDING, _DAMPING = 4, 1e-14
_FFT_NOISE = 1e-12


class Lattice(NamedTuple):
    length: float
    steps: int

    def ages(self, coarsening: int) -> Array:
        """Those at which it is used, if it is made so many times coarser."""
        steps = self.steps // coarsening
        return self.length * np.arange(steps // RATIO, steps) / steps


class Solution(NamedTuple):
    """Each (rows, ages). U and w are divided by F, which keeps their digits where a failure is very unlikely."""

    failed: Array
    """F."""
    first_down: Array
    """The part of U / F that is the first repair."""
    later_down: Array
    later_frequency: Array
    """(w − f) / F."""
    later_up: Array
    """A − (1 − F)."""


class _Steps(NamedTuple):
    """The means over each step of R, of Q and of x R, where x goes from 0 to 1 across the step; (rows, steps)."""

    r: Array
    q: Array
    moment: Array

    def halved(self) -> "_Steps":
        """For steps twice as long."""
        r, q, moment = ((part[:, ::2] + part[:, 1::2]) / 2 for part in self)
        return _Steps(r, q, moment / 2 + self.r[:, 1::2] / 4)

    def masses(self) -> Array:
        """The probability at each node, from whichever of R and Q has more digits."""
        masses = self.q.copy()
        masses[:, 1:] = np.where(self.q[:, 1:] < 0.5, self.q[:, 1:] - self.q[:, :-1], self.r[:, :-1] - self.r[:, 1:])
        return np.maximum(masses, 0)

    def lasting(self) -> Array:
        """R at each node, as its mean under the triangle between the neighbouring nodes."""
        lasting = self.r - self.moment
        lasting[:, 1:] += self.moment[:, :-1]
        return lasting


def _fixed_steps(time: Array, lattice: Lattice) -> _Steps:
    r = np.clip(np.reshape(time, (-1, 1)) * (lattice.steps / lattice.length) - np.arange(lattice.steps), 0, 1)
    return _Steps(r, 1 - r, r * r / 2)


class _Mesh:
    """The steps of all the lattices together, so that the fine ones serve to integrate over the coarse."""

    def __init__(self, lattices: Sequence[Lattice]) -> None:
        self._edges = np.unique(np.concatenate([_edges(lattice) for lattice in lattices]))
        self._widths = np.diff(self._edges)
        self.ages = (self._edges[:-1] + self._widths * _GAUSS[:, None]).ravel()

    def integrals(self, survival: Survival) -> Array:
        """∫R, ∫Q and ∫t R over each piece by Gauss's rule, from the values at `ages`."""
        values = np.stack([survival.r, survival.q, survival.r * self.ages])
        count = len(self._widths)
        return floats((values[..., :count] + values[..., count:]) * (self._widths / 2))

    def steps(self, integrals: Array, lattice: Lattice) -> _Steps:
        edges, step = _edges(lattice), lattice.length / lattice.steps
        first = np.searchsorted(self._edges, edges)
        r, q, moment = np.add.reduceat(integrals[..., : first[-1]], first[:-1], axis=2) / step
        return _Steps(r, q, np.clip((moment - edges[:-1] * r) / step, 0, r))


def _edges(lattice: Lattice) -> Array:
    return lattice.length / lattice.steps * np.arange(lattice.steps + 1.0)


def solve(cycle: Cycle, values: Array, lattices: Sequence[Lattice], count: int) -> list[Solution]:
    """`count` solutions at the lattices' ages: with their own steps, with steps twice as long, and so on."""
    mesh, start = _Mesh(lattices), cycle.start(values)
    of_life = mesh.integrals(cycle.first_life(values, mesh.ages))
    of_repair = None if cycle.is_fixed else mesh.integrals(cycle.one_repair(values, mesh.ages))

    def times_on(lattice: Lattice) -> list[_Steps]:
        repair = _fixed_steps(values[:, -1], lattice) if of_repair is None else mesh.steps(of_repair, lattice)
        delays = [_fixed_steps(np.broadcast_to(start, (len(values), 1)), lattice)] if start.any() else []
        return [mesh.steps(of_life, lattice), repair, *delays]

    found: list[list[Solution]] = [[] for _ in range(count)]
    # Neighbours with as many steps are solved together, as further rows.
    for _, group in groupby(lattices, key=lambda lattice: lattice.steps):
        checkpoint()
        alike = list(group)
        lengths = np.repeat([lattice.length for lattice in alike], len(values))[:, None]
        times = [_Steps(*map(np.vstack, zip(*each, strict=True))) for each in zip(*map(times_on, alike), strict=True)]
        for i, solutions in enumerate(found):
            times = [each.halved() for each in times] if i else times
            parts = _on_lattice(lengths, *times)
            solutions.append(Solution(*(np.hstack(np.split(part, len(alike))) for part in parts)))
    return [Solution(*map(np.hstack, zip(*solutions, strict=True))) for solutions in found]


def _on_lattice(length: Array, life: _Steps, repair: _Steps, delay: _Steps | None = None) -> Solution:
    """Convolutions are products of transforms, so W = F / (1 − F G). Damping keeps late times from wrapping round.

    `delay` is the time at the start of each life in which it cannot fail.
    """
    steps = life.r.shape[1]
    size, used = _PADDING * steps, slice(steps // RATIO, steps)
    damping = _DAMPING ** (np.arange(steps) / size)
    failures, down = life.masses() + 1e-280, repair.lasting()
    series = [failures, repair.masses(), down, life.lasting(), *([delay.masses(), delay.lasting()] if delay else [])]
    f, g, still_down, still_up, *delayed = scipy.fft.rfft(np.stack(series) * damping, size)
    whole_cycle = f * g
    if delayed:
        whole_cycle *= delayed[0]
        still_up = delayed[1] + delayed[0] * still_up
    every = f / (1 - whole_cycle)
    later = every * whole_cycle
    products = np.stack([f * still_down, later * still_down, later, every * g * still_up])
    results = scipy.fft.irfft(products, size)[..., :steps] / damping
    results[results < _FFT_NOISE * results.max(axis=2, keepdims=True)] = 0
    failed = np.cumsum(failures, axis=1) - failures / 2
    results[1:3, failed < 1e-9] = 0  # two failures are then negligible beside one, and rounding would swamp them
    # Where a failure is far less likely than at the end, only a plain sum keeps the digits.
    unlikely = (failed < 1e-7 * failed[:, -1:]).sum(axis=1)
    for row in np.flatnonzero(unlikely > used.start):
        count = unlikely[row]
        lasting = down[row, : max(1, min(count, np.count_nonzero(down[row] > 1e-40)))]
        results[0, row, :count] = np.convolve(failures[row, :count], lasting)[:count]
    first_down, later_down, later_failures = results[:3, :, used] / failed[:, used]
    # Where F underflows, it rises so steeply that the last step holds nearly all failures.
    first_down = np.where(failed[:, used] < 1e-250, 2 * down[:, :1], first_down)
    return Solution(failed[:, used], first_down, later_down, later_failures * (steps / length), results[3, :, used])


def cubic_weights(knots: Array, x: Array) -> tuple[Indices, list[Array]]:
    """For each x, the first of the four nearest knots and the weights of the cubic through them. It is flat outside."""
    x = np.clip(x, knots[0], knots[-1])
    first = np.clip(np.searchsorted(knots, x) - 2, 0, len(knots) - 4)
    a, b, c, d = (knots[first + i] for i in range(4))
    return first, [
        (x - b) * (x - c) * (x - d) / ((a - b) * (a - c) * (a - d)),
        (x - a) * (x - c) * (x - d) / ((b - a) * (b - c) * (b - d)),
        (x - a) * (x - b) * (x - d) / ((c - a) * (c - b) * (c - d)),
        (x - a) * (x - b) * (x - c) / ((d - a) * (d - b) * (d - c)),
    ]
