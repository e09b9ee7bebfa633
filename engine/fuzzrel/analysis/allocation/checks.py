"""What is wrong with a project's `design`, found before any search."""

from collections import Counter

from fuzzrel.analysis.allocation.options import count_of_fillings
from fuzzrel.core.errors import ProblemCollector, listing, refusal, suggestion
from fuzzrel.project.design import Design, Slot
from fuzzrel.project.nesting import blocks_by_path, instances, levels, subsystem_of, units_by_path
from fuzzrel.project.schema import Project

MAX_UNITS = 100
MAX_FILLINGS = 100_000
MAX_SLOTS = 200
_LEAST_COST, _GREATEST_COST = 1e-100, 1e100


def checked_design(project: Project) -> Design:
    design, problems = project.design, ProblemCollector()
    if design is None or not design.slots:
        raise refusal(("design",), "it has no slots; mark the blocks that may get more units")
    if len(design.slots) > MAX_SLOTS:
        raise refusal(("design", "slots"), f"the limit is {MAX_SLOTS} slots")
    _check_blocks(project, design, problems)
    for name, slot in design.slots.items():
        _check_slot(project, name, slot, problems)
    _check_costs(project, design, problems)
    if not 0 <= design.alpha <= 1:
        problems.add(("design", "alpha"), "it must be from 0 to 1")
    if design.target is not None and not 0 < design.target < 1:
        problems.add(("design", "target"), "it must be above 0 and below 1")
    if design.minimize is not None and design.target is None:
        problems.add(("design", "target"), f'a target is needed, to reach with the least "{design.minimize}"')
    problems.refuse_if_any()
    return design


def _check_blocks(project: Project, design: Design, problems: ProblemCollector) -> None:
    blocks, level_at = blocks_by_path(project), dict(instances(project))
    units, uses = units_by_path(blocks), Counter(level_at.values())
    cause_of = {unit: name for name, cause in project.common_causes.items() for unit in cause.units}
    slot_of: dict[str, str] = {}
    for name in design.slots:
        place = ("design", "slots", name)
        if name not in blocks:
            problems.add(place, f'there is no block "{name}"{suggestion(name, blocks)}')
            continue
        unit = units[name]
        if slot_of.setdefault(unit, name) != name:
            problems.add(place, f'it is the same unit as the slot "{slot_of[unit]}"; keep one of them')
        if unit in cause_of:
            cause = f'it is in the common cause "{cause_of[unit]}", and it is unclear which new units would share that'
            problems.add(place, cause)
        for path in (path for path in blocks if units[path] == unit):
            block, outer = blocks[path], [path[:end] for end, letter in enumerate(path) if letter == "/"]
            level = level_at[path[: path.rfind("/") + 1]]
            if subsystem_of(project, block):
                problems.add(place, "a subsystem cannot be a slot; make slots of the blocks in it")
            if block.quantity > 1:
                problems.add(place, "a block with a quantity cannot be a slot; draw one block for each unit")
            if block.first_test is not None:
                problems.add(place, "its block has its own first test, and it is unclear when new units are tested")
            if uses[level] > 1 or any(blocks[each].quantity > 1 for each in outer):
                problems.add(place, f'the subsystem "{level}" is used more than once; give this use its own copy')


def _check_slot(project: Project, name: str, slot: Slot, problems: ProblemCollector) -> None:
    place, subsystems = ("design", "slots", name), levels(project)
    if not slot.choices:
        problems.add((*place, "choices"), "at least one component is needed")
    for choice, times in Counter(slot.choices).items():
        if choice not in project.components:
            cause = f'there is no component "{choice}"{suggestion(choice, project.components)}'
            problems.add((*place, "choices"), cause)
        elif choice in subsystems:
            problems.add((*place, "choices"), f'"{choice}" is a subsystem, which cannot be a choice')
        elif times > 1:
            problems.add((*place, "choices"), f'"{choice}" is listed twice')
    if slot.needs < 1:
        problems.add((*place, "needs"), "it must be at least 1")
    elif not slot.needs <= slot.most <= MAX_UNITS:
        problems.add((*place, "most"), f"it must be from {slot.needs}, the units that are needed, to {MAX_UNITS}")
    elif count_of_fillings(slot) > MAX_FILLINGS:
        problems.add(place, f"it can be filled in over {MAX_FILLINGS:,} ways; allow fewer units or choices, or no mix")


def _check_costs(project: Project, design: Design, problems: ProblemCollector) -> None:
    for name, cost in design.costs.items():
        if name not in project.components:
            problems.add(("design", "costs"), f'there is no component "{name}"{suggestion(name, project.components)}')
        for resource, amount in cost.items():
            if amount and not _LEAST_COST <= amount <= _GREATEST_COST:
                cause = "it cannot be negative" if amount < 0 else "it must be 0, or from 1e-100 to 1e100"
                problems.add(("design", "costs", name, resource), cause)
    choices = dict.fromkeys(name for slot in design.slots.values() for name in slot.choices)
    known = dict.fromkeys(resource for name in choices for resource in design.costs.get(name, {}))
    counted = dict.fromkeys(design.budget, "budget") | ({design.minimize: "minimize"} if design.minimize else {})
    if design.target is not None and not design.minimize:
        if len(known) != 1 or design.budget.keys() - known.keys():
            problems.add(("design", "minimize"), "name the resource of which the least should reach the target")
        counted |= dict.fromkeys(known, "minimize")
    for resource, field in counted.items():
        if resource not in known:
            problems.add(("design", field), f'no choice has a cost in "{resource}"{suggestion(resource, known)}')
        elif missing := [f'"{name}"' for name in choices if name in project.components and not design.costs.get(name)]:
            problems.add(("design", "costs"), f"there are none for {listing(missing)}; give 0 for what is free")
        if design.budget.get(resource, 0) < 0:
            problems.add(("design", "budget", resource), "it cannot be negative")
