"""How a formula's value changes when its names are measured in another unit."""

from collections.abc import Mapping

from fuzzrel.formula.parser import Formula

_ALIKE_OPERANDS = ("+", "-", "min", "max", "<", "<=", "negate", "abs")


def degree(formula: Formula, degrees: Mapping[str, int]) -> int | None:
    """n such that f(k^d₁ x₁, k^d₂ x₂, …) = kⁿ f(x₁, x₂, …) for all k > 0, or None if none can be shown.

    `degrees` has each name's d. Numbers and other names have d = 0.
    """
    found: list[float] = []
    for operator, operands, text in formula.terms:
        inner = [found[i] for i in operands]
        if not operands:
            found.append(degrees.get(text, 0) if operator == "name" else 0)
        elif operator == "*":
            found.append(inner[0] + inner[1])
        elif operator == "/":
            found.append(inner[0] - inner[1])
        elif operator == "sqrt":
            found.append(inner[0] / 2)
        elif operator == "^" and formula.terms[operands[1]].operator == "number":
            found.append(inner[0] * float(formula.terms[operands[1]].text))
        elif operator == "where" and inner[1] == inner[2]:
            found.append(inner[1])
        elif not any(inner) or (operator in _ALIKE_OPERANDS and len(set(inner)) == 1):
            found.append(inner[0])
        else:
            return None
    return int(found[-1]) if found[-1] in range(-4, 5) else None
