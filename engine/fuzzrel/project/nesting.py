"""Subsystems: the diagrams inside a project, and the paths of the units in them."""

import re
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from fuzzrel.core.errors import Place
from fuzzrel.modelling.diagram import Block, Diagram
from fuzzrel.models.subsystem import Subsystem
from fuzzrel.project.schema import Project

Level: TypeAlias = str | None
"""The name of a subsystem, or None for the system's own diagram."""

MAX_DEPTH = 100
MAX_BLOCKS = 200_000
_MAX_MIRROR_CHAIN = 1000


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
    subsystem = project.components.get(level, Subsystem()).replace(diagram=diagram)
    return project.replace(components={**project.components, level: subsystem})


def subsystem_of(project: Project, node: object) -> str | None:
    """The name of the subsystem that a block stands for, if it stands for one."""
    if isinstance(node, Block) and isinstance(project.components.get(node.component), Subsystem):
        return node.component
    return None


def instances(project: Project, level: Level = None, prefix: str = "") -> Iterator[tuple[str, Level]]:
    """Each diagram as often as it is used, with the prefix of its paths. It ends even if the nesting is faulty."""
    pending: list[tuple[str, Level, tuple[Level, ...]]] = [(prefix, level, (level,))]
    count = 0
    is_nested = len(levels(project)) > 1
    while pending and count <= MAX_BLOCKS:
        prefix, level, above = pending.pop()
        yield prefix, level
        blocks = diagram_at(project, level).blocks
        count += len(blocks) + 1
        if not is_nested or len(above) > MAX_DEPTH:
            continue
        for name, node in reversed(list(blocks.items())):
            inner = subsystem_of(project, node)
            if inner is not None and inner not in above:
                pending.append((f"{prefix}{name}/", inner, (*above, inner)))


def blocks_by_path(project: Project) -> dict[str, Block]:
    diagrams = levels(project)
    blocks = {}
    for prefix, level in instances(project):
        for name, node in diagrams[level].blocks.items():
            if isinstance(node, Block):
                blocks[prefix + name] = node
    return blocks


def units_by_path(blocks: Mapping[str, Block]) -> dict[str, str]:
    """The unit that each block is. A mirror of a mirror, or a block in a mirrored subsystem, leads to the original."""
    unit_of: dict[str, str] = {}
    for path, block in blocks.items():
        if not block.unit and "/" not in path:
            unit_of[path] = path
            continue
        chain = {path: None}
        current = path
        while current not in unit_of:
            current = _mirrored_path(current, blocks)
            if current in chain or len(chain) >= _MAX_MIRROR_CHAIN:
                break
            chain[current] = None
        if current in unit_of:
            unit = unit_of[current]
        elif current in chain:
            # Blocks that mirror each other in a cycle are one unit, under the first of their names.
            # An original is a cycle of one.
            visited = list(chain)
            unit = min(visited[visited.index(current) :])
        else:
            unit = current
        unit_of.update(dict.fromkeys(chain, unit))
    # A chain can pass through a unit's name that is no block's path.
    return {path: unit_of[path] for path in blocks}


def _mirrored_path(path: str, blocks: Mapping[str, Block]) -> str:
    """What the path leads to if its block, or the nearest subsystem around it, is a mirror; else the path itself."""
    end = len(path)
    while end > 0:
        head = path[:end]
        block = blocks.get(head)
        if block is not None and block.unit and block.unit != head:
            return block.unit + path[end:]
        end = path.rfind("/", 0, end)
    return path


def units_of(project: Project) -> dict[str, str]:
    """The component of each unit that is no subsystem."""
    blocks = blocks_by_path(project)
    units = units_by_path(blocks)
    return {units[path]: block.component for path, block in blocks.items() if subsystem_of(project, block) is None}


def has_quantities(project: Project) -> bool:
    nodes = (node for diagram in levels(project).values() for node in diagram.blocks.values())
    return any(isinstance(node, Block) and node.quantity > 1 for node in nodes)


def quantities_of(project: Project) -> dict[str, int]:
    """How many like units in series each unit's blocks stand for."""
    blocks = blocks_by_path(project)
    units = units_by_path(blocks)
    return {units[path]: block.quantity for path, block in blocks.items()}


def use_suffix(number: int, quantity: int) -> str:
    """What follows the block's name in the paths of one use of a subsystem with a quantity."""
    return f" ({number} of {quantity})" if number > 1 else ""


def in_first_use(path: str) -> str:
    """The path without its `use_suffix`, which is where the diagram shows it."""
    return re.sub(r" \(\d+ of \d+\)/", "/", path)


def with_paths_moved(project: Project, level: Level, moves: Mapping[str, str], before: Project) -> Project:
    """Mirrors, common causes and slots follow blocks whose paths changed inside one level."""
    new_path = {}
    for prefix, instance_level in instances(before):
        if instance_level == level:
            new_path.update({prefix + old: prefix + new for old, new in moves.items()})

    def moved(unit: str) -> str:
        end = len(unit)
        while end > 0 and unit[:end] not in new_path:
            end = unit.rfind("/", 0, end)
        return new_path[unit[:end]] + unit[end:] if end > 0 else unit

    for each_level, diagram in levels(project).items():
        mirrors = {}
        for name, node in diagram.blocks.items():
            if isinstance(node, Block) and node.unit and moved(node.unit) != node.unit:
                mirrors[name] = node.replace(unit=moved(node.unit))
        if mirrors:
            project = with_diagram(project, each_level, diagram.replace(blocks={**diagram.blocks, **mirrors}))
    causes = {
        name: cause.replace(units=tuple(map(moved, cause.units))) for name, cause in project.common_causes.items()
    }
    if design := project.design:
        slots = {moved(path): slot for path, slot in design.slots.items()}
        project = project.replace(design=design.replace(slots=slots))
    return project.replace(common_causes=causes)
