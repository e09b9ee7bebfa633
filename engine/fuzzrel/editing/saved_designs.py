"""Saving a design under a name, and going back to it."""

from fuzzrel.core.errors import ProjectError
from fuzzrel.core.names import fresh_name
from fuzzrel.editing.time_unit import change_time_unit
from fuzzrel.project.schema import Project, SavedDesign


def save_design(project: Project, name: str) -> Project:
    return project.replace(saved_designs={**project.saved_designs, name: SavedDesign.of(project)})


def delete_design(project: Project, name: str) -> Project:
    return project.replace(saved_designs={key: each for key, each in project.saved_designs.items() if key != name})


def opened_design(project: Project, name: str) -> Project:
    """The project with that design in place of the present one, in the project's time unit and with its settings.

    Raises ProjectError if the design's time unit cannot be converted.
    """
    design = SavedDesign.of(change_time_unit(project.saved_designs[name].as_project(), project.time_unit))
    summary = project.analysis.summary
    if summary and summary.component is not None and summary.component not in design.components:
        project = project.replace(analysis=project.analysis.replace(summary=None))
    return project.replace(**vars(design))


def present_name(project: Project) -> str | None:
    """The name under which the present design is saved, if it is."""
    present = SavedDesign.of(project)
    for name, design in project.saved_designs.items():
        # Converting is slow and may be refused, so it is tried only where the rest gives hope.
        if design.time_unit != project.time_unit and design.diagram.links == project.diagram.links:
            try:
                design = SavedDesign.of(opened_design(project, name))
            except ProjectError:
                continue
        if design == present:
            return name
    return None


def switch_design(project: Project, name: str) -> Project:
    """A present design that is not saved is saved first, as "Unnamed design"."""
    if present_name(project) is None:
        project = save_design(project, fresh_name("Unnamed design", project.saved_designs))
    return opened_design(project, name)
