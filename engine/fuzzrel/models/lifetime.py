"""The `lifetime` model: a life distribution whose parameters may be fuzzy."""

from typing import ClassVar, Literal, Self

from fuzzrel.core.errors import refusal
from fuzzrel.modelling.distributions import distribution_for
from fuzzrel.modelling.input_wording import assignments, distribution_title, parameter_title
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.parameters import distribution
from fuzzrel.modelling.parametric import Parametric
from fuzzrel.modelling.repair import ProofTest, Repair, Restoration, restoration
from fuzzrel.modelling.repair_values import (
    REPAIR_PREFIX,
    TEST_FIELDS,
    changed_proof_test,
    changed_repair,
    described,
    proof_test_values,
    repair_values,
)
from fuzzrel.modelling.replacement import Replacement, cost_lines, replacement_assumptions
from fuzzrel.modelling.spec import BuildContext, ComponentSpec, EditableValue, InputDescription
from fuzzrel.modelling.values import Value
from fuzzrel.modelling.variables import Distributed


class Lifetime(Distributed, ComponentSpec):
    title: ClassVar[str] = "Lifetime: a failure rate or a life distribution"
    can_be_spare: ClassVar[bool] = True

    model: Literal["lifetime"] = "lifetime"
    repair: Repair | None = None
    proof_test: ProofTest | None = None
    replacement: Replacement | None = None

    def build(self, context: BuildContext) -> ComponentModel:
        law, quantities = distribution(self, context.place, context.scope.value)
        return Parametric(law, quantities, context.place)

    def assumptions(self) -> list[str]:
        if self.distribution == "exponential":
            life = "the failure rate is constant, with no wear-out and no early failures"
        else:
            life = "new at time 0, with a life that follows the stated distribution"
        return [life, *replacement_assumptions(self.replacement)]

    def restoration(self, context: BuildContext) -> Restoration | None:
        if self.proof_test and self.distribution != "exponential":
            raise refusal((*context.place, "proof_test"), "only an exponential life can have a proof test")
        return restoration(self.repair, self.proof_test, context.place, context.scope)

    def describe(self) -> InputDescription:
        parameters = self.parameters
        lines = [*assignments(parameters), *cost_lines(self.replacement)]
        life = InputDescription(distribution_title(self.distribution), lines, [*parameters.values()])
        return described(life, self.repair, self.proof_test)

    def editable_values(self) -> list[EditableValue]:
        given = self.parameters
        values = [
            EditableValue(
                name,
                parameter_title(name),
                given.get(name),
                dimension,
                domain,
                is_main=name in ("rate", "mean", "scale", "slope"),
                is_optional=default is not None,
            )
            for name, domain, _, dimension, default in distribution_for(self.distribution, given).parameters
        ]
        values += repair_values(self.repair)
        if self.proof_test or self.distribution == "exponential":
            values += proof_test_values(self.proof_test)
        return values

    def with_value(self, field: str, value: Value | None) -> Self:
        if field in TEST_FIELDS:
            return self.replace(proof_test=changed_proof_test(self.proof_test, field, value))
        if field.startswith(REPAIR_PREFIX):
            return self.replace(repair=changed_repair(self.repair, field, value))
        return super().with_value(field, value)
