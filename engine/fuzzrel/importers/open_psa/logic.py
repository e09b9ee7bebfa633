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

Use = tuple[Definition, bool]
"""An event, and whether it stands negated."""


class Logic:
    """Negations are pushed down to the leaves, where only a house event may be left with one."""

    def __init__(self, definitions: Definitions, expressions: Expressions) -> None:
        self.definitions, self.expressions = definitions, expressions
        self.circuit = Circuit()
        self.components: dict[str, Component] = {}
        self.component_of: dict[str, str] = {}
        self.names: dict[int, str] = {}
        self._nodes: dict[Use, int] = {}

    def node(self, top: Definition) -> int:
        """Without recursion from gate to gate, since a chain of them can be of any length."""
        path: dict[Use, Iterator[tuple[Use, Definition | None]]] = {}
        blamed: dict[Use, Definition | None] = {}

        def enter(use: Use, by: Definition | None) -> None:
            gate, negated = use
            if (gate, False) in path or (gate, True) in path:
                raise refusal(gate.place, "it depends on itself")
            path[use], blamed[use] = self._uses(self._formula(gate), gate, negated, by), by

        enter((top, False), None)
        while path:
            checkpoint()
            gate, negated = use = next(reversed(path))
            for below, by in path[use]:
                if below not in self._nodes and below[0].kind == "gate":
                    enter(below, by)
                    break
                if below not in self._nodes:
                    self._nodes[below] = self._leaf(*below, by)
            else:
                del path[use]
                self._nodes[use] = self._built(self._formula(gate), gate, negated)
                self.names.setdefault(self._nodes[use], gate.name)
        return self._nodes[top, False]

    @staticmethod
    def _formula(gate: Definition) -> Element:
        if (body := gate.body()) is None:
            raise refusal(gate.place, "it has no formula")
        return body

    def _uses(
        self, part: Element, gate: Definition, negated: bool, by: Definition | None
    ) -> Iterator[tuple[Use, Definition | None]]:
        """Each event in a formula, with the gate that negates it."""
        if part.tag in (*EVENTS, "event"):
            yield (self.definitions.find(part, gate), negated), by
        elif part.tag != "constant":
            for child, flips in zip(part, _vote(part, gate)[1], strict=True):
                yield from self._uses(child, gate, negated != flips, gate if flips else by)

    def _built(self, part: Element, gate: Definition, negated: bool) -> int:
        if part.tag in (*EVENTS, "event"):
            return self._nodes[self.definitions.find(part, gate), negated]
        if part.tag == "constant":
            return _truth(part, gate, negated)
        least, flips = _vote(part, gate)
        inputs = [self._built(child, gate, negated != flip) for child, flip in zip(part, flips, strict=True)]
        return self.circuit.at_least(least if negated else len(inputs) - least + 1, inputs)

    def _leaf(self, event: Definition, negated: bool, by: Definition | None) -> int:
        if event.kind == "house-event":
            return _truth(event.body(), event, negated)
        if negated:
            cause = f'the tree is not coherent: it needs "{event.name}" not to occur, which a block diagram cannot say'
            raise refusal((by or event).place, cause)
        if event.group:
            self._expand(event.group)
            return self._nodes[event, False]
        self.components[event.name], self.component_of[event.name] = self.expressions.component(event), event.name
        return self.circuit.event(event.name)

    def _expand(self, group: Definition) -> None:
        """Each combination of members that can fail together is a basic event of its own."""
        members, distribution = self.definitions.members(group), group.element.findall("distribution/*")
        if len(members) < 2 or len(distribution) != 1:
            raise refusal(group.place, "it needs at least two members, and one distribution")
        total = bracketed(self.expressions.formula(distribution[0], group))
        shares = _shares(group, len(members), self.expressions)
        if sum(comb(len(members), size) for size in shares) > _MAX_COMBINATIONS:
            raise refusal(group.place, f"its members can fail together in more than {_MAX_COMBINATIONS:,} ways")
        causes: dict[Definition, list[int]] = {member: [] for member in members}
        for size, share in shares.items():
            component = f"{group.name}, {'alone' if size == 1 else f'{size} together'}"
            self.components[component] = Probability(unreliability=as_value(f"{share} * {total}"))
            for together in combinations(members, size):
                name = together[0].name if size == 1 else f"[{' '.join(member.name for member in together)}]"
                self.component_of[name] = component
                for member in together:
                    causes[member].append(self.circuit.event(name))
        self._nodes.update({(member, False): self.circuit.all_of(*causes[member]) for member in members})


def _truth(constant: Element | None, user: Definition, negated: bool) -> int:
    text = "false" if constant is None else constant.get("value", "").strip()
    if text not in ("true", "false", "1", "0"):
        raise refusal(user.place, f'a constant must be true or false, not "{text[:30]}"')
    return NEVER if (text in ("true", "1")) != negated else ALWAYS


def _vote(part: Element, gate: Definition) -> tuple[int, list[bool]]:
    """The formula as "at least k of these occur", and which of them are negated."""
    count, tag = len(part), part.tag
    if (not count and tag in ("and", "or", "atleast", "not", "nand", "nor")) or count != {
        "not": 1,
        "null": 1,
        "imply": 2,
    }.get(tag, count):
        raise refusal(gate.place, f"<{tag}> cannot take {count} arguments")
    if tag in ("atleast", "cardinality"):
        least, most = (part.get(key, str(count) * (key == "max")).strip() for key in ("min", "max"))
        if not (least + most).isascii() or not least.isdecimal() or not most.isdecimal() or int(least[:12]) > count:
            raise refusal(gate.place, f'<{tag}> needs a "min" from 0 to its {count} arguments, not "{least[:20]}"')
        if int(most[:12]) >= count:
            return int(least[:12]), [False] * count
    if tag in ("xor", "iff", "cardinality"):
        raise refusal(gate.place, f"the tree is not coherent: a block diagram cannot say <{tag}>")
    if tag not in ("and", "or", "null", "not", "nand", "nor", "imply"):
        raise refusal(gate.place, f"the connective <{tag[:60]}> is not supported")
    return count if tag in ("and", "nor") else 1, [True, False] if tag == "imply" else [
        tag in ("not", "nand", "nor")
    ] * count


def _shares(group: Definition, size: int, expressions: Expressions) -> dict[int, str]:
    """By k: the probability of one event that fails exactly k given members, over a member's total."""
    model, given = (
        group.element.get("model", "").strip(),
        [*group.element.findall("factor"), *group.element.findall("factors/factor")],
    )
    first = {"beta-factor": size, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}.get(model)
    if first is None:
        raise refusal(group.place, f'the model "{model[:40]}" is not supported')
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
    if not all(0 <= value <= 1 for value in values) or (model == "phi-factor" and abs(sum(values) - 1) > 1e-4):
        raise refusal(group.place, "its factors must lie between 0 and 1" + ", and sum to 1" * (model == "phi-factor"))
    if model == "beta-factor":
        return {1: f"(1 - {factors[size]})", size: factors[size]}
    if model == "phi-factor":
        return factors
    if model == "alpha-factor":
        weighted = " + ".join(f"{k} * {factor}" for k, factor in factors.items())
        return {k: f"{k} * {factor} / ({weighted}) / {comb(size - 1, k - 1)}" for k, factor in factors.items()}
    return {
        k: " * ".join(
            [*(factors[i] for i in range(2, k + 1)), f"(1 - {factors.get(k + 1, 0)}) / {comb(size - 1, k - 1)}"]
        )
        for k in range(1, last + 1)
    }
