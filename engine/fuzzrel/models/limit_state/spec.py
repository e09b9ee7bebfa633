"""The `limit_state` model: a unit works while all its criteria on random and fuzzy variables have held."""

from collections.abc import Mapping
from itertools import combinations
from typing import Annotated, ClassVar, Literal, Self, TypeAlias

from pydantic import Discriminator, Field

from fuzzrel.core.digits import exact
from fuzzrel.core.errors import ProblemCollector
from fuzzrel.core.names import fresh_name
from fuzzrel.estimation.estimate import Method
from fuzzrel.estimation.margins import Margin
from fuzzrel.estimation.sampled_details import SampledRun
from fuzzrel.estimation.sampled_model import MAX_SAMPLES, MIN_SAMPLES, Criterion, SampledModel
from fuzzrel.modelling.correlations import Correlation
from fuzzrel.modelling.details import ModelDetails
from fuzzrel.modelling.input_wording import correlation_line, variable_line
from fuzzrel.modelling.marks import Formula
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.record import Number, Record, Whole, tag
from fuzzrel.modelling.scope import Scope
from fuzzrel.modelling.spec import BuildContext, ComponentSpec, InputDescription
from fuzzrel.modelling.variables import Variable
from fuzzrel.models.limit_state.details import limit_state_details


class SoftLimit(Record):
    safe_when: Formula
    tolerance: Number = 0
    transition: Literal["linear", "smooth"] = "linear"


CriterionSpec: TypeAlias = Annotated[
    Annotated[Formula, tag("condition")] | Annotated[SoftLimit, tag("soft")],
    Discriminator(lambda value: "⟨soft⟩" if isinstance(value, dict | SoftLimit) else "⟨condition⟩"),
]


class LimitState(ComponentSpec):
    title: ClassVar[str] = "Limit state: stress, strength and wear by formula"

    model: Literal["limit_state"] = "limit_state"
    variables: Mapping[str, Variable] = Field(default_factory=dict)
    correlations: tuple[Correlation, ...] = ()
    criteria: Mapping[str, CriterionSpec] = Field(default_factory=dict)
    states: Mapping[str, Formula] = Field(default_factory=dict)
    observed: Formula | None = None
    method: Method = "auto"
    samples: Whole | None = None

    def build(self, context: BuildContext) -> ComponentModel:
        place = context.place
        scope = Scope(self.variables, context.scope, place, correlations=self.correlations)
        problems = ProblemCollector()
        problems.problems += scope.problems
        criteria, states = [], {}
        for name, given in self.criteria.items():
            soft = given if isinstance(given, SoftLimit) else SoftLimit(safe_when=given)
            at = (*place, "criteria", name)
            if soft.tolerance < 0:
                problems.add((*at, "tolerance"), "it must be 0 or more")
            with problems:
                margin = scope.condition(soft.safe_when, at)
                criteria.append(Criterion(at, margin, soft.tolerance, soft.transition == "smooth"))
        for name, condition in self.states.items():
            at = (*place, "states", name)
            with problems:
                states[name] = Margin(at, scope.condition(condition, at))
        if not self.criteria:
            problems.add((*place, "criteria"), "at least one criterion is needed, such as stress <= strength")
        if self.samples is not None and not MIN_SAMPLES <= self.samples <= MAX_SAMPLES:
            problems.add((*place, "samples"), f"it must lie between {MIN_SAMPLES} and {MAX_SAMPLES:,}")
        problems.refuse_if_any()
        model = LimitStateModel(criteria, self.method, self.samples, scope, place)
        model.states = states
        model.ages |= bool(states or self.observed)
        return model

    def assumptions(self) -> list[str]:
        dependence = "have the correlations listed, by Nataf's model" if self.correlations else "are independent"
        return [
            f"a unit fails when a criterion is first broken; its own random variables {dependence}, "
            "and each, except gamma wear, keeps one value for the unit's whole life"
        ]

    def describe(self) -> InputDescription:
        lines = [
            *(variable_line(name, variable) for name, variable in self.variables.items()),
            *map(correlation_line, self.correlations),
            *(f"Criterion {name}: safe when {_criterion_text(given)}" for name, given in self.criteria.items()),
            *(f"State {name}: {condition}" for name, condition in self.states.items()),
        ]
        correlated = [correlation_line(correlation) for correlation in self.correlations]
        note = "correlated" if correlated else ""
        return InputDescription("Limit state", lines, (), note, "Variables and criteria", correlated)

    def without_display_options(self) -> Self:
        return super().without_display_options().replace(observed=None)


class LimitStateModel(SampledModel):
    """A sampled model that also has performance states, and pictures of its margins."""

    states: Mapping[str, Margin]

    def sampled_details(self, run: SampledRun) -> ModelDetails:
        assert isinstance(run.spec, LimitState)
        return limit_state_details(self, self.states, run.spec.variables, run.spec.correlations, run.spec.observed, run)


def _criterion_text(given: CriterionSpec) -> str:
    if isinstance(given, str):
        return given
    if not given.tolerance:
        return given.safe_when
    return f"{given.safe_when}, with a {given.transition} tolerance of {exact(given.tolerance)}"


_MAX_COMBINED = 5


def states_from(criteria: Mapping[str, CriterionSpec]) -> dict[str, str]:
    """A state for each way of keeping or breaking the criteria."""
    if not 0 < len(criteria) <= _MAX_COMBINED:
        raise ValueError(f"from 1 to {_MAX_COMBINED} criteria are needed")
    conditions = {name: given if isinstance(given, str) else given.safe_when for name, given in criteria.items()}
    states: dict[str, str] = {}
    for broken in (names for count in range(len(criteria) + 1) for names in combinations(criteria, count)):
        parts = [f"{'not ' * (name in broken)}({text})" for name, text in conditions.items()]
        states[fresh_name(f"{' and '.join(broken)} failed" if broken else "all kept", states)] = " and ".join(parts)
    return states
