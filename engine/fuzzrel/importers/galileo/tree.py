"""The gates and basic events of a Galileo file. All that a block diagram cannot say is refused here, by name."""

import math
import re
from dataclasses import dataclass, field
from decimal import Decimal

from fuzzrel.core.errors import Place, ProblemCollector, ProjectError, refusal, suggestion
from fuzzrel.importers.galileo.statements import Word, at_line, statements

MAX_ELEMENTS = 50_000
_MAX_PROBLEMS = 20

SPARE_GATES = ("csp", "wsp", "hsp", "spare")
_GATES = ("and", "or", "fdep", *SPARE_GATES)
_VOTING = re.compile(r"vot(?P<k>[0-9]+)|(?P<k_of>[0-9]+)of(?P<n>[0-9]+)")
_UNSUPPORTED_GATES = {
    "pand": "priority-and gate",
    "por": "priority-or gate",
    "seq": "sequence enforcer",
    "mutex": "mutual exclusion",
    "pdep": "probabilistic dependency",
}
_UPPER_LIMITS = {"lambda": math.inf, "prob": 1.0, "dorm": 1.0, "repair": math.inf}
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,4})?")


@dataclass(frozen=True)
class Element:
    name: str
    place: Place

    def refusal(self, cause: str) -> ProjectError:
        return refusal(self.place, f'"{self.name}" {cause}')


@dataclass(frozen=True)
class BasicEvent(Element):
    attributes: dict[str, float]

    @property
    def is_repaired(self) -> bool:
        return self.attributes.get("repair", 0) > 0


@dataclass(frozen=True)
class Gate(Element):
    kind: str
    """One of `_GATES`, or "vot". The first input of an "fdep" is its trigger, and that of a spare gate its primary."""
    inputs: tuple[str, ...]
    threshold: int
    """How many inputs must fail for it to fail."""


@dataclass
class Tree:
    top: str = ""
    events: dict[str, BasicEvent] = field(default_factory=dict)
    gates: dict[str, Gate] = field(default_factory=dict)

    def __contains__(self, name: str) -> bool:
        return name in self.events or name in self.gates

    def __getitem__(self, name: str) -> Element:
        return self.events.get(name) or self.gates[name]

    def hint(self, name: str) -> str:
        return suggestion(name, [*self.gates, *self.events])


def read_tree(file: str, content: bytes) -> Tree:
    tree = Tree()
    problems = ProblemCollector()
    top_place: Place = ()
    for words in statements(file, content):
        place = at_line(file, words[0].line)
        with problems:
            if _keyword(words[0]) != "toplevel":
                _add(tree, _element(words, place))
            elif tree.top:
                raise refusal(place, f"there is a toplevel on {top_place[-1]} already")
            elif len(words) != 2:
                raise refusal(place, "toplevel takes one name, and then a semicolon")
            else:
                tree.top, top_place = words[1].text, place
        if len(tree.events) + len(tree.gates) > MAX_ELEMENTS:
            raise refusal(place, f"the tree has more than the limit of {MAX_ELEMENTS:,} gates and events")
        if len(problems.problems) >= _MAX_PROBLEMS:
            break
    problems.refuse_if_any()
    if not tree.top:
        raise refusal((f"File {file}",), 'it names no top event; add a line such as toplevel "System";')
    if tree.top not in tree:
        raise refusal(top_place, f'the top event "{tree.top}" is not defined{tree.hint(tree.top)}')
    for gate in tree.gates.values():
        for name in gate.inputs:
            if name not in tree:
                raise gate.refusal(f'has the input "{name}", which is not defined{tree.hint(name)}')
    return tree


def _add(tree: Tree, element: BasicEvent | Gate) -> None:
    if element.name in tree:
        raise element.refusal(f"is defined on {tree[element.name].place[-1]} already")
    if isinstance(element, Gate):
        tree.gates[element.name] = element
    else:
        tree.events[element.name] = element


def _keyword(word: Word) -> str:
    """A word in quotes is always a name."""
    return "" if word.is_quoted else word.text.lower()


def _element(words: list[Word], place: Place) -> BasicEvent | Gate:
    element = Element(words[0].text, place)
    if _keyword(words[0]) == "param":
        raise refusal(place, "a parameter (param) is not supported; write its value where it is used")
    if len(words) == 1 or words[1].is_quoted:
        raise element.refusal("needs a kind of gate, such as or, or an attribute, such as lambda=0.001")
    kind = _keyword(words[1])
    if title := _UNSUPPORTED_GATES.get(re.split("[-<]", kind)[0]):
        raise element.refusal(f"is a {title} ({kind}), which is not supported")
    if len(words) > 2 and _keyword(words[2]) == "=":
        return _basic_event(element, words[1:])
    return _gate(element, kind, words[2:])


def _gate(element: Element, kind: str, words: list[Word]) -> Gate:
    voting = _VOTING.fullmatch(kind)
    if kind in _UPPER_LIMITS:
        raise element.refusal(f"needs an equals sign after {kind}")
    if kind not in _GATES and not voting:
        raise element.refusal(f'is a gate of the kind "{kind}", which is not supported')
    for word in words:
        if _keyword(word) in ("=", "toplevel", *_GATES) or _VOTING.fullmatch(_keyword(word)):
            raise element.refusal(f'has "{word.text}" among its inputs, on line {word.line}; is a semicolon missing?')
    inputs = tuple(word.text for word in words)
    if kind == "fdep" and len(inputs) < 2:
        raise element.refusal("needs a trigger and at least one dependent event")
    if not inputs:
        raise element.refusal("has no inputs")
    if (voting or kind in SPARE_GATES) and len(set(inputs)) < len(inputs):
        raise element.refusal("has the same input twice")
    if not voting:
        return Gate(element.name, element.place, kind, inputs, 1 if kind == "or" else len(inputs))
    threshold = int(voting["k"] or voting["k_of"])
    if not 1 <= threshold <= len(inputs) or int(voting["n"] or len(inputs)) != len(inputs):
        raise element.refusal(f"is a {kind} gate, which does not fit its number of inputs, {len(inputs)}")
    return Gate(element.name, element.place, "vot", inputs, threshold)


def _basic_event(element: Element, words: list[Word]) -> BasicEvent:
    attributes: dict[str, float] = {}
    for start in range(0, len(words), 3):
        first, *rest = words[start : start + 3]
        key = _keyword(first)
        if not key or len(rest) < 2 or _keyword(rest[0]) != "=":
            hint = "is a semicolon missing?" if first.line > words[0].line else "write one as lambda=0.001"
            raise element.refusal(f'has "{first.text}" on line {first.line}, which is not an attribute; {hint}')
        if key not in _UPPER_LIMITS:
            raise element.refusal(f"has the attribute {key}, which is not supported; lambda, prob, dorm and repair are")
        if key in attributes:
            raise element.refusal(f"has {key} twice")
        attributes[key] = _number(element, key, rest[1].text)
    if ("lambda" in attributes) == ("prob" in attributes):
        raise element.refusal("needs either lambda or prob, and not both")
    event = BasicEvent(element.name, element.place, attributes)
    if event.is_repaired and "prob" in attributes:
        raise element.refusal("has repair with prob, which is not supported; only an event with lambda is repaired")
    return event


def _number(element: Element, key: str, text: str) -> float:
    if not _NUMBER.fullmatch(text):
        raise element.refusal(f"has {key}={text}, which is not a number such as 0.001 or 1e-3")
    value = float(text)
    if math.isinf(value) or (value == 0 and Decimal(text) != 0):
        raise element.refusal(f"has {key}={text}, which is too large or too small to compute with")
    if not 0 <= value <= _UPPER_LIMITS[key]:
        allowed = "from 0 to 1" if _UPPER_LIMITS[key] == 1 else "0 or more"
        raise element.refusal(f"has {key}={text}, which must be {allowed}")
    return abs(value)  # -0 is 0
