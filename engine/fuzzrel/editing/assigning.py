"""Which blocks use a component, and giving some of them another."""

from collections.abc import Collection

from fuzzrel.editing.edits import blocks_of
from fuzzrel.editing.grouping import without_lost_units
from fuzzrel.modelling.diagram import Block
from fuzzrel.modelling.marks import TextMark, marked_texts
from fuzzrel.project.nesting import blocks_by_path, diagram_at, instances, levels, units_by_path, with_diagram
from fuzzrel.project.schema import Project


def count_blocks(project: Project, component: str) -> int:
    """A block in a subsystem counts once for each use of the subsystem, and once if it has none."""
    diagrams = levels(project)
    uses = [level for _, level in instances(project)]
    counts = {level: len(blocks_of(diagram, component)) for level, diagram in diagrams.items()}
    return sum(counts[level] for level in [*uses, *(diagrams.keys() - set(uses))])


def built_on(project: Project, component: str) -> list[str]:
    """The components without a diagram that name this one, such as standby sets."""
    subsystems = levels(project)
    return [
        name
        for name, other in project.components.items()
        if name not in subsystems and component in marked_texts(other, TextMark.COMPONENT_NAME)
    ]


def with_component(project: Project, paths: Collection[str], component: str) -> Project:
    """Gives the component to the blocks at these paths and to their mirrors, which must agree."""
    units = units_by_path(blocks_by_path(project))
    chosen = {units[path] for path in paths if path in units}
    result = project
    for prefix, level in instances(project):
        diagram = diagram_at(result, level)
        changed = {
            name: node.replace(component=component)
            for name, node in diagram.blocks.items()
            if isinstance(node, Block) and units.get(prefix + name) in chosen
        }
        if changed:
            result = with_diagram(result, level, diagram.replace(blocks={**diagram.blocks, **changed}))
    return without_lost_units(result, project)
