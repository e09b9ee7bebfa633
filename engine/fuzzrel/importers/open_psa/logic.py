"""A fault tree's gates as a circuit for "the top event does not occur", with a component for each basic event."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from math import comb
from xml.etree.ElementTree import Element

from fuzzrel.core.errors import refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.gates.named_circuit import GateName, NamedCircuit
from fuzzrel.importers.gates.names import unused_name
from fuzzrel.importers.open_psa.common_causes import common_cause_fractions
from fuzzrel.importers.open_psa.definitions import EVENTS, Definition, Definitions
from fuzzrel.importers.open_psa.expressions import Expressions, bracketed
from fuzzrel.models.probability import Probability
from fuzzrel.project.schema import Component
from fuzzrel.structure.circuit import ALWAYS, NEVER
from fuzzrel.structure.modules import post_order

_MAX_COMBINATIONS = 5000
_ARITY = {"not": 1, "null": 1, "imply": 2, "iff": 2}

Literal = tuple[Definition, bool]
"""An event, and whether it stands negated."""


class Logic:
    """Negations are pushed down to the leaves. A negated basic event is a leaf of its own, which constants may remove.

    `settled` says, for the basic events that are taken as constants, whether each occurs.
    """

    def __init__(self, definitions: Definitions, expressions: Expressions, settled: Mapping[Definition, bool]) -> None:
        self.definitions = definitions
        self.expressions = expressions
        self.settled = settled
        self.circuit = NamedCircuit()
        self.components: dict[str, Component] = {}
        self.component_of: dict[str, str] = {}
        self._nodes: dict[Literal, int] = {}
        self._formula_nodes: dict[tuple[Element, Definition, bool], int] = {}
        self._negations: dict[int, tuple[Definition, Definition]] = {}
        self._taken = {*definitions.names(), *definitions.undeclared}

    def negated_events(self, root: int) -> dict[Definition, Definition]:
        """Those on which `root` still depends, each with a gate that negates it."""
        return dict(self._negations[node] for node in post_order(self.circuit.gates, root) if node in self._negations)

    def basic_events(self) -> list[Definition]:
        return list(dict.fromkeys(event for event, _ in self._nodes if event.kind == "basic-event"))

    def node(self, top: Definition) -> int:
        """The circuit's node for "`top` does not occur". There is no recursion, as a chain of gates can be long."""
        path: dict[Literal, Iterator[tuple[Literal, Definition | None]]] = {}

        def enter(literal: Literal, negated_by: Definition | None) -> None:
            gate, negated = literal
            if (gate, False) in path or (gate, True) in path:
                raise refusal(gate.place, "it depends on itself")
            path[literal] = self._literals(self._formula(gate), gate, {negated}, negated_by)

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
                name = GateName(gate.name, gate.description)
                if negated:
                    name = GateName(f"not {gate.name}", f"Not: {name.description}" if name.description else "")
                self._nodes[literal] = self.circuit.named(self._gate_node(self._formula(gate), gate, negated), name)
        return self._nodes[top, False]

    @staticmethod
    def _formula(gate: Definition) -> Element:
        body = gate.body()
        if body is None:
            raise refusal(gate.place, "it has no formula")
        return body

    def _literals(
        self, part: Element, gate: Definition, signs: set[bool], negated_by: Definition | None
    ) -> Iterator[tuple[Literal, Definition | None]]:
        """Each event in a formula, with the gate that negates it. `signs` holds True if the formula stands negated."""
        if part.tag in (*EVENTS, "event"):
            yield from (((self.definitions.find(part, gate), negated), negated_by) for negated in sorted(signs))
        elif part.tag != "constant":
            counts, negations = _as_count(part, gate)
            for child, negation in zip(part, negations, strict=True):
                if _is_at_least(counts, len(part)):
                    child_signs = {negated != negation for negated in signs}
                    yield from self._literals(child, gate, child_signs, gate if negation else negated_by)
                else:
                    yield from self._literals(child, gate, {False, True}, gate)

    def _gate_node(self, part: Element, gate: Definition, negated: bool) -> int:
        if part.tag in (*EVENTS, "event"):
            return self._nodes[self.definitions.find(part, gate), negated]
        if part.tag == "constant":
            return _constant_node(part, gate, negated)
        if (part, gate, negated) not in self._formula_nodes:
            self._formula_nodes[part, gate, negated] = self._connective_node(part, gate, negated)
        return self._formula_nodes[part, gate, negated]

    def _connective_node(self, part: Element, gate: Definition, negated: bool) -> int:
        counts, negations = _as_count(part, gate)
        size = len(part)

        def at_least(least: int, occur: bool) -> int:
            """The node for "at least `least` of the arguments occur", or for "at least `least` do not"."""
            pairs = zip(part, negations, strict=True)
            return self.circuit.at_least(least, [self._gate_node(child, gate, occur != flip) for child, flip in pairs])

        if _is_at_least(counts, size):
            # By duality, "at least k of n occur" is false when at least n − k + 1 do not occur.
            return at_least(counts[0], True) if negated else at_least(size - counts[0] + 1, False)
        wanted = [count for count in range(size + 1) if (count in counts) == negated]
        exactly = [self.circuit.all_of(at_least(count, True), at_least(size - count, False)) for count in wanted]
        return self.circuit.any_of(*exactly)

    def _event_node(self, event: Definition, negated: bool, negated_by: Definition | None) -> int:
        if event.kind == "house-event":
            return _constant_node(event.body(), event, negated)
        if event in self.settled:
            return NEVER if self.settled[event] != negated else ALWAYS
        if negated:
            node = self.circuit.event(unused_name(f"not {event.name}", self._taken))
            self._negations[node] = event, negated_by or event
            return node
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
        fractions = common_cause_fractions(group, len(members), self.expressions)
        if sum(comb(len(members), size) for size in fractions) > _MAX_COMBINATIONS:
            raise refusal(group.place, f"its members can fail together in more than {_MAX_COMBINATIONS:,} ways")
        lines = [group.description, *(f"{each.name}: {each.description}" for each in members if each.description)]
        description = "; ".join(filter(None, lines))
        causes: dict[Definition, list[int]] = {member: [] for member in members}
        for size, fraction in fractions.items():
            component = unused_name(f"{group.name}, {'alone' if size == 1 else f'{size} together'}", self._taken)
            unreliability = self.expressions.probability(f"{fraction} * {total}", group)
            self.components[component] = Probability(unreliability=unreliability, description=description)
            for together in combinations(members, size):
                name = " ".join(member.name for member in together)
                if size > 1:
                    name = unused_name(f"[{name}]", self._taken)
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


def _is_at_least(counts: range, size: int) -> bool:
    """Whether the formula holds for every count from its lowest up."""
    return len(counts) == size - counts[0] + 1


def _as_count(part: Element, gate: Definition) -> tuple[range, list[bool]]:
    """For which numbers of true arguments the formula is true, and which of the arguments are negated first."""
    tag = part.tag
    count = len(part)
    lacks_arguments = count == 0 and tag in ("and", "or", "atleast", "nand", "nor", "xor")
    if lacks_arguments or count != _ARITY.get(tag, count):
        raise refusal(gate.place, f"<{tag}> cannot take {count} arguments")
    if tag in ("atleast", "cardinality"):
        least = part.get("min", "").strip()
        most = part.get("max", str(count)).strip()
        are_whole_numbers = all(text.isascii() and text.isdecimal() for text in (least, most))
        if not are_whole_numbers or int(least[:12]) > count:
            raise refusal(gate.place, f'<{tag}> needs a "min" from 0 to its {count} arguments, not "{least[:20]}"')
        if int(most[:12]) < int(least[:12]):
            raise refusal(gate.place, f'the "max" of its <{tag}> is below the "min"')
        return range(int(least[:12]), min(int(most[:12]), count) + 1), [False] * count
    if tag in ("and", "nor"):
        return range(count, count + 1), [tag == "nor"] * count
    if tag in ("or", "null", "nand", "not"):
        return range(1, count + 1), [tag in ("nand", "not")] * count
    if tag == "imply":
        return range(1, 3), [True, False]
    if tag == "xor":
        return range(1, count + 1, 2), [False] * count
    if tag == "iff":
        return range(0, 3, 2), [False, False]
    raise refusal(gate.place, f"the connective <{tag[:60]}> is not supported")
