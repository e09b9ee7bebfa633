"""Formats numbers and probabilities for people, with only the digits that matter."""

import math
from collections.abc import Sequence

GAP = "\u00a0"
NOT_A_NUMBER = "–"

_MIN_DECIMAL_COMPLEMENT = 1e-9
"""A probability nearer to 1 than this is written as 1 − q, since its nines could not be counted."""


def exact(x: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(x)).removesuffix(".0").replace("e-0", "e-").replace("e+", "e")


def scientific(x: float, digits: int) -> str:
    mantissa, exponent = f"{x:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def _decimals(x: float, digits: int) -> int:
    """The number of decimal places that shows `digits` significant digits of x."""
    return max(0, digits - 1 - int(f"{x:.{digits - 1}e}".split("e")[1]))


def number(x: float, digits: int = 3) -> str:
    """At least `digits` significant digits, with thousands marked."""
    if math.isnan(x):
        return NOT_A_NUMBER
    if math.isinf(x):
        return "∞" if x > 0 else "−∞"
    if x == 0:
        return "0"
    return f"{x:,.{_decimals(x, digits)}f}" if 1e-4 <= abs(x) < 1e9 else scientific(x, digits)


def plain(x: float, digits: int = 6) -> str:
    """Like `number`, without trailing zeros: for times and inputs."""
    mantissa, e, exponent = number(x, digits).partition("e")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + e + exponent


def numbers(values: Sequence[float], digits: int = 3) -> list[str]:
    """Related numbers with the same decimals, enough for the smallest."""
    sizes = [abs(x) for x in values if x and math.isfinite(x)]
    if not sizes or min(sizes) < 1e-2 or max(sizes) >= min(1e9, 1e3 * min(sizes)):
        return [number(x, digits) for x in values]
    return [f"{x:,.{_decimals(min(sizes), digits)}f}" if math.isfinite(x) else number(x) for x in values]


def probability(p: float, complement: float, digits: int = 3, nines: float = _MIN_DECIMAL_COMPLEMENT) -> str:
    """A probability with `digits` significant digits of whichever is smaller, itself or its complement.

    Within `nines` of 1 it is written as a difference.
    """
    if not complement < p:
        return number(p, digits)
    if complement == 0:
        return "1"
    if complement < nines:
        return f"1{GAP}−{GAP}{scientific(complement, digits)}"
    return _grouped(1 - complement, _decimals(complement, digits))


def probabilities(
    values: Sequence[float], complements: Sequence[float], digits: int = 3, resolution: float = 0
) -> list[str]:
    """Related probabilities, with the same decimals if they are of a like size, and otherwise in a like notation.

    One that is nearer to 0 or 1 than `resolution` was not resolved, and is given as a bound.
    """
    pairs = list(zip(values, complements, strict=True))
    tails = [min(pair) for pair in pairs]
    nines = 1e-3 if any(0 < q < _MIN_DECIMAL_COMPLEMENT for q in complements) else _MIN_DECIMAL_COMPLEMENT
    if any(0 < tail < resolution for tail in tails):
        limit = scientific(resolution, 1)
        texts = []
        for p, q in pairs:
            if 0 < min(p, q) < resolution:
                texts.append(f">{GAP}1{GAP}−{GAP}{limit}" if p > 0.5 else f"<{GAP}{limit}")
            else:
                texts.append(probability(p, q, digits, nines))
        return texts
    smallest_in_decimals = 1e-4 if min(values) < 0.5 else _MIN_DECIMAL_COMPLEMENT
    can_share_decimals = min(tails) > max(max(tails) / 100, smallest_in_decimals)
    if not can_share_decimals:
        return [probability(p, q, digits, nines) for p, q in pairs]
    decimals = max(_decimals(max(tails), digits), _decimals(min(tails), digits - 1))
    return [_grouped(p, decimals) if p > 0.5 else f"{p:.{decimals}f}" for p in values]


def _grouped(p: float, places: int) -> str:
    """A probability below 1, with its decimals in groups of three if there are more than five."""
    decimals = f"{p:.{places}f}"[2:]
    return "0." + (GAP.join(decimals[i : i + 3] for i in range(0, places, 3)) if places > 5 else decimals)


def count(n: int) -> str:
    """A whole number, in full while it can still be read."""
    if n < 10**15:
        return f"{n:,}"
    exponent = math.floor(math.log10(n))
    return f"about {n // 10 ** (exponent - 3) / 1000:.2f}e{exponent}"


def counted(n: int, noun: str) -> str:
    return f"{count(n)} {noun}{'' if n == 1 else 's'}"
