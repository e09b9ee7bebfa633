"""Sorts the uses of each subsystem into those that are alike. Mirrors and common causes can make them differ."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.diagram import Block
from fuzzrel.project.nesting import blocks_by_path, instances, levels, quantities_of, subsystem_of, units_by_path
from fuzzrel.project.schema import Project

Causes = Mapping[str, tuple[str, ...]]
"""The units of each common cause."""


class AlikeUses(NamedTuple):
    """Uses of one subsystem that have the same reliability. `unit_at` and `causes` are those of the first."""

    paths: list[str]
    unit_at: Mapping[str, str]
    """The unit at each block that is mirrored, is a mirror, or has a common cause."""
    causes: Causes
    """Those with several units in the use. On a single unit, a common cause changes nothing."""


def alike_uses(project: Project) -> dict[str, list[AlikeUses]]:
    """By subsystem, starting with its first use. One that the system does not use is left out."""
    if len(levels(project)) == 1:
        return {}
    cause_of = {unit: name for name, cause in project.common_causes.items() for unit in cause.units}
    dependent = _dependent_blocks(project, cause_of)
    quantity_of = quantities_of(project) if cause_of else {}
    found: dict[str, dict[Hashable, AlikeUses]] = defaultdict(dict)
    for prefix, level in instances(project):
        checkpoint()
        if level is None:
            continue
        unit_at = dependent.get(prefix, {})
        blocks_of: dict[str, list[str]] = defaultdict(list)
        for path, unit in unit_at.items():
            blocks_of[unit].append(path.removeprefix(prefix))
        units_of: dict[str, list[str]] = defaultdict(list)
        for unit in blocks_of:
            if unit in cause_of:
                units_of[cause_of[unit]].append(unit)
        causes = {
            name: tuple(units) for name, units in units_of.items() if sum(quantity_of[unit] for unit in units) > 1
        }
        # Uses are alike if the same blocks are one unit, and the same blocks share a cause with the same β.
        mirrors = frozenset(tuple(blocks) for blocks in blocks_of.values() if len(blocks) > 1)
        groups = frozenset(
            (tuple(blocks_of[unit][0] for unit in units), project.common_causes[name].replace(units=()))
            for name, units in causes.items()
        )
        found[level].setdefault((mirrors, groups), AlikeUses([], unit_at, causes)).paths.append(prefix[:-1])
    return {level: list(kinds.values()) for level, kinds in found.items()}


def _dependent_blocks(project: Project, cause_of: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """By the prefix of a use: the unit at each block in it that shares its unit or has a common cause."""
    nodes = (node for diagram in levels(project).values() for node in diagram.blocks.values())
    if not cause_of and not any(isinstance(node, Block) and node.unit for node in nodes):
        return {}
    blocks = blocks_by_path(project)
    # Over the whole system, because two blocks of a use can be one unit by way of a mirror outside it.
    units = units_by_path(blocks)
    blocks_per_unit = Counter(units.values())
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for path, block in blocks.items():
        checkpoint()
        unit = units[path]
        if (blocks_per_unit[unit] > 1 or unit in cause_of) and subsystem_of(project, block) is None:
            end = path.find("/")
            while end >= 0:
                found[path[: end + 1]][path] = unit
                end = path.find("/", end + 1)
    return found
