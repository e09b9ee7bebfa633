"""The methods of sampling, and what they give: a probability with its standard error."""

from typing import Literal, NamedTuple, TypeAlias

from fuzzrel.core.arrays import Array
from fuzzrel.sampling.sample import jackknife_error


class Estimate(NamedTuple):
    """A probability by time, its complement, and its standard error."""

    r: Array
    q: Array
    error: Array


def estimate(r: Array, q: Array) -> Estimate:
    """From R and Q with shape (1 + left-out replicates, times), or (1, times) if they are exact."""
    return Estimate(r[0], q[0], jackknife_error(q) if len(q) > 1 else 0 * q[0])


Method: TypeAlias = Literal["auto", "saddlepoint", "monte_carlo"]
