"""A diagram from its minimal safe sets, typed one per line."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

from fuzzrel.core.names import fresh_name
from fuzzrel.modelling.diagram import IN, OUT, Block, Diagram, Link, block_name_fault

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
    quantity_of: Mapping[str, int] | None = None,
) -> Diagram:
    """One branch for each set. A unit that returns is drawn again as a mirror."""
    blocks: dict[str, Block] = {}
    links: list[Link] = []
    taken = set(component_of)
    for units in sets:
        row = []
        for unit in units:
            name = fresh_name(f"{unit} #2", taken) if unit in blocks else unit
            quantity = quantity_of.get(unit, 1) if quantity_of else 1
            blocks[name] = Block(
                component=component_of[unit], unit=None if name == unit else prefix + unit, quantity=quantity
            )
            taken.add(name)
            row.append(name)
        links += [Link(a, b) for a, b in pairwise([IN, *row, OUT])]
    return Diagram(blocks=blocks, links=tuple(links))
