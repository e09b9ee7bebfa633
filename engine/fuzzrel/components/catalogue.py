"""Compiles a project's components into models, reusing those that an edit did not touch."""

from typing import NamedTuple

from fuzzrel.cache import Cache
from fuzzrel.components.life_data.model import Fitted
from fuzzrel.components.limit_state.definition import limit_state
from fuzzrel.components.model import Model
from fuzzrel.components.parametric import lifetime, probability
from fuzzrel.components.scope import Scope
from fuzzrel.components.stress_strength import Interfering
from fuzzrel.errors import Findings
from fuzzrel.formula.program import Program
from fuzzrel.job import checkpoint
from fuzzrel.project.schema import Component, LifeData, Lifetime, LimitState, Probability, Project, StressStrength


class _Compiled(NamedTuple):
    component: Component
    variables: dict[str, Program]
    model: Model


class Catalogue:
    def __init__(self, project: Project, cache: Cache) -> None:
        self.project, self.cache = project, cache
        self.scope = Scope(project.variables)

    def all_models(self) -> dict[str, Model]:
        findings = Findings()
        findings.problems += self.scope.problems
        models = {}
        for name in self.project.components:
            checkpoint()
            with findings:
                models[name] = self.model(name)
        findings.refuse_if_any()
        return models

    def model(self, name: str) -> Model:
        component = self.project.components[name]

        def unchanged(old: _Compiled) -> bool:
            same = old.component is component or _essence(old.component) == _essence(component)
            return same and all(self.scope.programs.get(key) == used for key, used in old.variables.items())

        return self.cache.get(("model", name), lambda: self._compile(name, component), unchanged).model

    def _compile(self, name: str, component: Component) -> _Compiled:
        place = ("components", name)
        used = self.scope.used = {}
        match component:
            case Probability():
                model = probability(component, place, self.scope)
            case Lifetime():
                model = lifetime(component, place, self.scope)
            case LifeData():
                model = Fitted(component, place, self.scope)
            case StressStrength():
                model = Interfering(component, place)
            case LimitState():
                model = limit_state(component, place, self.scope)
        return _Compiled(component, used, model)


def _essence(component: Component) -> Component:
    """Without what only chooses a picture."""
    return component.but(observed=None) if isinstance(component, LimitState) else component
