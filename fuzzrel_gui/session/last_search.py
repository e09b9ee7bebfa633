"""The last allocation of redundancy. It holds while the project is the one searched, or a design drawn from that."""

from fuzzrel.analysis.allocation.results import Allocation, Candidate
from fuzzrel.editing.slots import with_design_drawn
from fuzzrel.project.digest import input_digest
from fuzzrel.project.nesting import levels, with_diagram
from fuzzrel.project.schema import Project
from fuzzrel_gui.session.document import Document


class LastSearch:
    def __init__(self, document: Document) -> None:
        self.document = document
        self._searched = Project()
        self._found: Allocation | None = None
        self._drawn: dict[str, Candidate | None] = {}
        """By the digest of each project for which the allocation holds, the design that is drawn in it."""

    def keep(self, searched: Project, found: Allocation) -> None:
        """What was searched enters the project, so that undoing a drawn design leads back to it."""
        self._searched, self._found = searched, found
        self._drawn = {input_digest(searched): None}
        self.document.edit("slots and costs", searched)

    def allocation_for(self, project: Project) -> Allocation | None:
        return self._found if self._found and input_digest(project) in self._drawn else None

    def drawn_in(self, project: Project) -> Candidate | None:
        return self._drawn.get(input_digest(project)) if self._found else None

    def before_drawing(self, project: Project) -> Project:
        """The project with its slots open again, if one of the designs is drawn in it."""
        if not self.drawn_in(project):
            return project
        searched = self._searched
        # Titles and descriptions may have changed since, so only what the drawing changed is put back.
        for level, diagram in levels(searched).items():
            project = with_diagram(project, level, diagram)
        return project.replace(design=searched.design, common_causes=searched.common_causes)

    def draw(self, candidate: Candidate) -> None:
        drawn = with_design_drawn(self.before_drawing(self.document.project), candidate.design)
        self._drawn[input_digest(drawn)] = candidate
        self.document.edit("draw the design", drawn)
