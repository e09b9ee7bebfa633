"""Edits that reach across levels: grouping, ungrouping, renaming and removal."""

from collections.abc import Collection

from fuzzrel.core.names import fresh_name
from fuzzrel.editing import diagram_edits as edits
from fuzzrel.editing.edits import blocks_of
from fuzzrel.modelling.diagram import IN, OUT, Block, Diagram, Junction, arrows
from fuzzrel.models.subsystem import Subsystem
from fuzzrel.project.nesting import Level, diagram_at, levels, units_of, with_diagram, with_paths_moved
from fuzzrel.project.schema import Project


def _votes(diagram: Diagram, name: str) -> bool:
    node = diagram.blocks.get(name)
    return isinstance(node, Junction) and node.needs > 1


def grouping_fault(diagram: Diagram, names: Collection[str]) -> str | None:
    """A subsystem has one way in and one way out, so the selection must be fed alike and must feed alike."""
    pairs = set(arrows(diagram))
    inward, outward = (
        {(a, b) for a, b in pairs if (a in names, b in names) == way} for way in ((False, True), (True, False))
    )
    for crossing, verb in ((inward, "enters"), (outward, "leaves")):
        sources, targets = {a for a, _ in crossing}, {b for _, b in crossing}
        if len(crossing) != len(sources) * len(targets):
            return f"flow {verb} the selection in different places for different blocks; select a whole stage or branch"
        if len(sources) > 1 and (voter := next((name for name in targets if _votes(diagram, name)), None)):
            return f'the junction "{voter}" counts these links one by one; select it together with all that feed it'
    return None


def group(project: Project, level: Level, names: Collection[str], title: str) -> Project:
    diagram = diagram_at(project, level)
    rest = {name: node for name, node in diagram.blocks.items() if name not in names}
    links = tuple(link for link in diagram.links if link.source not in names and link.target not in names)
    spots = [spot for name in names if (spot := diagram.blocks[name].position)]
    part = edits.single(title, Block(component=title))
    outer = edits.splice(
        Diagram(blocks=rest, links=links), part, edits.sources_of(diagram, names), edits.targets_of(diagram, names)
    )
    block = list(outer.blocks)[-1]
    outer = edits.set_node(outer, block, Block(component=title, position=min(spots, default=None)))
    # Loose ends stay loose: joining them to the terminals would give them flow that they did not have.
    inner = edits.fragment(
        diagram, names, joins_loose_ends=not edits.sources_of(diagram, names) and not edits.targets_of(diagram, names)
    )
    grouped = project.replace(components={**project.components, title: Subsystem(diagram=inner)})
    return with_paths_moved(
        with_diagram(grouped, level, outer), level, {name: f"{block}/{name}" for name in names}, project
    )


def ungroup(project: Project, level: Level, name: str) -> Project:
    """The subsystem leaves the components if no other block uses it."""
    diagram = diagram_at(project, level)
    block = diagram.blocks[name]
    assert isinstance(block, Block)
    inner = edits.unplaced(diagram_at(project, block.component))
    own = list(inner.blocks)
    if block.unit:
        mirrors = {
            n: b.replace(unit=b.unit or f"{block.unit}/{n}") for n, b in inner.blocks.items() if isinstance(b, Block)
        }
        inner = inner.replace(blocks={**inner.blocks, **mirrors})
    sources, targets = edits.sources_of(diagram, [name]), edits.targets_of(diagram, [name])
    # A junction that counts links must still get one where it got one.
    joint = edits.single(fresh_name("Joint", inner.blocks), Junction(needs=1))
    if sources[1:] and any(_votes(inner, first) for first in edits.targets_of(inner, [IN])):
        inner = edits.insert_after(inner, [IN], joint)
    if edits.sources_of(inner, [OUT])[1:] and any(_votes(diagram, target) for target in targets):
        inner = edits.splice(
            edits.disconnect(inner, [k for k in inner.links if k.target == OUT]),
            joint,
            edits.sources_of(inner, [OUT]),
            [OUT],
        )
    rest = {other: node for other, node in diagram.blocks.items() if other != name}
    links = tuple(link for link in diagram.links if name not in link[:2])
    outer = edits.splice(Diagram(blocks=rest, links=links), inner, sources, targets, keeps_units=True)
    moves = {f"{name}/{old}": new for old, new in zip(own, list(outer.blocks)[len(rest) :], strict=False)}
    result = with_paths_moved(with_diagram(project, level, edits.unplaced(outer)), level, moves, project)
    if any(blocks_of(each, block.component) for each in levels(result).values()):
        return result
    return result.replace(components={key: part for key, part in result.components.items() if key != block.component})


def rename_block(project: Project, level: Level, old: str, new: str) -> Project:
    renamed = with_diagram(project, level, edits.rename(diagram_at(project, level), old, new))
    return with_paths_moved(renamed, level, {old: new}, project)


def without_lost_units(project: Project, before: Project) -> Project:
    """A unit that an edit removed leaves its common cause, and a cause that is left with fewer than two goes."""
    lost = units_of(before).keys() - units_of(project).keys() if project.common_causes else set()
    causes = {}
    for name, cause in project.common_causes.items():
        units = tuple(unit for unit in cause.units if unit not in lost)
        if units == cause.units or units[1:]:
            causes[name] = cause.replace(units=units)
    return project.replace(common_causes=causes) if lost else project


def without_component(project: Project, name: str) -> Project:
    """Its blocks leave every diagram, and the gaps close."""
    result = project
    for level, diagram in levels(project).items():
        if blocks := blocks_of(diagram, name):
            result = with_diagram(result, level, edits.remove(diagram, blocks))
    return without_lost_units(
        result.replace(components={k: c for k, c in result.components.items() if k != name}), project
    )
