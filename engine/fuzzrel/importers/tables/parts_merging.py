"""Adds a list of parts to a project, or brings those that it already has up to date."""

from collections.abc import Mapping
from itertools import pairwise

from fuzzrel.core.errors import refusal
from fuzzrel.core.names import fresh_name
from fuzzrel.editing.bulk_edits import editable_value
from fuzzrel.editing.diagram_edits import append
from fuzzrel.modelling.diagram import IN, OUT, Block, Diagram, Link
from fuzzrel.modelling.repair import RandomRepair
from fuzzrel.modelling.repair_values import REPAIR_TIME
from fuzzrel.models.life_data.spec import LifeData
from fuzzrel.models.lifetime import Lifetime
from fuzzrel.models.subsystem import Subsystem
from fuzzrel.project.nesting import Level, diagram_at, levels
from fuzzrel.project.schema import Component, Project

EXISTING = {"update": "Update from the list", "keep": "Leave as they are", "copy": "Add again, as copies"}
"""What can become of a part whose name the project already has."""


def with_parts(
    project: Project,
    parts: Mapping[str, Lifetime],
    quantities: Mapping[str, int],
    in_series: bool = True,
    existing: str = "update",
) -> Project:
    """With `in_series`, each new part gets a block in series with the whole system."""
    components, blocks = dict(project.components), dict[str, Block]()
    taken = components.keys() | parts.keys()
    updated = {}
    for listed, part in parts.items():
        name = listed
        if listed in project.components:
            if existing == "update":
                if isinstance(components[listed], Subsystem):
                    raise refusal((), f'"{listed}" is a subsystem, which a rate cannot update; leave its row out')
                components[listed] = _updated(components[listed], part)
                updated[listed] = quantities.get(listed)
            if existing != "copy":
                continue
            name = fresh_name(f"{listed} (copy)", taken)
            taken.add(name)
        components[name] = part
        block_name = name.replace("/", "-")
        if block_name in (IN, OUT) or block_name in blocks:
            block_name = fresh_name(block_name, {IN, OUT, *blocks})
        blocks[block_name] = Block(component=name, quantity=quantities.get(listed, 1))
    project = _with_quantities(project.replace(components=components), {n: q for n, q in updated.items() if q})
    if not (in_series and blocks):
        return project
    row = Diagram(blocks=blocks, links=tuple(Link(a, b) for a, b in pairwise([IN, *blocks, OUT])))
    return project.replace(diagram=append(project.diagram, row))


def _updated(old: Component, new: Lifetime) -> Lifetime:
    """What the list says nothing about stays."""
    texts = {"description": new.description or old.description, "source": new.source or old.source}
    if not isinstance(old, Lifetime):
        repair = new.repair or (old.repair if isinstance(old, LifeData) else None)
        return new.replace(**texts, repair=repair, replacement=old.replacement_costs)
    part = old.replace(distribution=new.distribution, **(dict.fromkeys(old.parameters) | new.parameters), **texts)
    if isinstance(new.repair, RandomRepair) and editable_value(old, REPAIR_TIME):
        part = part.with_value(REPAIR_TIME, new.repair.mean)  # its distribution stays
    elif new.repair:
        part = part.replace(repair=new.repair)
    if test := new.proof_test:
        listed = {field: getattr(test, field) for field in test.model_fields_set}
        part = part.replace(proof_test=(old.proof_test or test).replace(**listed))
    return part


def _with_quantities(project: Project, quantities: Mapping[str, int]) -> Project:
    """A part that is drawn as several units keeps their quantities, if these add up to the list's."""
    drawn: dict[str, list[tuple[Level, str, Block]]] = {}
    for level, diagram in levels(project).items():
        for name, block in diagram.blocks.items():
            if isinstance(block, Block) and block.component in quantities:
                drawn.setdefault(block.component, []).append((level, name, block))
    changed: dict[Level, dict[str, Block]] = {}
    for part, places in drawn.items():
        units = [block.quantity for _, name, block in places if block.unit in (None, "", name)]
        if quantities[part] == sum(units) or set(units) == {quantities[part]}:
            continue
        if len(units) > 1:
            raise refusal(
                (),
                f'the list has {quantities[part]} of "{part}", but its {len(units)} blocks have {sum(units)}; '
                "change the blocks first, or import without the quantities",
            )
        for level, name, block in places:
            changed.setdefault(level, {})[name] = block.replace(quantity=quantities[part])
    for level, blocks in changed.items():
        diagram = diagram_at(project, level)
        diagram = diagram.replace(blocks={**diagram.blocks, **blocks})
        if level is None:
            project = project.replace(diagram=diagram)
        else:
            subsystem = project.components[level].replace(diagram=diagram)
            project = project.replace(components={**project.components, level: subsystem})
    return project
