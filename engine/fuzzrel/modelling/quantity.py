"""A model's parameter: a formula of fuzzy inputs, checked against its domain, with its range over any α-cut."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from fuzzrel.core.arrays import Array, Mask, floats
from fuzzrel.core.digits import exact, plain
from fuzzrel.core.errors import Place, Problem, refusal
from fuzzrel.formula.intervals import Interval
from fuzzrel.formula.program import TIME, Program
from fuzzrel.formula.ranges import extreme
from fuzzrel.formula.remainders import with_bounded_remainders
from fuzzrel.fuzzy.cuts import AlphaCuts, FuzzyInput
from fuzzrel.modelling.family import Span

_ROUNDING = 1e-15
_MAX_CACHED_BOXES = 64
_SPAN_ROUNDS = 12


class Domain(NamedTuple):
    """The values that a parameter may take, ends included, and the words for them in a message."""

    low: float
    high: float
    words: str


ANY = Domain(-np.inf, np.inf, "finite")
POSITIVE = Domain(5e-324, np.inf, "above 0")
NOT_NEGATIVE = Domain(0, np.inf, "0 or more")
PROBABILITY = Domain(0, 1, "between 0 and 1")


class Quantity:
    """`directions` has +1 for a fuzzy input with which it provably rises, −1 if it falls, else 0."""

    def __init__(self, program: Program, place: Place, domain: Domain = ANY, *, may_use_time: bool = False) -> None:
        self.program, self.place, self.domain = program, place, domain
        self.search_seeds: list[dict[FuzzyInput, float]] = []
        self.warnings: list[Problem] = []
        self._cached_bounds: dict[bytes, float] = {}
        # Most are one number, exact or fuzzy, and a plant has thousands.
        leaf = program.steps[-1].leaf
        self._plain = leaf if isinstance(leaf, float | FuzzyInput) else None
        self.corners: tuple[float, ...] = ()
        """The one of an exact number, or the four of a sloping trapezoid."""
        if self._plain is not None:
            if isinstance(self._plain, float):
                self.directions = {}
                self.corners = (self._plain,)
                low = high = self._plain
            else:
                self.directions = {self._plain: 1}
                self.corners = self._plain.number.corners
                low, high = self._plain.number.support
            self.timed = False
            if not domain.low <= low <= high <= domain.high:
                self._require_in_domain(low, 0, "")
                self._require_in_domain(high, 0, "")
            return
        self.timed = TIME in program.inputs
        if program.draws:
            name = program.draws[0].place[-1]
            raise refusal(place, f'it cannot depend on "{name}", which is random; only a limit state\'s criteria can')
        if self.timed and not may_use_time:
            raise refusal(place, "it cannot depend on the time t")
        self.program = program = with_bounded_remainders(program)
        box: dict[Hashable, Interval] = {u: Interval(*map(floats, u.number.support)) for u in program.unknowns}
        box[TIME] = Interval(floats(0), floats(np.inf))
        self.directions = dict(zip(program.unknowns, program.directions(box, program.unknowns), strict=True))
        if not self.timed:
            self.check(np.zeros(1))

    def check(self, times: Array) -> None:
        """Refuses a formula that is undefined, unbounded or outside its domain anywhere on the support."""
        if self._plain is not None:
            return
        highest = np.array([[False], [True]])
        low, high, sign = self._boxes(AlphaCuts.both_bounds([0.0]), highest, times)
        bound, attained, at = extreme(self.program, low, high, sign)
        is_valid = (attained >= self.domain.low) & (attained <= self.domain.high) & np.isfinite(attained + bound)
        for row in np.flatnonzero(~is_valid):
            values = [
                f"{getattr(leaf, 'name', leaf)} = {plain(x)}"
                for leaf, x in zip(self.program.inputs, at[row], strict=True)
            ]
            where = f" at {', '.join(values[:4])}"
            if np.isnan(attained[row]):
                raise refusal(self.place, f"the formula is undefined{where}")
            if np.isinf(attained[row]) or np.isinf(bound[row]):
                raise refusal(self.place, f"the formula overflows or divides by zero{where}")
            self._require_in_domain(float(attained[row]), _ROUNDING, where)
        if np.any(np.abs(bound - attained) > 1e-6 * np.abs(attained) + 1e-12 * np.ptp(attained)):
            cause = "the formula's range could not be narrowed fully; the result encloses the true one and may be wider"
            self.warnings[:] = [Problem(self.place, cause)]
        if not all(self.directions.values()):
            points = at[:: max(1, len(at) // 8)].tolist()
            self.search_seeds[:] = [
                {u: x for u, x in zip(self.program.inputs, point, strict=True) if isinstance(u, FuzzyInput)}
                for point in points
            ]

    def _require_in_domain(self, value: float, slack: float, where: str) -> None:
        low, high, words = self.domain
        lowest = low - slack if low <= 0 else low  # rounding never excuses a 0 that must be positive
        if not lowest <= value <= high + slack:
            shown = plain(value) if abs(value - 1) > 1e-4 else exact(value)
            raise refusal(
                self.place, f"it must be {words}, but {'reaches' if self.program.inputs else 'is'} {shown}{where}"
            )

    def end(self, cuts: AlphaCuts, highest: Mask, t: Array | None = None) -> Array:
        """The highest value on each row's cut where `highest`, else the lowest; it broadcasts to (rows, times).

        A monotone formula is evaluated at a corner of the box of cuts. Any other needs branch and bound.
        """
        if isinstance(self._plain, float):
            return np.array(self._plain)
        if self._plain is not None:
            if self.corners and not cuts.pinned and highest.shape == cuts.alpha.shape:
                return floats(cuts.corner_weights(highest).dot(self.corners)[:, None])
            low, high = cuts.of(self._plain)
            return np.where(highest, high, low)
        if all(direction or unknown in cuts.pinned for unknown, direction in self.directions.items()):
            inputs: dict[Hashable, Array] = {} if t is None else {TIME: t}
            for unknown, direction in self.directions.items():
                low, high = cuts.of(unknown)
                inputs[unknown] = np.where(highest, high, low) if direction > 0 else np.where(highest, low, high)
            value = self.program(inputs)
        else:
            value = self._search(*self._boxes(cuts, highest, t if self.timed else None)).reshape(len(cuts), -1)
        return np.clip(value, *self.domain[:2])

    @property
    def span(self) -> Span:
        """Its range over the supports of its fuzzy inputs. It must not depend on the time."""
        cuts = AlphaCuts.both_bounds([0.0])
        low, high = np.broadcast_to(self.end(cuts, cuts.upper), (2, 1))[:, 0].tolist()
        return Span(low, high, is_factor=low > 0 and self.domain.low >= 0)

    def end_over_span(self, cuts: AlphaCuts, highest: Mask, t: Array, sign: int) -> Array:
        """A value that `end` never passes from `cuts.since` · t to t: a lower bound for sign +1, an upper for −1.

        The unknowns stay where they give `end` at t. Where that is the extreme of the same sign, those in which the
        formula is not monotone range over their cuts instead, since the extreme may move within the span.
        """
        low, high, end_sign = self._boxes(cuts, highest, t)
        directions = floats(
            [self.directions.get(leaf, 0) if isinstance(leaf, FuzzyInput) else 0 for leaf in self.program.inputs]
        )
        at = np.where(directions * end_sign[:, None] < 0, high, low)
        is_free = (directions == 0) & (low < high)
        if (opposed := is_free.any(axis=1) & (end_sign != sign)).any():
            at[opposed] = extreme(self.program, low[opposed], high[opposed], end_sign[opposed]).at
            is_free[opposed] = False
        low, high = np.where(is_free, low, at), np.where(is_free, high, at)
        low[:, self.program.inputs.index(TIME)] *= cuts.since
        bound = extreme(self.program, low, high, np.full(len(low), sign), _SPAN_ROUNDS if is_free.any() else 0).bound
        return np.clip(bound.reshape(len(cuts), -1), *self.domain[:2])

    def _boxes(self, cuts: AlphaCuts, highest: Mask, t: Array | None) -> tuple[Array, Array, Array]:
        """One box for each row and time, (boxes, inputs), and the sign that makes the wanted end a minimum."""
        shape = len(cuts), 1 if t is None else t.shape[-1]
        ends = [
            cuts.of(leaf) if isinstance(leaf, FuzzyInput) else (floats(t), floats(t)) for leaf in self.program.inputs
        ]
        low, high = (np.stack([np.broadcast_to(e[side], shape).ravel() for e in ends], axis=1) for side in (0, 1))
        return low, high, np.broadcast_to(np.where(highest, -1.0, 1.0), shape).ravel()

    def _search(self, low: Array, high: Array, sign: Array) -> Array:
        """The extreme over each box. An integral asks for the same few cuts again and again, so those are cached."""
        distinct, inverse = np.unique(np.column_stack([sign, low, high]), axis=0, return_inverse=True)
        keys = [row.tobytes() for row in distinct] if len(distinct) <= _MAX_CACHED_BOXES else []
        if keys and all(key in self._cached_bounds for key in keys):
            return floats([self._cached_bounds[key] for key in keys])[inverse]
        low, high = np.hsplit(distinct[:, 1:], 2)
        bound = extreme(self.program, low, high, distinct[:, 0]).bound
        if len(self._cached_bounds) < 100 * _MAX_CACHED_BOXES:
            self._cached_bounds.update(zip(keys, bound.tolist(), strict=False))
        return bound[inverse]
