"""A fault tree's gates as a circuit for "the top event does not occur", with a component for each basic event."""

from collections.abc import Iterator
from itertools import combinations
from math import comb
from xml.etree.ElementTree import Element

from fuzzrel.core.errors import refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.open_psa.definitions import EVENTS, Definition, Definitions
from fuzzrel.importers.open_psa.expressions import Expressions, as_value, bracketed
from fuzzrel.models.probability import Probability
from fuzzrel.project.schema import Component
from fuzzrel.structure.circuit import ALWAYS, NEVER, Circuit

_MAX_COMBINATIONS = 5000
_ARITY = {"not": 1, "null": 1, "imply": 2}

Literal = tuple[Definition, bool]
"""An event, and whether it stands negated."""


class Logic:
    """Negations are pushed down to the leaves, where only a house event may be left with one."""

    def __init__(self, definitions: Definitions, expressions: Expressions) -> None:
        self.definitions = definitions
        self.expressions = expressions
        self.circuit = Circuit()
        self.components: dict[str, Component] = {}
        self.component_of: dict[str, str] = {}
        self.names: dict[int, str] = {}
        self._nodes: dict[Literal, int] = {}

    def node(self, top: Definition) -> int:
        """The circuit's node for "`top` does not occur". There is no recursion, as a chain of gates can be long."""
        path: dict[Literal, Iterator[tuple[Literal, Definition | None]]] = {}

        def enter(literal: Literal, negated_by: Definition | None) -> None:
            gate, negated = literal
            if (gate, False) in path or (gate, True) in path:
                raise refusal(gate.place, "it depends on itself")
            path[literal] = self._literals(self._formula(gate), gate, negated, negated_by)

        enter((top, False), None)
        while path:
            checkpoint()
            literal = next(reversed(path))
            gate, negated = literal
            for below, negated_by in path[literal]:
                if below in self._nodes:
                    continue
                event, is_negated = below
                if event.kind == "gate":
                    enter(below, negated_by)
                    break
                self._nodes[below] = self._event_node(event, is_negated, negated_by)
            else:
                del path[literal]
                self._nodes[literal] = self._gate_node(self._formula(gate), gate, negated)
                self.names.setdefault(self._nodes[literal], gate.name)
        return self._nodes[top, False]

    @staticmethod
    def _formula(gate: Definition) -> Element:
        body = gate.body()
        if body is None:
            raise refusal(gate.place, "it has no formula")
        return body

    def _literals(
        self, part: Element, gate: Definition, negated: bool, negated_by: Definition | None
    ) -> Iterator[tuple[Literal, Definition | None]]:
        """Each event in a formula, with the gate that negates it."""
        if part.tag in (*EVENTS, "event"):
            yield (self.definitions.find(part, gate), negated), negated_by
        elif part.tag != "constant":
            _, negations = _as_k_out_of_n(part, gate)
            for child, negation in zip(part, negations, strict=True):
                yield from self._literals(child, gate, negated != negation, gate if negation else negated_by)

    def _gate_node(self, part: Element, gate: Definition, negated: bool) -> int:
        if part.tag in (*EVENTS, "event"):
            return self._nodes[self.definitions.find(part, gate), negated]
        if part.tag == "constant":
            return _constant_node(part, gate, negated)
        least, negations = _as_k_out_of_n(part, gate)
        inputs = [
            self._gate_node(child, gate, negated != negation) for child, negation in zip(part, negations, strict=True)
        ]
        # By duality, "at least k of n occur" is false when at least n − k + 1 do not occur.
        needs = least if negated else len(inputs) - least + 1
        return self.circuit.at_least(needs, inputs)

    def _event_node(self, event: Definition, negated: bool, negated_by: Definition | None) -> int:
        if event.kind == "house-event":
            return _constant_node(event.body(), event, negated)
        if negated:
            cause = f'the tree is not coherent: it needs "{event.name}" not to occur, which a block diagram cannot say'
            raise refusal((negated_by or event).place, cause)
        if event.group:
            self._expand_common_cause(event.group)
            return self._nodes[event, False]
        self.components[event.name] = self.expressions.component(event)
        self.component_of[event.name] = event.name
        return self.circuit.event(event.name)

    def _expand_common_cause(self, group: Definition) -> None:
        """Each combination of members that can fail together is a basic event of its own."""
        members = self.definitions.members(group)
        distribution = group.element.findall("distribution/*")
        if len(members) < 2 or len(distribution) != 1:
            raise refusal(group.place, "it needs at least two members, and one distribution")
        total = bracketed(self.expressions.formula(distribution[0], group))
        fractions = _common_cause_fractions(group, len(members), self.expressions)
        if sum(comb(len(members), size) for size in fractions) > _MAX_COMBINATIONS:
            raise refusal(group.place, f"its members can fail together in more than {_MAX_COMBINATIONS:,} ways")
        causes: dict[Definition, list[int]] = {member: [] for member in members}
        for size, fraction in fractions.items():
            component = f"{group.name}, {'alone' if size == 1 else f'{size} together'}"
            self.components[component] = Probability(unreliability=as_value(f"{fraction} * {total}"))
            for together in combinations(members, size):
                name = together[0].name if size == 1 else f"[{' '.join(member.name for member in together)}]"
                self.component_of[name] = component
                for member in together:
                    causes[member].append(self.circuit.event(name))
        self._nodes.update({(member, False): self.circuit.all_of(*causes[member]) for member in members})


def _constant_node(constant: Element | None, user: Definition, negated: bool) -> int:
    text = "false" if constant is None else constant.get("value", "").strip()
    if text not in ("true", "false", "1", "0"):
        raise refusal(user.place, f'a constant must be true or false, not "{text[:30]}"')
    is_true = text in ("true", "1")
    occurs = is_true != negated
    return NEVER if occurs else ALWAYS


def _as_k_out_of_n(part: Element, gate: Definition) -> tuple[int, list[bool]]:
    """The formula as "at least k of these occur", and which of them are negated."""
    tag = part.tag
    count = len(part)
    lacks_arguments = count == 0 and tag in ("and", "or", "atleast", "nand", "nor")
    if lacks_arguments or count != _ARITY.get(tag, count):
        raise refusal(gate.place, f"<{tag}> cannot take {count} arguments")
    if tag in ("atleast", "cardinality"):
        least = part.get("min", "").strip()
        most = part.get("max", str(count)).strip()
        are_whole_numbers = all(text.isascii() and text.isdecimal() for text in (least, most))
        if not are_whole_numbers or int(least[:12]) > count:
            raise refusal(gate.place, f'<{tag}> needs a "min" from 0 to its {count} arguments, not "{least[:20]}"')
        if int(most[:12]) >= count:
            return int(least[:12]), [False] * count
    if tag == "and":
        return count, [False] * count
    if tag in ("or", "null"):
        return 1, [False] * count
    if tag == "nor":
        return count, [True] * count
    if tag in ("nand", "not"):
        return 1, [True] * count
    if tag == "imply":
        return 1, [True, False]
    if tag in ("xor", "iff", "cardinality"):
        raise refusal(gate.place, f"the tree is not coherent: a block diagram cannot say <{tag}>")
    raise refusal(gate.place, f"the connective <{tag[:60]}> is not supported")


def _common_cause_fractions(group: Definition, size: int, expressions: Expressions) -> dict[int, str]:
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
