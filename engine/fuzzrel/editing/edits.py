"""Edits to components and variables. Each is a function from project to project."""

from collections.abc import Mapping
from typing import Any, TypeVar

from fuzzrel.formula.parser import renamed, tokens
from fuzzrel.modelling.diagram import Block, Diagram
from fuzzrel.modelling.record import Record
from fuzzrel.modelling.variables import Variable
from fuzzrel.models.standby.spec import Standby
from fuzzrel.models.subsystem import Subsystem
from fuzzrel.project.schema import Component, Project

T = TypeVar("T")

_NOT_FORMULAS = ("model", "distribution", "process", "method", "transition", "state", "units", "diagram")


def with_key_renamed(mapping: Mapping[str, T], old: str, new: str) -> dict[str, T]:
    return {new if key == old else key: value for key, value in mapping.items()}


def set_component(project: Project, name: str, component: Component, was: str | None = None) -> Project:
    """Adds or replaces a component. With `was`, its former name, the blocks follow it to the new one."""
    if was is not None and was != name:

        def redrawn(diagram: Diagram) -> Diagram:
            moved = {key: diagram.blocks[key].replace(component=name) for key in blocks_of(diagram, was)}
            return diagram.replace(blocks={**diagram.blocks, **moved}) if moved else diagram

        def following(part: Component) -> Component:
            if isinstance(part, Standby) and was in part.units:
                return part.replace(units=tuple(name if unit == was else unit for unit in part.units))
            return part.replace(diagram=redrawn(part.diagram)) if isinstance(part, Subsystem) else part

        components = {key: following(part) for key, part in with_key_renamed(project.components, was, name).items()}
        project = project.replace(components=components, diagram=redrawn(project.diagram))
        if (summary := project.analysis.summary) and summary.component == was:
            project = project.replace(analysis=project.analysis.replace(summary=summary.replace(component=name)))
    return project.replace(components={**project.components, name: component})


def blocks_of(diagram: Diagram, component: str) -> list[str]:
    return [name for name, block in diagram.blocks.items() if isinstance(block, Block) and block.component == component]


def with_variables(project: Project, variables: Mapping[str, Variable], renames: Mapping[str, str]) -> Project:
    """Replaces the variables. Every formula follows `renames`, from old name to new."""
    parts = {"variables": variables, "components": project.components, "common_causes": project.common_causes}
    return project.replace(**in_formulas(parts, renames))


def rename_variable(project: Project, old: str, new: str) -> Project:
    return with_variables(project, with_key_renamed(project.variables, old, new), {old: new})


def names_used(value: Any) -> set[str]:
    """Every word in the formulas of some components or variables."""
    if isinstance(value, str):
        return {token.text for token in tokens(value) if token.kind == "word"}
    if isinstance(value, Record):
        value = {key: item for key, item in vars(value).items() if key not in _NOT_FORMULAS}
    items = value.values() if isinstance(value, Mapping) else value if isinstance(value, tuple) else ()
    return set().union(*map(names_used, items))


def in_formulas(value: Any, renames: Mapping[str, str]) -> Any:
    """Some components or variables, with names replaced in all their formulas."""
    if not renames:
        return value
    if isinstance(value, str):
        return renamed(value, renames)
    if isinstance(value, Mapping):
        return {key: in_formulas(item, renames) for key, item in value.items()}
    if isinstance(value, Record):
        return value.replace(**in_formulas({k: v for k, v in vars(value).items() if k not in _NOT_FORMULAS}, renames))
    return tuple(in_formulas(item, renames) for item in value) if isinstance(value, tuple) else value
