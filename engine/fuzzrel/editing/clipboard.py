"""Copy and paste, between projects too: blocks travel with the components and variables that they need."""

from fuzzrel.core.errors import refusal
from fuzzrel.core.names import fresh_name
from fuzzrel.editing.diagram_edits import fragment
from fuzzrel.editing.edits import names_used, rename_variable, set_component, with_those_behind
from fuzzrel.editing.time_unit import change_time_unit
from fuzzrel.modelling.diagram import Diagram
from fuzzrel.modelling.marks import TextMark, marked_texts
from fuzzrel.modelling.units import hours_in, is_same_unit
from fuzzrel.modelling.values import stated_unit
from fuzzrel.project.schema import Analysis, Project


def copied(project: Project, diagram: Diagram, names: list[str]) -> Project:
    return needed_by(project, fragment(diagram, names))


def needed_by(project: Project, part: Diagram) -> Project:
    """The project with another diagram, and with only the components and variables that this one needs."""
    wanted: set[str] = set()
    pending = list(marked_texts(part, TextMark.COMPONENT_NAME))
    while pending:
        name = pending.pop()
        if name not in wanted:
            wanted.add(name)
            pending += marked_texts(project.components.get(name), TextMark.COMPONENT_NAME)
    components = {name: component for name, component in project.components.items() if name in wanted}
    used = with_those_behind(project, names_used(components))
    correlations = tuple(correlation for correlation in project.correlations if used.issuperset(correlation.between))
    used = with_those_behind(project, used | names_used(correlations))
    variables = {name: variable for name, variable in project.variables.items() if name in used}
    return project.replace(
        variables=variables,
        correlations=correlations,
        components=components,
        diagram=part,
        common_causes={},
        saved_designs={},
        analysis=project.analysis.replace(
            summary=None, target_reliability=None, target_availability=None, target_pfd=None, target_sil=None
        ),
    )


def pasted(project: Project, copy: Project) -> tuple[Project, Diagram]:
    """The project with what the copy needs, and the fragment to add. A name that means something else here changes.

    Raises ProjectError if the copy's times cannot be converted to this project's unit.
    """
    original = copy.replace(analysis=Analysis())
    copy = _in_time_unit(original, project.time_unit)
    for name in _in_other_unit(project, original, copy):
        copy = rename_variable(copy, name, fresh_name(f"{name}_2", project.variables.keys() | copy.variables.keys()))
    # Renaming a variable changes the formulas that use it, which may then clash in their turn.
    while clashes := _clashing_variables(project, copy):
        taken = project.variables.keys() | copy.variables.keys()
        copy = rename_variable(copy, clashes[0], fresh_name(f"{clashes[0]}_2", taken))
    while clashes := [name for name, part in copy.components.items() if project.components.get(name, part) != part]:
        new = fresh_name(clashes[0], project.components.keys() | copy.components.keys())
        copy = set_component(copy, new, copy.components[clashes[0]], was=clashes[0])
    added = [correlation for correlation in copy.correlations if set(correlation.between) - project.variables.keys()]
    merged = project.replace(
        variables={**project.variables, **copy.variables},
        correlations=(*project.correlations, *added),
        components={**project.components, **copy.components},
    )
    return merged, copy.diagram


def _clashing_variables(project: Project, copy: Project) -> list[str]:
    """Those that both have, but with another definition, or with another correlation between two of them."""
    common = project.variables.keys() & copy.variables.keys()
    here, there = ({frozenset(c.between): c.coefficient for c in side.correlations} for side in (project, copy))
    redefined = [name for name, value in copy.variables.items() if project.variables.get(name, value) != value]
    pairs = [pair for pair in {**here, **there} if pair <= common and here.get(pair, 0) != there.get(pair, 0)]
    return [*redefined, *(max(pair) for pair in pairs)]


def _in_other_unit(project: Project, original: Project, copy: Project) -> list[str]:
    """The variables that the project has too, but whose bare number may be another time there.

    They state no unit, and a component that had to be converted uses them. If the project has that component in its
    converted form already, as after an earlier paste, it reads them in the same way.
    """
    converted = {
        name: part
        for name, part in copy.components.items()
        if part not in (original.components[name], project.components.get(name))
    }
    used = with_those_behind(copy, names_used(converted))
    shared = (name for name in copy.variables if name in used and name in project.variables)
    return [name for name in shared if stated_unit(copy.variables[name]) is None]


def _in_time_unit(copy: Project, time_unit: str) -> Project:
    if is_same_unit(copy.time_unit, time_unit):
        return copy
    if hours_in(copy.time_unit) and hours_in(time_unit):
        return change_time_unit(copy, time_unit)
    # What no change of unit would touch, such as a plain probability, means the same anywhere.
    if change_time_unit(copy.replace(time_unit="h"), "year") == copy.replace(time_unit="year"):
        return copy
    units = [f'"{unit}"' if unit.strip() else "no stated unit" for unit in (copy.time_unit, time_unit)]
    raise refusal((), f"the copied times are in {units[0]}, and cannot be converted to this project's, in {units[1]}")
