"""A diagram from its minimal safe sets, typed one per line."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from fuzzrel.core.names import fresh_name
from fuzzrel.editing.diagram_edits import with_arrows
from fuzzrel.editing.factoring import Part, factored
from fuzzrel.editing.network_search import SINK, SOURCE
from fuzzrel.modelling.diagram import IN, OUT, Block, Diagram, Junction, Node, block_name_fault

MAX_SETS = 500


def read_sets(text: str) -> tuple[list[list[str]], list[int]]:
    """The minimal sets, and the numbers of the lines left out because they contain another line's set.

    Units are separated by commas, semicolons or tabs; in a text that has none of those, by spaces.
    """
    separator = r"[,;\t]" if re.search(r"[,;\t]", text) else r"\s"
    lines: dict[int, list[str]] = {}
    for number, line in enumerate(text.splitlines(), 1):
        without_brackets = line.strip().strip("{}[],; ")
        fields = [field.strip() for field in re.split(separator, without_brackets)]
        names = list(dict.fromkeys(field for field in fields if field))
        for name in names:
            if fault := block_name_fault(name):
                raise ValueError(f"Line {number}: {fault}")
        if names:
            lines[number] = names
    if not lines:
        raise ValueError("Type at least one set")
    if len(lines) > MAX_SETS:
        raise ValueError(f"There are more than {MAX_SETS} sets")
    sets = {number: set(names) for number, names in lines.items()}
    redundant = []
    for number, units in sets.items():
        contains_another = any(other < units for other in sets.values())
        repeats_earlier = any(other == units for earlier, other in sets.items() if earlier < number)
        if contains_another or repeats_earlier:
            redundant.append(number)
    return [names for number, names in lines.items() if number not in redundant], redundant


def from_sets(
    sets: Sequence[Sequence[str]],
    component_of: Mapping[str, str],
    prefix: str = "",
    drawn: Mapping[str, Block] | None = None,
) -> Diagram:
    """Factored, so that few units return. One that does is drawn again as a mirror.

    A unit that is already `drawn` keeps its quantity and its first test.
    """
    units = list(dict.fromkeys(unit for members in sets for unit in members))
    number_of = {unit: number for number, unit in enumerate(units)}
    kept = {unit: block.replace(unit=None, position=None) for unit, block in (drawn or {}).items()}
    originals = {unit: kept.get(unit) or Block(component=component_of[unit]) for unit in units}
    drawing = _Drawing(originals, prefix)
    whole = drawing.draw(factored(frozenset(frozenset(number_of[unit] for unit in members) for members in sets)))
    drawing.link([IN], whole.entries)
    drawing.link(whole.exits, [OUT])
    return with_arrows(Diagram(blocks=drawing.blocks), drawing.arrows)


class _Ends(NamedTuple):
    entries: list[str]
    exits: list[str]


class _Drawing:
    def __init__(self, originals: Mapping[str, Block], prefix: str) -> None:
        self.originals = list(originals.items())
        self.prefix = prefix
        self.blocks: dict[str, Node] = {}
        self.arrows: list[tuple[str, str]] = []
        self._taken = set(originals)
        self._times_drawn: Counter[str] = Counter()

    def link(self, sources: Sequence[str], targets: Sequence[str]) -> None:
        self.arrows += product(sources, targets)

    def draw(self, part: Part) -> _Ends:
        if isinstance(part, int):
            name = self._block(*self.originals[part])
            return _Ends([name], [name])
        ends = [self.draw(inner) for inner in part.parts]
        entries = [name for end in ends for name in end.entries]
        match part.kind:
            case "series":
                for before, after in pairwise(ends):
                    self.link(before.exits, after.entries)
                return _Ends(ends[0].entries, ends[-1].exits)
            case "parallel":
                return _Ends(entries, [name for end in ends for name in end.exits])
            case "vote":
                # A junction counts links, so each part must bring exactly one.
                votes = [end.exits[0] if len(end.exits) == 1 else self._junction("Joint", 1, end.exits) for end in ends]
                return _Ends(entries, [self._junction("Vote", part.needs, votes)])
            case "network":
                for a, b in part.arrows:
                    if a != SOURCE and b != SINK:
                        self.link(ends[a].exits, ends[b].entries)
                return _Ends(
                    [name for a, b in part.arrows if a == SOURCE for name in ends[b].entries],
                    [name for a, b in part.arrows if b == SINK for name in ends[a].exits],
                )

    def _block(self, unit: str, original: Block) -> str:
        self._times_drawn[unit] += 1
        if unit in self.blocks:
            return self._add(f"{unit} #{self._times_drawn[unit]}", original.replace(unit=self.prefix + unit))
        self.blocks[unit] = original
        return unit

    def _junction(self, wanted: str, needs: int, sources: Sequence[str]) -> str:
        name = self._add(wanted, Junction(needs=needs))
        self.link(sources, [name])
        return name

    def _add(self, wanted: str, node: Node) -> str:
        name = fresh_name(wanted, self._taken)
        self._taken.add(name)
        self.blocks[name] = node
        return name
