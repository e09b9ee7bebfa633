"""The lives of a standby set's first unit, its first two, and so on, tabulated once for each value of the inputs."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np

from fuzzrel.core.arrays import Array, Indices, Mask, floats
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.models.standby.locations import WithoutLocation
from fuzzrel.models.standby.time_grid import Spacing, TimeGrid, agree

_SPACINGS = [Spacing(step) for step in (0.08, 0.06, 0.045, 0.033, 0.024, 0.017, 0.012)]
_RULES = [Spacing(0.22 * 0.72**i, span) for i, span in enumerate((2, 2, 2, 2.5, 3.5, 5, 6))]
_SCAN_TIMES = np.geomspace(1e-20, 1e40, 600)
_MAX_NUMBERS = 1 << 23
_ROWS_AT_ONCE = 512
_POINTS_AT_ONCE = 1 << 13


def distinct_rows(cuts: AlphaCuts, unknowns: Sequence[FuzzyInput]) -> tuple[list[bytes], Indices, Indices]:
    """The rows that differ for a model of these unknowns: a key and the index of each, and each row's position."""
    # With every unknown pinned, all levels and both bounds are the same.
    is_free = any(unknown not in cuts.pinned for unknown in unknowns)
    pins = [cuts.pinned.get(unknown, np.inf + 0 * cuts.alpha) for unknown in unknowns]
    table = np.ascontiguousarray(np.hstack([cuts.alpha * is_free, cuts.upper * is_free, *pins]))
    keys, first, inverse = np.unique(table.view(f"V{8 * table.shape[1]}")[:, 0], return_index=True, return_inverse=True)
    return keys.tolist(), first, inverse


class SmoothSums:
    """`searched` are the unknowns that are always pinned, so that each unit's bound is one real curve."""

    def __init__(self, units: Sequence[ComponentModel], searched: Sequence[FuzzyInput]) -> None:
        self.units, self._searched = units, searched
        self._unknowns = list(dict.fromkeys(unknown for unit in units for unknown in unit.monotonicity))
        # Past the limit of the search, shapes are not pinned, and a unit's bound is no Weibull curve.
        is_pinned = all(unit.time_varying_extrema <= set(searched) for unit in units)
        self._smooth = {unit: WithoutLocation(unit, is_pinned) for unit in units}
        self._tables: dict[TimeGrid, dict[bytes, Array]] = defaultdict(dict)

    @cached_property
    def grid(self) -> TimeGrid | None:
        """The coarsest grid that is accurate for a spread of the inputs, or None if the lives are not smooth enough."""
        if any(unit.may_rise for unit in self.units):  # a formula in t may have features that no grid sees
            return None
        cuts = AlphaCuts.both_bounds([0.0])
        if self._searched:
            points = np.repeat(list(product((0, 1), repeat=min(len(self._searched), 3))), 2, axis=0)
            # Corners, or for an auxiliary input, which goes round a loop, opposite points.
            points = points[:, np.arange(len(self._searched)) % 3]
            is_loop = [any(unknown in unit.auxiliary_inputs for unit in self.units) for unknown in self._searched]
            points = np.where(is_loop, 0.01 + 0.5 * points, points)
            cuts = cuts.take(np.arange(len(points)) % 2)
            low, high = cuts.box(self._searched)
            cuts = cuts.pin(self._searched, low + points * (high - low))
        r = floats([self._smooth[unit].bounds(cuts, _SCAN_TIMES).r for unit in self.units])
        if (r[..., -1] > 1e-22).any() or (r[..., 0] < 0.5).any():
            return None
        medians, ends = (_SCAN_TIMES[np.argmax(r <= level, axis=2)] for level in (0.5, 1e-22))
        centre = np.exp(np.log(medians.min(axis=0) * medians.sum(axis=0)).mean() / 2)

        last = ends.sum(axis=0).max()

        rule = 0
        for spacing in _SPACINGS:
            grid = TimeGrid(centre, last, spacing, _RULES[rule])
            if not all(
                grid.resolves(grid.life(self._smooth[unit].bounds(cuts, grid.times))).all() for unit in set(self.units)
            ):
                continue
            lives, converges, is_resolved = self._tabulate(grid, cuts)
            while rule + 1 < len(_RULES):
                finer = TimeGrid(centre, last, spacing, _RULES[rule + 1])
                reference, finer_converges, finer_is_resolved = self._tabulate(finer, cuts)
                if converges.all() and is_resolved.all() and agree(lives, reference):
                    if self._searched and len(set(self.units)) > 2:  # often just one of them needs so fine a rule
                        grid.economise(_RULES[:rule], self._unit_lives(grid, cuts), reference)
                    return grid
                # Times that are too far apart put a floor under the differences between rules.
                if not finer_is_resolved.all() and agree(lives, reference, 30):
                    break
                grid, lives, converges, is_resolved = finer, reference, finer_converges, finer_is_resolved
                rule += 1
            else:
                break
        return None

    def _tabulate(self, grid: TimeGrid, cuts: AlphaCuts) -> tuple[Array, Mask, Mask]:
        return grid.sums(self._unit_lives(grid, cuts))

    def _unit_lives(self, grid: TimeGrid, cuts: AlphaCuts) -> list[Array]:
        lives = {unit: grid.life(self._smooth[unit].bounds(cuts, grid.times)) for unit in dict.fromkeys(self.units)}
        return [lives[unit] for unit in self.units]

    def bounds(self, cuts: AlphaCuts, t: Array, shares: Array) -> Array:
        """R and Q, (2, rows, times), of a mixture of the sums with `shares`, (rows, units). NaN where not accurate."""
        found = np.full((2, *t.shape), np.nan)
        for grid in self._grids:
            if len(rest := np.flatnonzero(np.isnan(found).any(axis=(0, 2)))):
                found[:, rest] = self._bounds_on(grid, cuts.take(rest), t[rest], shares[rest])
        return found

    @cached_property
    def _grids(self) -> list[TimeGrid]:
        """The finer one is for the few values of the inputs at which the first just falls short."""
        return [self.grid, self.grid.finer()] if self.grid else []

    def _bounds_on(self, grid: TimeGrid, cuts: AlphaCuts, t: Array, shares: Array) -> Array:
        found = np.empty((2, *t.shape))
        keys, first, inverse = distinct_rows(cuts, self._unknowns)
        locations = np.hstack([self._smooth[unit].location(cuts) for unit in self.units]).cumsum(axis=1)
        for begin in range(0, len(keys), _ROWS_AT_ONCE):
            some = slice(begin, begin + _ROWS_AT_ONCE)
            lives = self._lives(grid, keys[some], cuts.take(first[some]))
            own = np.flatnonzero((inverse >= begin) & (inverse < begin + _ROWS_AT_ONCE))
            for rows in np.array_split(own, min(len(own), 1 + len(own) * t.shape[1] // _POINTS_AT_ONCE)):
                table = inverse[rows] - begin
                sums = _located_sums(grid, lives, table, t[rows], locations[rows])
                mixed = np.einsum("srtu,ru->srt", sums.reshape(2, len(rows), t.shape[1], -1), shares[rows])
                found[:, rows] = np.where(np.isnan(lives[table, :1, 0]), np.nan, np.minimum(mixed, 1))
        return found

    def _lives(self, grid: TimeGrid, keys: list[bytes], cuts: AlphaCuts) -> Array:
        """The table of each row, (rows, times, units), which is NaN if it is not accurate."""
        tables = self._tables[grid]
        if len(tables) * len(grid.times) * len(self.units) > _MAX_NUMBERS:
            tables.clear()
        if missing := [row for row, key in enumerate(keys) if key not in tables]:
            lives, converges, is_resolved = self._tabulate(grid, cuts.take(np.array(missing)))
            lives[~(converges & is_resolved)] = np.nan
            tables.update(zip((keys[row] for row in missing), lives, strict=True))
        return floats([tables[key] for key in keys])


def _located_sums(grid: TimeGrid, lives: Array, table: Indices, t: Array, locations: Array) -> Array:
    """R and Q, (2, rows · times, units), of each sum at t less its location. `table` says which life is each row's."""
    rows = np.repeat(table, t.shape[1])
    if not locations.any():
        return floats(grid.survival(lives, rows, t.ravel()))
    sums = []
    for i in range(locations.shape[1]):
        age = (t - locations[:, i, None]).ravel()
        r, q = grid.survival(lives[..., i, None], rows, np.maximum(age, 0))
        sums.append(np.where(age[:, None] < 0, [[[1.0]], [[0.0]]], [r, q]))
    return np.concatenate(sums, axis=2)
