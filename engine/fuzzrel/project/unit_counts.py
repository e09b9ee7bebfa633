"""How many units of each component the system has."""

from collections import Counter

from fuzzrel.modelling.marks import TextMark, marked_texts
from fuzzrel.project.nesting import blocks_by_path, levels, units_by_path
from fuzzrel.project.schema import Project


def unit_counts(project: Project) -> Counter[str]:
    """Quantities multiply through subsystems, a mirror is no further unit, and each unit of a set is one."""
    blocks = blocks_by_path(project)
    counts = Counter[str]()
    count_at: dict[str, int] = {}
    counted_units = set()
    units = units_by_path(blocks)
    for path, block in blocks.items():  # a subsystem comes before the blocks in it
        count_at[path] = block.quantity * count_at.get(path.rpartition("/")[0], 1)
        unit = units[path]
        if unit == path or (unit not in blocks and unit not in counted_units):
            counted_units.add(unit)
            counts[block.component] += count_at[path]
    subsystems = levels(project)
    for name, count in list(counts.items()):
        if name in project.components and name not in subsystems:
            for inner in project.components[name].units_held():
                counts[inner] += count
    return counts


def have_same_counts(before: Project, after: Project) -> bool:
    """A quick check after an edit. True only if no diagram changed, nor any component that names another."""
    if before.diagram is not after.diagram or before.components.keys() != after.components.keys():
        return False
    pairs = ((before.components[name], new) for name, new in after.components.items())
    return not any(old is not new and any(marked_texts((old, new), TextMark.COMPONENT_NAME)) for old, new in pairs)
