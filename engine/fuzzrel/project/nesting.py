"""Subsystems: the diagrams inside a project, and the paths of the units in them."""

from collections.abc import Iterator, Mapping
from typing import TypeAlias

from fuzzrel.core.errors import Place
from fuzzrel.modelling.diagram import Block, Diagram
from fuzzrel.models.subsystem import Subsystem
from fuzzrel.project.schema import Project

Level: TypeAlias = str | None
"""The name of a subsystem, or None for the system's own diagram."""

DEEPEST = 100
MAX_BLOCKS = 200_000


def levels(project: Project) -> dict[Level, Diagram]:
    inner: dict[Level, Diagram] = {
        name: part.diagram for name, part in project.components.items() if type(part) is Subsystem
    }
    return {None: project.diagram, **inner}


def diagram_at(project: Project, level: Level) -> Diagram:
    part = None if level is None else project.components[level]
    return part.diagram if isinstance(part, Subsystem) else project.diagram


def place_of(level: Level) -> Place:
    return ("diagram",) if level is None else ("components", level, "diagram")


def with_diagram(project: Project, level: Level, diagram: Diagram) -> Project:
    if level is None:
        return project.replace(diagram=diagram)
    return project.replace(components={**project.components, level: Subsystem(diagram=diagram)})


def subsystem_of(project: Project, node: object) -> str | None:
    is_inner = isinstance(node, Block) and isinstance(project.components.get(node.component), Subsystem)
    return node.component if is_inner and isinstance(node, Block) else None


def instances(project: Project, level: Level = None, prefix: str = "") -> Iterator[tuple[str, Level]]:
    """Each diagram as often as it is used, with the prefix of its paths. It ends even if the nesting is faulty."""
    pending: list[tuple[str, Level, tuple[Level, ...]]] = [(prefix, level, (level,))]
    count, is_nested = 0, len(levels(project)) > 1
    while pending and count <= MAX_BLOCKS:
        prefix, level, above = pending.pop()
        yield prefix, level
        blocks = diagram_at(project, level).blocks
        count += len(blocks) + 1
        for name, node in reversed(list(blocks.items())) if is_nested and len(above) <= DEEPEST else ():
            if (inner := subsystem_of(project, node)) is not None and inner not in above:
                pending.append((f"{prefix}{name}/", inner, (*above, inner)))


def blocks_by_path(project: Project) -> dict[str, Block]:
    diagrams = levels(project)
    nodes = (
        (prefix + name, node) for prefix, level in instances(project) for name, node in diagrams[level].blocks.items()
    )
    return {path: node for path, node in nodes if isinstance(node, Block)}


def units_by_path(blocks: Mapping[str, Block]) -> dict[str, str]:
    """The unit that each block is. A mirror of a mirror, or a block in a mirrored subsystem, leads to the original."""
    found: dict[str, str] = {}

    def step(path: str) -> str:
        if path in blocks and (unit := blocks[path].unit) and unit != path:
            return unit
        end = len(path)
        while (end := path.rfind("/", 0, end)) > 0:
            if path[:end] in blocks and (unit := blocks[path[:end]].unit) and unit != path[:end]:
                return unit + path[end:]
        return path

    for path, block in blocks.items():
        trail = {path: None}
        if block.unit or "/" in path:
            here = path
            while here not in found and (here := step(here)) not in trail and len(trail) < 1000:
                trail[here] = None
            # Blocks that mirror each other in a ring are one unit, under the first of their names.
            path = (
                found[here] if here in found else min(list(trail)[list(trail).index(here) :]) if here in trail else here
            )
        found.update(dict.fromkeys(trail, path))
    return found


def units_of(project: Project) -> dict[str, str]:
    """The component of each unit that is no subsystem."""
    blocks = blocks_by_path(project)
    units = units_by_path(blocks)
    return {units[path]: block.component for path, block in blocks.items() if subsystem_of(project, block) is None}


def with_paths_moved(project: Project, level: Level, moves: Mapping[str, str], before: Project) -> Project:
    """Mirrors and common causes follow blocks whose paths changed inside one level."""
    full = {
        prefix + old: prefix + new for prefix, own in instances(before) if own == level for old, new in moves.items()
    }

    def moved(unit: str) -> str:
        end = len(unit)
        while end > 0 and unit[:end] not in full:
            end = unit.rfind("/", 0, end)
        return full[unit[:end]] + unit[end:] if end > 0 else unit

    for own, diagram in levels(project).items():
        mirrors = {
            n: b for n, b in diagram.blocks.items() if isinstance(b, Block) and b.unit and moved(b.unit) != b.unit
        }
        if mirrors:
            followed = {name: block.replace(unit=moved(block.unit or "")) for name, block in mirrors.items()}
            project = with_diagram(project, own, diagram.replace(blocks={**diagram.blocks, **followed}))
    causes = {
        name: cause.replace(units=tuple(map(moved, cause.units))) for name, cause in project.common_causes.items()
    }
    return project.replace(common_causes=causes)
