"""The models of a common-cause group: how a member's probability is shared among the combinations that it is in."""

from math import comb

from fuzzrel.core.errors import refusal
from fuzzrel.importers.open_psa.definitions import Definition
from fuzzrel.importers.open_psa.expressions import Expressions, bracketed


def common_cause_fractions(group: Definition, size: int, expressions: Expressions) -> dict[int, str]:
    """By k, a formula for Qₖ / Q: the probability of the event that fails exactly k given members, over one's total.

    With m = `size` members:
        beta factor:             1 − β for k = 1, and β for k = m
        phi factor:              φₖ
        alpha factor:            k · αₖ / Σ i · αᵢ / C(m − 1, k − 1)
        multiple Greek letters:  ρ₂ ⋯ ρₖ · (1 − ρₖ₊₁) / C(m − 1, k − 1)
    """
    model = group.element.get("model", "").strip()
    factors = _factors(group, model, size, expressions)
    if model == "beta-factor":
        return {1: f"(1 - {factors[size]})", size: factors[size]}
    if model == "phi-factor":
        return factors
    if model == "alpha-factor":
        weighted = " + ".join(f"{k} * {factor}" for k, factor in factors.items())
        return {k: f"{k} * {factor} / ({weighted}) / {comb(size - 1, k - 1)}" for k, factor in factors.items()}
    fractions = {}
    for k in range(1, max(factors) + 1):
        terms = [factors[i] for i in range(2, k + 1)]
        terms.append(f"(1 - {factors.get(k + 1, 0)})")
        fractions[k] = f"{' * '.join(terms)} / {comb(size - 1, k - 1)}"
    return fractions


def _factors(group: Definition, model: str, size: int, expressions: Expressions) -> dict[int, str]:
    """The formula of each of a common-cause group's factors, by its level."""
    first = {"beta-factor": size, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}.get(model)
    if first is None:
        raise refusal(group.place, f'the model "{model[:40]}" is not supported')
    given = [*group.element.findall("factor"), *group.element.findall("factors/factor")]
    factors: dict[int, str] = {}
    for index, factor in enumerate(given, first):
        level = factor.get("level", str(index)).strip()[:9]
        if len(factor) != 1 or not level.isdecimal() or int(level) in factors:
            raise refusal(group.place, "each factor needs one expression and a level of its own")
        factors[int(level)] = bracketed(expressions.formula(factor[0], group))
    last = first + len(factors) - 1
    if not factors or sorted(factors) != list(range(first, last + 1)) or last > size:
        raise refusal(group.place, f"its factors' levels must run from {first} without a gap, to at most {size}")
    values = [expressions.number(factor, group) for factor in factors.values()]
    are_in_range = all(0 <= value <= 1 for value in values)
    if model == "phi-factor" and (not are_in_range or abs(sum(values) - 1) > 1e-4):
        raise refusal(group.place, "its factors must lie between 0 and 1, and sum to 1")
    if not are_in_range:
        raise refusal(group.place, "its factors must lie between 0 and 1")
    return factors
