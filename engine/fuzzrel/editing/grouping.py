"""Edits that reach across levels: grouping, ungrouping, renaming and removal."""

from collections.abc import Collection

from fuzzrel.core.errors import refusal
from fuzzrel.core.names import fresh_name
from fuzzrel.editing import diagram_edits as edits
from fuzzrel.editing.edits import blocks_of
from fuzzrel.editing.gates import without_lost_starts
from fuzzrel.modelling.diagram import IN, OUT, Block, Diagram, Junction, arrows
from fuzzrel.models.subsystem import Subsystem
from fuzzrel.project.nesting import (
    Level,
    blocks_by_path,
    diagram_at,
    instances,
    levels,
    place_of,
    quantities_of,
    units_by_path,
    units_of,
    with_diagram,
    with_paths_moved,
)
from fuzzrel.project.schema import Project


def grouping_fault(diagram: Diagram, names: Collection[str]) -> str | None:
    """A subsystem has one way in and one way out, so the selection must be fed alike and must feed alike."""
    pairs = set(arrows(diagram))
    inward = {(a, b) for a, b in pairs if a not in names and b in names}
    outward = {(a, b) for a, b in pairs if a in names and b not in names}
    for crossing, verb in ((inward, "enters"), (outward, "leaves")):
        sources = {a for a, _ in crossing}
        targets = {b for _, b in crossing}
        if len(crossing) != len(sources) * len(targets):
            return f"flow {verb} the selection in different places for different blocks; select a whole stage or branch"
        voting = [name for name in targets if edits.is_voting(diagram, name)]
        if len(sources) > 1 and voting:
            return f'the junction "{voting[0]}" counts these links one by one; select it together with all that feed it'
    return None


def group(project: Project, level: Level, names: Collection[str], title: str) -> Project:
    diagram = diagram_at(project, level)
    rest = {name: node for name, node in diagram.blocks.items() if name not in names}
    links = tuple(link for link in diagram.links if link.source not in names and link.target not in names)
    sources = edits.sources_of(diagram, names)
    targets = edits.targets_of(diagram, names)
    part = edits.single(title, Block(component=title))
    outer = edits.splice(Diagram(blocks=rest, links=links), part, sources, targets)
    outer = without_lost_starts(outer, diagram, names)
    block = list(outer.blocks)[-1]
    positions = [diagram.blocks[name].position for name in names]
    leftmost = min(filter(None, positions), default=None)
    outer = edits.set_node(outer, block, Block(component=title, position=leftmost))
    # Loose ends stay loose: joining them to the terminals would give them flow that they did not have.
    inner = edits.fragment(diagram, names, joins_loose_ends=not sources and not targets)
    grouped = project.replace(components={**project.components, title: Subsystem(diagram=inner)})
    moves = {name: f"{block}/{name}" for name in names}
    return with_paths_moved(with_diagram(grouped, level, outer), level, moves, project)


def ungroup(project: Project, level: Level, name: str) -> Project:
    """The subsystem leaves the components if no other block uses it."""
    diagram = diagram_at(project, level)
    block = diagram.blocks[name]
    assert isinstance(block, Block)
    if block.quantity > 1:
        raise refusal((*place_of(level), "blocks", name), "a subsystem with a quantity cannot be ungrouped")
    inner = edits.unplaced(diagram_at(project, block.component))
    old_names = list(inner.blocks)
    if block.unit:
        # The blocks of a mirrored subsystem become mirrors of the original's blocks.
        mirrors = {}
        for inner_name, node in inner.blocks.items():
            if isinstance(node, Block) and not node.unit:
                mirrors[inner_name] = node.replace(unit=f"{block.unit}/{inner_name}")
        inner = inner.replace(blocks={**inner.blocks, **mirrors})
    sources = edits.sources_of(diagram, [name])
    targets = edits.targets_of(diagram, [name])
    # A junction that counts links must still get one where it got one.
    junction = edits.single(fresh_name("Joint", inner.blocks), Junction(needs=1))
    entries = edits.targets_of(inner, [IN])
    if len(sources) > 1 and any(edits.is_voting(inner, entry) for entry in entries):
        inner = edits.insert_after(inner, [IN], junction)
    exits = edits.sources_of(inner, [OUT])
    if len(exits) > 1 and any(edits.is_voting(diagram, target) for target in targets):
        links_to_out = [link for link in inner.links if link.target == OUT]
        inner = edits.splice(edits.disconnect(inner, links_to_out), junction, exits, [OUT])
    rest = {other: node for other, node in diagram.blocks.items() if other != name}
    links = tuple(link for link in diagram.links if name not in (link.source, link.target))
    outer = edits.splice(Diagram(blocks=rest, links=links), inner, sources, targets, keeps_units=True)
    outer = without_lost_starts(outer, diagram, [name])
    new_names = list(outer.blocks)[len(rest) :]
    moves = {f"{name}/{old}": new for old, new in zip(old_names, new_names, strict=False)}
    result = with_paths_moved(with_diagram(project, level, edits.unplaced(outer)), level, moves, project)
    if design := result.design:
        slots = {path: slot for path, slot in design.slots.items() if path in blocks_by_path(result)}
        result = result.replace(design=design.replace(slots=slots))
    if any(blocks_of(each, block.component) for each in levels(result).values()):
        return result
    return result.replace(components={key: part for key, part in result.components.items() if key != block.component})


def rename_block(project: Project, level: Level, old: str, new: str) -> Project:
    renamed = with_diagram(project, level, edits.rename(diagram_at(project, level), old, new))
    return with_paths_moved(renamed, level, {old: new}, project)


def with_unit_fields(project: Project, path: str, **fields: object) -> Project:
    """Gives fields such as the quantity to the block at this path and to its mirrors, which must agree."""
    units = units_by_path(blocks_by_path(project))
    for prefix, level in list(instances(project)):
        diagram = diagram_at(project, level)
        changed = {
            name: node.replace(**fields)
            for name, node in diagram.blocks.items()
            if isinstance(node, Block) and units.get(prefix + name) == units.get(path, path)
        }
        if any(node != diagram.blocks[name] for name, node in changed.items()):
            project = with_diagram(project, level, diagram.replace(blocks={**diagram.blocks, **changed}))
    return project


def without_lost_units(project: Project, before: Project) -> Project:
    """A unit that an edit removed leaves its common cause, and a cause that is left with fewer than two goes.

    A slot goes with its block.
    """
    if (design := project.design) and design.slots:
        gone = blocks_by_path(before).keys() - blocks_by_path(project).keys()
        slots = {path: slot for path, slot in design.slots.items() if path not in gone}
        project = project.replace(design=design.replace(slots=slots))
    lost = units_of(before).keys() - units_of(project).keys() if project.common_causes else set()
    quantity_of = quantities_of(project) if lost else {}
    causes = {}
    for name, cause in project.common_causes.items():
        units = tuple(unit for unit in cause.units if unit not in lost)
        if units == cause.units or sum(quantity_of.get(unit, 1) for unit in units) >= 2:
            causes[name] = cause.replace(units=units)
    return project.replace(common_causes=causes) if lost else project


def without_components(project: Project, names: Collection[str]) -> Project:
    """Their blocks leave every diagram, and the gaps close."""
    result, gone = project, set(names)
    for level, diagram in levels(project).items():
        if blocks := blocks_of(diagram, *gone):
            result = with_diagram(result, level, edits.remove(diagram, blocks))
    components = {name: component for name, component in result.components.items() if name not in gone}
    if design := result.design:
        slots = {
            path: slot.replace(choices=tuple(name for name in slot.choices if name not in gone))
            for path, slot in design.slots.items()
        }
        costs = {name: cost for name, cost in design.costs.items() if name not in gone}
        result = result.replace(design=design.replace(slots=slots, costs=costs))
    return without_lost_units(result.replace(components=components), project)
