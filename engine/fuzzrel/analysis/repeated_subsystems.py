"""Writes out each subsystem block that has a quantity as that many uses in series."""

from itertools import pairwise

from fuzzrel.core.errors import ProblemCollector, refusal
from fuzzrel.modelling.diagram import Block, Link, Node
from fuzzrel.project.nesting import (
    Level,
    blocks_by_path,
    diagram_at,
    levels,
    place_of,
    subsystem_of,
    units_by_path,
    use_suffix,
    with_diagram,
)
from fuzzrel.project.schema import Project
from fuzzrel.structure.network import check_nesting, network

MAX_USES = 1000


def written_out(project: Project) -> Project:
    """The first use keeps the block's name, and the next is "Name (2 of 40)". Mirrors pair up use by use."""
    diagrams = levels(project)
    if len(diagrams) == 1:
        return project
    repeated = {
        level: [name for name, node in diagram.blocks.items() if _is_repeated(project, node)]
        for level, diagram in diagrams.items()
    }
    if not any(repeated.values()):
        return project
    # Faults are found first, while every block is still one that the user drew.
    check_nesting(project)
    network(project)
    _check_uses_are_separate(project)
    for level, names in repeated.items():
        for name in names:
            project = _with_uses(project, level, name)
    return project


def _is_repeated(project: Project, node: Node) -> bool:
    return isinstance(node, Block) and node.quantity > 1 and subsystem_of(project, node) is not None


def _check_uses_are_separate(project: Project) -> None:
    """A mirror or a common cause inside could mean one use, each use or all of them, so it is refused."""
    blocks, problems = blocks_by_path(project), ProblemCollector()
    units = units_by_path(blocks)
    repeated = {name for path, block in blocks.items() if _is_repeated(project, block) for name in (path, units[path])}
    named = [(unit, f'the common cause "{name}"') for name, c in project.common_causes.items() for unit in c.units]
    named += [(end, f'the mirror "{path}"') for path, b in blocks.items() if b.unit for end in (path, b.unit)]
    for path, what in named:
        for outer in repeated.intersection(path[:end] for end, letter in enumerate(path) if letter == "/"):
            cause = (
                f'"{outer}" has a quantity, so it is unclear which of its uses {what} means; '
                "draw one block for each use"
            )
            problems.add(("diagram", "blocks", outer.partition("/")[0]), cause)
    problems.refuse_if_any()


def _with_uses(project: Project, level: Level, name: str) -> Project:
    diagram, place = diagram_at(project, level), (*place_of(level), "blocks", name)
    block = diagram.blocks[name]
    assert isinstance(block, Block)
    if block.quantity > MAX_USES:
        raise refusal(place, f"the limit for the quantity of a subsystem is {MAX_USES:,}")
    uses = {}
    for number in range(1, block.quantity + 1):
        suffix = use_suffix(number, block.quantity)
        if suffix and name + suffix in diagram.blocks:
            raise refusal(place, f'one of its uses is called "{name}{suffix}", and so is another block; rename that')
        uses[name + suffix] = block.replace(quantity=1, unit=block.unit and block.unit + suffix)
    last = list(uses)[-1]
    links = []
    for source, target, both in diagram.links:
        if name not in (source, target):
            links.append(Link(source, target, both))
        elif source != target:
            arrows = [(source, target), (target, source)] if both else [(source, target)]
            links += [Link(last if start == name else start, end) for start, end in arrows]
    links += [Link(*pair) for pair in pairwise(uses)]
    return with_diagram(project, level, diagram.replace(blocks={**diagram.blocks, **uses}, links=tuple(links)))
