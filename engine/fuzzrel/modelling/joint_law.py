"""The joint law of correlated random variables, by Nataf's transformation.

Each variable is a function of its normal score z. Correlated scores are z = L u, where u are independent draws and
L is the Cholesky factor of the scores' correlation matrix. L is written as formulas of the fuzzy inputs, so whatever
samples a margin, or proves its direction, sees the correlations without knowing of them.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial, reduce
from itertools import product
from typing import NamedTuple

import networkx as nx
import numpy as np

from fuzzrel.core.arrays import Array, floats
from fuzzrel.core.digits import plain
from fuzzrel.core.errors import Place, listing, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.formula import intervals as iv
from fuzzrel.formula.intervals import Interval
from fuzzrel.formula.operators import Operator
from fuzzrel.formula.program import TIME, Builder, Draw, Program, Step, combine, single
from fuzzrel.modelling.random_variables import Marginal
from fuzzrel.sampling.nataf import attainable, hermite_coefficients, score_correlation_operator

MAX_CORRELATED = 50
MAX_FUZZILY_CORRELATED = 20

_MAX_CORNER_UNKNOWNS = 10
_MAX_ROUNDS = 30
_SERIES_ERROR = 1e-4
_ROUNDING = 1e-11
_SHRINKAGE = 1 - 10 * _ROUNDING
"""Makes a singular matrix, as with a coefficient of 1, positive definite."""

_WITHIN_ONE = Operator(
    lambda x: np.clip(x, -1, 1),
    iv.rising(floats, -1, 1),
    lambda x: [Interval(floats((x.low > -1) & (x.high < 1)), floats(1))],
)
"""No entry of L passes ±1, which interval arithmetic cannot tell by itself."""

SCORE = Operator(lambda z, u: z, lambda z, u: iv.choose(u.low < u.high, u, z), lambda z, u: [iv.ONE, iv.point(0.0)])
"""A variable's score z, with its own draw u. Where u ranges over a standard normal's values, z has that range too."""


class Pair(NamedTuple):
    """Two variables, and Pearson's coefficient between them."""

    first: Marginal
    second: Marginal
    coefficient: Program

    def score_correlation(self) -> Program:
        if self.first.distribution == self.second.distribution == "normal":
            return self.coefficient
        operator = score_correlation_operator(self.first.quantile, self.second.quantile)
        return combine(operator, self.coefficient, self.first.shape, self.second.shape)


def correlated_scores(pairs: Sequence[Pair], place: Place) -> dict[Draw, Program]:
    """What takes the place of each variable's draw. Refuses coefficients that are impossible anywhere in their cuts."""
    pairs = [pair for pair in pairs if pair.coefficient.steps[-1].leaf != 0]
    scores: dict[Draw, Program] = {}
    for names in nx.connected_components(nx.Graph((pair.first.name, pair.second.name) for pair in pairs)):
        group = [pair for pair in pairs if pair.first.name in names]
        marginals = {marginal.name: marginal for pair in group for marginal in (pair.first, pair.second)}
        order = sorted(names)
        is_fuzzy = any(program.unknowns for p in group for program in (p.coefficient, p.first.shape, p.second.shape))
        if len(order) > (MAX_FUZZILY_CORRELATED if is_fuzzy else MAX_CORRELATED):
            cause = (
                f"{len(order):,} variables are correlated together; the limit is {MAX_CORRELATED}, "
                f"or {MAX_FUZZILY_CORRELATED} with a fuzzy coefficient or shape"
            )
            raise refusal(place, cause)
        for marginal in marginals.values():
            _check_marginal(marginal, place)
        entries = {}
        for pair in group:
            checkpoint()
            _check_pair(pair, place)
            column, row = sorted(order.index(marginal.name) for marginal in (pair.first, pair.second))
            entries[row, column] = pair.score_correlation()
        _check_matrix(entries, order, place)
        scores |= _scores(entries, [marginals[name].draw for name in order])
    return scores


def with_peak_correlations(program: Program) -> Program:
    """With the scores' joint law at its most plausible, so that fixing the draws fixes each variable's quantile."""

    def at_peak(new: Builder, _: int, step: Step) -> int | None:
        if step.operator is not SCORE:
            return None
        score, draw = new.program(step.operands[0]), step.operands[1]
        peaks = {unknown: single(float(unknown.number.peak)) for unknown in score.unknowns}
        return new.apply(SCORE, new.include(score.substituted(peaks)), draw)

    return program.rewritten(at_peak)


def _scores(entries: Mapping[tuple[int, int], Program], draws: Sequence[Draw]) -> dict[Draw, Program]:
    """zᵢ = Σ Lᵢⱼ uⱼ, with Lᵢⱼ = (Rᵢⱼ − Σₖ Lᵢₖ Lⱼₖ) / Lⱼⱼ and Lᵢᵢ = √(1 − Σₖ Lᵢₖ²).

    `entries` is R below its diagonal.
    """
    new = Builder()
    factor: list[dict[int, int]] = []  # the rows of L, without their zeros
    scores = {}
    for i, draw in enumerate(draws):
        checkpoint()
        row: dict[int, int] = {}
        for j in range(i):
            products = [new.apply("*", row[k], factor[j][k]) for k in row if k in factor[j]]
            if products or (i, j) in entries:
                entry = new.include(entries[i, j]) if (i, j) in entries else new.leaf(0.0)
                rest = reduce(partial(new.apply, "-"), products, new.apply("*", entry, new.leaf(_SHRINKAGE)))
                row[j] = new.apply(_WITHIN_ONE, new.apply("/", rest, factor[j][j]))
        squares = [new.apply("*", entry, entry) for entry in row.values()]
        row[i] = new.apply("sqrt", reduce(partial(new.apply, "-"), squares, new.leaf(1.0)))
        factor.append(row)
        if len(row) > 1:
            terms = [new.apply("*", entry, new.leaf(draws[j])) for j, entry in row.items()]
            scores[draw] = new.program(new.apply(SCORE, reduce(partial(new.apply, "+"), terms), new.leaf(draw)))
    return scores


def _check_marginal(marginal: Marginal, place: Place) -> None:
    if TIME in marginal.shape.inputs:
        cause = (
            f'the shape of the distribution of "{marginal.name}" changes with time, so it has no one correlation; '
            "give it fixed parameters, and put t in the criterion"
        )
        raise refusal(place, cause)

    def variance_covered(shape: Array) -> Array:
        return floats(np.nan_to_num((hermite_coefficients(marginal.quantile, shape) ** 2).sum(axis=-1)))

    if variance_covered(*_at_worst([marginal.shape], variance_covered)) < 1 - _SERIES_ERROR:
        raise refusal(place, f'"{marginal.name}" is too skewed, or varies too little, for a correlation to be computed')


def _check_pair(pair: Pair, place: Place) -> None:
    first, second, coefficient = pair
    if first.distribution == second.distribution == "normal":
        return

    def limits(first_shape: Array, second_shape: Array) -> Interval:
        return attainable(
            hermite_coefficients(first.quantile, first_shape), hermite_coefficients(second.quantile, second_shape)
        )

    def room(rho: Array, *shapes: Array) -> Array:
        low, high = limits(*shapes)
        return np.minimum(rho - low, high - rho)

    rho, *shapes = _at_worst([coefficient, first.shape, second.shape], room)
    if room(rho, *shapes) < -1e-6:
        low, high = limits(*shapes)
        verb = "reaches" if coefficient.inputs else "is"
        cause = (
            f'with their distributions, "{first.name}" and "{second.name}" can only have a coefficient from '
            f"{low.item():.3g} to {high.item():.3g}, but it {verb} {plain(rho.item())}"
        )
        raise refusal(place, cause)


def _check_matrix(entries: Mapping[tuple[int, int], Program], names: Sequence[str], place: Place) -> None:
    """R must have no negative eigenvalue. The refusal names a smallest set of the variables that has one."""
    if len(names) < 3:
        return
    rows, columns = np.transpose(list(entries))

    def least_eigenvalue(kept: Sequence[int], *values: Array) -> Array:
        matrices = np.tile(np.eye(len(names)), (len(values[0]), 1, 1))
        matrices[:, rows, columns] = np.transpose(values)
        return floats(np.linalg.eigvalsh(matrices[:, kept][:, :, kept])[:, 0])  # which reads the lower triangle

    kept = list(range(len(names)))
    worst = _at_worst(list(entries.values()), partial(least_eigenvalue, kept))
    if least_eigenvalue(kept, *worst) >= -_ROUNDING:
        return
    for index in range(len(names)):
        others = [other for other in kept if other != index]
        if least_eigenvalue(others, *worst) < -_ROUNDING:
            kept = others
    is_fuzzy = any(entry.unknowns for pair, entry in entries.items() if set(pair) <= set(kept))
    where = " at some of their plausible values" if is_fuzzy else ""
    cause = f"the coefficients between {listing([names[i] for i in kept])} contradict each other{where}"
    raise refusal(place, f"{cause}; weaken them, or check their signs (a pair that is left out counts as 0)")


def _at_worst(programs: Sequence[Program], room: Callable[..., Array]) -> list[Array]:
    """The programs' values, each (1,), where `room` of them is least over the supports of their unknowns.

    The corners are tried, with some points between, and the worst is improved along the axes. The least
    eigenvalue is concave in the entries, so with plain fuzzy coefficients its minimum is at a corner.
    """
    unknowns = list(dict.fromkeys(unknown for program in programs for unknown in program.unknowns))
    if not unknowns:
        return [program({}).reshape(1) for program in programs]
    low, high = floats([unknown.number.support for unknown in unknowns]).T

    def values(shares: Array) -> list[Array]:
        inputs: dict[Hashable, Array] = dict(zip(unknowns, (low + shares * (high - low)).T, strict=True))
        return [np.broadcast_to(program(inputs), len(shares)) for program in programs]

    def worst_of(shares: Array) -> Array:
        checkpoint()
        return floats(shares[room(*values(shares)).argmin()])

    count = len(unknowns)
    inside = np.random.default_rng(0).random((1 << min(5 + count, _MAX_CORNER_UNKNOWNS), count))
    corners = floats(list(product((0, 1), repeat=count))) if count <= _MAX_CORNER_UNKNOWNS else inside.round()
    worst = worst_of(np.vstack([corners, inside]))
    steps = np.linspace(0, 1, 5)
    for _ in range(_MAX_ROUNDS):
        if room(*values(worst[None])) < -_SERIES_ERROR:
            break  # impossible already
        moves = floats([np.where(axis, share, worst) for axis in np.eye(count) for share in steps])
        rooms = room(*values(moves))
        all_at_once = steps[rooms.reshape(count, -1).argmin(axis=1)]
        before, worst = worst, worst_of(floats([worst, moves[rooms.argmin()], all_at_once]))
        if np.array_equal(before, worst):
            break
    return values(worst[None])
