"""Numbers as people read them: the digits that matter, and no others."""

import math
from collections.abc import Sequence

GAP = "\u00a0"
NOT_A_NUMBER = "–"

_MANY_NINES = 1e-9


def exact(x: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(x)).removesuffix(".0").replace("e-0", "e-").replace("e+", "e")


def _scientific(x: float, digits: int) -> str:
    mantissa, exponent = f"{x:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def _decimals(x: float, digits: int) -> int:
    return max(0, digits - 1 - int(f"{x:.{digits - 1}e}".split("e")[1]))


def number(x: float, digits: int = 3) -> str:
    """At least `digits` significant digits, with thousands marked."""
    if not math.isfinite(x):
        return NOT_A_NUMBER if math.isnan(x) else "∞" if x > 0 else "−∞"
    if x == 0:
        return "0"
    return f"{x:,.{_decimals(x, digits)}f}" if 1e-4 <= abs(x) < 1e9 else _scientific(x, digits)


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


def probability(p: float, complement: float, digits: int = 3, nines: float = _MANY_NINES) -> str:
    """A probability with `digits` significant digits of whichever is smaller, itself or its complement.

    Within `nines` of 1 it is written as a difference.
    """
    if not complement < p:
        return number(p, digits)
    if complement == 0:
        return "1"
    if complement < nines:
        return f"1{GAP}−{GAP}{_scientific(complement, digits)}"
    return _grouped(1 - complement, _decimals(complement, digits))


def probabilities(
    values: Sequence[float], complements: Sequence[float], digits: int = 3, finest: float = 0
) -> list[str]:
    """Related probabilities, with the same decimals if they are of a like size, and otherwise in a like notation.

    One that is nearer to 0 or 1 than `finest` was not resolved, and is given as a bound.
    """
    pairs = list(zip(values, complements, strict=True))
    tails = [min(pair) for pair in pairs]
    nines = 1e-3 if any(0 < q < _MANY_NINES for q in complements) else _MANY_NINES
    if any(0 < tail < finest for tail in tails):
        bounds = f"<{GAP}{_scientific(finest, 1)}", f">{GAP}1{GAP}−{GAP}{_scientific(finest, 1)}"
        return [bounds[int(p > 0.5)] if 0 < min(p, q) < finest else probability(p, q, digits, nines) for p, q in pairs]
    if not min(tails) > max(max(tails) / 100, 1e-4 if min(values) < 0.5 else _MANY_NINES):
        return [probability(p, q, digits, nines) for p, q in pairs]
    decimals = max(_decimals(max(tails), digits), _decimals(min(tails), digits - 1))
    return [_grouped(p, decimals) if p > 0.5 else f"{p:.{decimals}f}" for p in values]


def _grouped(p: float, places: int) -> str:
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
