"""A distribution of a time as a function of its parameters, for work that needs more than the bounds of R."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fuzzrel.core.arrays import Array
from fuzzrel.fuzzy.cuts import AlphaCuts


class Span(NamedTuple):
    """All the values that a parameter can take."""

    low: float
    high: float
    is_factor: bool
    """Whether ratios of it matter, rather than differences."""


class Family(NamedTuple):
    spans: Sequence[Span]
    values: Callable[[AlphaCuts], Sequence[Array]]
    """The parameters, which broadcast to (rows, 1), for cuts that pin all the unknowns."""
    survival: Callable[..., tuple[Array, Array]]
    """R and Q, from t and then the parameters."""
    start: Callable[..., Array] | None = None
    """From the parameters, the time before which Q is 0."""
    mean: Callable[..., Array] | None = None
    """From the parameters; NaN where it has no closed form."""
    is_exponential: bool = False
