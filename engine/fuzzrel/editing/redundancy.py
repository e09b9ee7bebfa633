"""Edits that add redundancy: like units in parallel, and k-of-n groups."""

from collections.abc import Mapping, Sequence

from fuzzrel.editing import diagram_edits as edits
from fuzzrel.modelling.diagram import Block, Diagram, Junction
from fuzzrel.project.nesting import Level, diagram_at, instances, with_diagram
from fuzzrel.project.schema import Project


def with_like_units(project: Project, level: Level, prefix: str, name: str, count: int, needs: int | None) -> Project:
    """Makes a block one of `count` like it: in plain parallel, or with a junction that `needs` some of them.

    Each new block is a unit of its own, with the component, the quantity and the common cause of the first.
    Where this diagram mirrors the block, it mirrors the new ones too.
    """
    diagram = diagram_at(project, level)
    block = diagram.blocks[name]
    assert isinstance(block, Block)
    unit = block.unit or prefix + name
    mirrors = [
        other
        for other, node in diagram.blocks.items()
        if other != name and isinstance(node, Block) and (node.unit or prefix + other) == unit
    ]
    diagram, added = widened(diagram, name, [block.replace(unit=None)] * (count - 1), needs)
    for mirror in mirrors:
        diagram, _ = widened(diagram, mirror, [block.replace(unit=prefix + new) for new in added], needs)
    uses = [use for use, own in instances(project) if own == level]
    like = {block.unit or use + name: [use + new for new in added] for use in uses}
    return with_diagram(with_causes_joined(project, like), level, diagram)


def with_causes_joined(project: Project, like: Mapping[str, Sequence[str]]) -> Project:
    """New units join the common cause of the unit they are `like`, or the redundancy would look better than it is."""
    causes = {}
    for title, cause in project.common_causes.items():
        joining = [
            new + member.removeprefix(original)
            for member in cause.units
            for original, copies in like.items()
            if f"{member}/".startswith(f"{original}/")
            for new in copies
        ]
        causes[title] = cause.replace(units=(*cause.units, *joining))
    return project.replace(common_causes=causes)


def widened(diagram: Diagram, name: str, blocks: Sequence[Block], needs: int | None) -> tuple[Diagram, list[str]]:
    """With the blocks beside the named one, and their names."""
    if needs is None and any(edits.is_voting(diagram, target) for target in edits.targets_of(diagram, [name])):
        needs = 1  # the junction that follows must still get one link where it got one
    added = []
    for block in blocks:
        diagram = edits.add_beside(diagram, [name], edits.single(name, block))
        added.append(list(diagram.blocks)[-1])
    return diagram if needs is None else _with_junction(diagram, [name, *added], needs), added


def branch_ends(diagram: Diagram, names: Sequence[str]) -> list[str]:
    """The last block of each branch, if the blocks are parallel branches that end in one place; else none."""
    targets = edits.targets_of(diagram, names)
    ends = [name for name in edits.sources_of(diagram, targets) if name in names]
    end_together = all(set(edits.targets_of(diagram, [end])) == set(targets) for end in ends)
    return ends if len(ends) > 1 and end_together else []


def with_vote(diagram: Diagram, names: Sequence[str], needs: int) -> Diagram:
    """Parallel branches get a junction after them. Any other blocks are first put in parallel."""
    if not branch_ends(diagram, names):
        diagram = edits.put_in_parallel(diagram, names)
    return _with_junction(diagram, names, needs)


def _with_junction(diagram: Diagram, names: Sequence[str], needs: int) -> Diagram:
    return edits.insert_after(diagram, names, edits.single("Vote", Junction(needs=needs)))
