"""The "Replacement" section of a form, which is folded away until it is ticked."""

from fuzzrel.core.errors import Place
from fuzzrel.modelling.replacement import Replacement
from fuzzrel_gui.model_forms.repair_sections import Section
from fuzzrel_gui.widgets.basic import container
from fuzzrel_gui.widgets.fields import form_layout
from fuzzrel_gui.widgets.fuzzy_field import FuzzyField
from fuzzrel_gui.widgets.marking import Markable


class ReplacementSection(Section):
    def __init__(self, given: Replacement | None) -> None:
        super().__init__()
        hint = "Of replacing one unit before it fails, in any currency."
        self.planned_cost = FuzzyField("Planned cost", given.planned_cost if given else None, hint)
        hint = "Of one failure in all: the new unit, damage and downtime."
        self.failure_cost = FuzzyField("Failure cost", given.failure_cost if given else None, hint)
        for field in (self.planned_cost, self.failure_cost):
            field.changed.connect(self.changed)
        body = container(form_layout(self.planned_cost, self.failure_cost))
        self.fill("Rep&lacement", "gives the best age to replace it", body, given is not None)

    def value(self) -> Replacement | None:
        if not self.is_on:
            return None
        return Replacement(planned_cost=self.planned_cost.required(), failure_cost=self.failure_cost.required())

    def fields(self) -> dict[Place, Markable]:
        return {("replacement", "planned_cost"): self.planned_cost, ("replacement", "failure_cost"): self.failure_cost}
