"""Edits to components and variables. Each is a function from project to project."""

from collections.abc import Mapping
from typing import TypeVar

from fuzzrel.formula.parser import renamed, tokens
from fuzzrel.modelling.correlations import Correlation
from fuzzrel.modelling.diagram import Block, Diagram
from fuzzrel.modelling.marks import TextMark, marked_texts, rewritten
from fuzzrel.modelling.variables import Variable
from fuzzrel.project.schema import Component, Project, SavedDesign

T = TypeVar("T")


def with_key_renamed(mapping: Mapping[str, T], old: str, new: str) -> dict[str, T]:
    return {new if key == old else key: value for key, value in mapping.items()}


def blocks_of(diagram: Diagram, *components: str) -> list[str]:
    wanted = set(components)
    return [name for name, node in diagram.blocks.items() if isinstance(node, Block) and node.component in wanted]


def rename_variable(project: Project, old: str, new: str) -> Project:
    return with_variables(project, with_key_renamed(project.variables, old, new), {old: new})


def set_component(project: Project, name: str, component: Component, was: str | None = None) -> Project:
    """Adds or replaces a component. With `was`, its former name, everything that names it follows to the new one."""
    if was is not None and was != name and project.saved_designs:
        saved = {key: _component_renamed(each, was, name) for key, each in project.saved_designs.items()}
        return set_component(project.replace(saved_designs={}), name, component, was).replace(saved_designs=saved)
    if was is not None and was != name:
        project = project.replace(components=with_key_renamed(project.components, was, name))
        project = rewritten(project, TextMark.COMPONENT_NAME, lambda used: name if used == was else used)
        if design := project.design:
            project = project.replace(design=design.replace(costs=with_key_renamed(design.costs, was, name)))
    return project.replace(components={**project.components, name: component})


def with_variables(project: Project, variables: Mapping[str, Variable], renames: Mapping[str, str]) -> Project:
    """Replaces the variables. Every formula follows `renames`, from old name to new.

    A variable that is deleted takes its correlations with it.
    """
    if renames and project.saved_designs:
        saved = {key: _variables_renamed(each, renames) for key, each in project.saved_designs.items()}
        return with_variables(project.replace(saved_designs={}), variables, renames).replace(saved_designs=saved)
    deleted = project.variables.keys() - variables.keys() - renames.keys()
    kept = tuple(correlation for correlation in project.correlations if deleted.isdisjoint(correlation.between))
    return in_formulas(project.replace(variables=variables, correlations=kept), renames)


def _component_renamed(design: SavedDesign, old: str, new: str) -> SavedDesign:
    """A saved design follows a rename, so that its unknowns stay shared, unless it has its own use for the new name."""
    if old not in design.components or new in design.components:
        return design
    return SavedDesign.of(set_component(design.as_project(), new, design.components[old], old))


def _variables_renamed(design: SavedDesign, renames: Mapping[str, str]) -> SavedDesign:
    """Like `_component_renamed`."""
    own = {old: new for old, new in renames.items() if old in design.variables}
    taken = (design.variables.keys() | names_used(design)) - own.keys()
    if not taken.isdisjoint(own.values()):
        return design
    variables = {own.get(name, name): variable for name, variable in design.variables.items()}
    return SavedDesign.of(in_formulas(design.as_project().replace(variables=variables), own))


def in_formulas(value: T, renames: Mapping[str, str]) -> T:
    """A project or a part of one, with variables renamed in all its formulas."""
    if not renames:
        return value
    return rewritten(value, TextMark.FORMULA, lambda formula: renamed(formula, renames))


def names_used(value: object) -> set[str]:
    """Every word in the formulas of some components or variables."""
    formulas = marked_texts(value, TextMark.FORMULA)
    return {token.text for formula in formulas for token in tokens(formula) if token.kind == "word"}


def with_those_behind(project: Project, names: set[str]) -> set[str]:
    """A variable's formula may use further variables."""
    used, pending = set(names), list(names)
    while pending:
        name = pending.pop()
        if name in project.variables:
            further = names_used({name: project.variables[name]}) - used
            used |= further
            pending += further
    return used


def correlations_felt(project: Project, component: Component) -> list[Correlation]:
    """Those of the project's correlations that involve a variable which the component uses."""
    used = with_those_behind(project, names_used(component)) if project.correlations else set()
    return [correlation for correlation in project.correlations if used.intersection(correlation.between)]
