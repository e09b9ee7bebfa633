"""Changes that can be made to many values alike: a spread, a factor either way, and a multiple. Units are kept."""

from decimal import Decimal

from fuzzrel.core.digits import exact
from fuzzrel.modelling.typed_units import corners
from fuzzrel.modelling.value_text import from_points
from fuzzrel.modelling.values import BareValue, FromTest, Membership, Value, WithUnit, without_unit


class NotApplicableError(Exception):
    """The change has no meaning for this value, which stays as it is. The message says why."""


def with_spread(value: Value, percent: float, replace_fuzzy: bool = False) -> Value:
    """x becomes the triangle x − p|x| .. x .. x + p|x|."""
    centre = _decimal(_centre(value, replace_fuzzy))
    spread = abs(centre) * _decimal(percent) / 100
    triangle = from_points([float(centre - spread), float(centre), float(centre + spread)])
    return WithUnit(value=triangle, unit=value.unit, spread="percent") if isinstance(value, WithUnit) else triangle


def with_factor(value: Value, factor: float, replace_fuzzy: bool = False) -> Value:
    """x becomes the triangle x/k .. x .. kx, with its ends rounded to six digits so that they can be read."""
    centre = _centre(value, replace_fuzzy)
    ends = [float(f"{end:.6g}") for end in (centre / factor, centre * factor)]
    triangle = from_points([min(*ends, centre), centre, max(*ends, centre)])
    return WithUnit(value=triangle, unit=value.unit) if isinstance(value, WithUnit) else triangle


def multiplied(value: Value, factor: float) -> Value:
    """Every point of the value, times a factor above 0."""

    def times(x: float) -> float:
        return float(_decimal(x) * _decimal(factor))

    bare = without_unit(value)
    product: BareValue
    if isinstance(bare, FromTest):
        raise NotApplicableError("the result of a test")
    if isinstance(bare, str):
        product = f"{exact(factor)} * ({bare})"
    elif isinstance(bare, int | float):
        product = times(bare)
    elif isinstance(bare, Membership):
        product = Membership(membership=tuple((times(x), degree) for x, degree in bare.membership))
    else:
        (points,) = vars(bare).values()
        product = from_points([times(x) for x in points])
    return value.replace(value=product) if isinstance(value, WithUnit) else product


def _centre(value: Value, replace_fuzzy: bool) -> float:
    bare = without_unit(value)
    if isinstance(bare, str):
        raise NotApplicableError("a formula")
    if isinstance(bare, FromTest):
        raise NotApplicableError("the result of a test")
    if not isinstance(bare, int | float) and not replace_fuzzy:
        raise NotApplicableError("already fuzzy")
    points = corners(bare)
    if not points or points[1] != points[2]:
        raise NotApplicableError("no one most plausible value")
    if points[1] == 0:
        raise NotApplicableError("zero, which takes no relative spread")
    return points[1]


def _decimal(x: float) -> Decimal:
    """So that 30 % of 0.1 is 0.03, with no stray last digit."""
    return Decimal(repr(x))
