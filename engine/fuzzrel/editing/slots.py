"""Edits for the allocation of redundancy: marking blocks as slots, and drawing a design into the diagram."""

from collections.abc import Collection

from fuzzrel.core.errors import refusal
from fuzzrel.editing import diagram_edits as edits
from fuzzrel.editing.grouping import without_lost_units
from fuzzrel.editing.redundancy import widened, with_causes_joined
from fuzzrel.project.design import Counts, Design, Slot
from fuzzrel.project.nesting import blocks_by_path, diagram_at, instances, units_by_path, with_diagram
from fuzzrel.project.schema import Project

_USUAL_MOST = 3


def with_slots_toggled(project: Project, paths: Collection[str]) -> Project:
    """The blocks become slots or, if all of them are, cease to be. A mirror stands for its original."""
    blocks = blocks_by_path(project)
    units = units_by_path(blocks)
    design = project.design or Design()
    chosen = {units[path]: path for path in paths if path in units}
    marked = {units.get(path) for path in design.slots}
    if chosen.keys() <= marked:
        slots = {path: slot for path, slot in design.slots.items() if units.get(path) not in chosen}
    else:
        slots = dict(design.slots)
        for unit, path in chosen.items():
            if unit not in marked:
                slots[unit if unit in blocks else path] = Slot(choices=(blocks[path].component,), most=_USUAL_MOST)
    design = design.replace(slots=slots)
    return project.replace(design=None if design == Design() else design)


def with_design_drawn(project: Project, counts: Counts) -> Project:
    """Each slot's block, with its mirrors, becomes the design's units in parallel.

    The filled slots are slots no longer, or another search would add to what is drawn. The costs stay.
    """
    design = project.design or Design()
    drawn = project
    for path, units in counts.items():
        components = [component for component, count in units.items() for _ in range(count)]
        drawn = _with_slot_filled(drawn, path, components, design.slots.get(path, Slot()).needs)
    open_slots = {path: slot for path, slot in design.slots.items() if path not in counts}
    return without_lost_units(drawn, project).replace(design=design.replace(slots=open_slots))


def _with_slot_filled(project: Project, path: str, components: list[str], needs: int) -> Project:
    place = ("design", "slots", path)
    blocks = blocks_by_path(project)
    if path not in blocks:
        raise refusal(place, "there is no such block")
    if len(components) < max(needs, 1):
        raise refusal(place, "the design has fewer units than must work")
    units = units_by_path(blocks)
    unit = units[path]
    paths = sorted((each for each in blocks if units[each] == unit), key=lambda each: each != unit)
    level_at = dict(instances(project))
    new_units: list[str] = []
    done: set[tuple[str | None, str]] = set()
    for each in paths:
        name = each.rpartition("/")[2]
        prefix = each.removesuffix(name)
        level = level_at[prefix]
        if (level, name) in done:
            continue
        if any(units[use + name] != unit for use, own in level_at.items() if own == level):
            raise refusal(place, f'the subsystem "{level}" is used more than once, so make its blocks the slots')
        block = blocks[each]
        like = [block.replace(component=component, unit=None) for component in components[1:]]
        if done:
            like = [new.replace(unit=original) for new, original in zip(like, new_units, strict=True)]
        diagram = edits.set_node(diagram_at(project, level), name, block.replace(component=components[0]))
        added: list[str] = []
        if like:
            diagram, added = widened(diagram, name, like, needs if needs > 1 else None)
        project = with_diagram(project, level, diagram)
        new_units = new_units or [prefix + new for new in added]
        done.add((level, name))
    return with_causes_joined(project, {unit: new_units})
