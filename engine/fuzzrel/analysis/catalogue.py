"""Compiles a project's components into models, reusing those that an edit did not touch."""

from functools import partial
from typing import NamedTuple

from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Place, ProblemCollector, refusal, suggestion
from fuzzrel.core.job import checkpoint
from fuzzrel.estimation.sampled_model import limit_state
from fuzzrel.formula.program import Program
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.parametric import lifetime, probability
from fuzzrel.modelling.quantity import PROBABILITY, Quantity
from fuzzrel.modelling.scope import Scope
from fuzzrel.models.life_data.model import LifeDataModel
from fuzzrel.models.life_data.spec import LifeData
from fuzzrel.models.lifetime import Lifetime
from fuzzrel.models.limit_state.spec import LimitState
from fuzzrel.models.probability import Probability
from fuzzrel.models.standby.model import MAX_UNITS, StandbyModel
from fuzzrel.models.standby.spec import Standby
from fuzzrel.models.stress_strength.model import StressStrengthModel
from fuzzrel.models.stress_strength.spec import StressStrength
from fuzzrel.models.subsystem import Subsystem
from fuzzrel.project.schema import Component, Project


class _Compiled(NamedTuple):
    component: Component
    variables: dict[str, Program]
    model: ComponentModel


class Catalogue:
    def __init__(self, project: Project, cache: Cache) -> None:
        self.project, self.cache = project, cache
        self.scope = Scope(project.variables)

    def all_models(self) -> dict[str, ComponentModel]:
        findings = ProblemCollector()
        findings.problems += self.scope.problems
        models = {}
        for name, component in self.project.components.items():
            checkpoint()
            with findings:
                if not isinstance(component, Subsystem):
                    models[name] = self.model(name)
        findings.refuse_if_any()
        return models

    def betas(self) -> dict[str, Quantity]:
        findings, found = ProblemCollector(), {}
        for name, cause in self.project.common_causes.items():
            with findings:
                program = self.scope.value(cause.beta, place := ("common_causes", name, "beta"))
                found[name] = self.cache.get((place, program), partial(Quantity, program, place, PROBABILITY))
        findings.refuse_if_any()
        return found

    def _units(self, standby: Standby, place: Place) -> list[ComponentModel]:
        if not 0 < len(standby.units) <= MAX_UNITS:
            raise refusal((*place, "units"), f"list from 1 to {MAX_UNITS} units")
        for unit in standby.units:
            if unit not in self.project.components:
                raise refusal(
                    (*place, "units"), f'there is no component "{unit}"{suggestion(unit, self.project.components)}'
                )
            if not isinstance(self.project.components[unit], Lifetime | LifeData):
                raise refusal((*place, "units"), f'"{unit}" must be a lifetime or a life data component')
        return list(map(self.model, standby.units))

    def model(self, name: str) -> ComponentModel:
        component = self.project.components[name]

        def unchanged(old: _Compiled) -> bool:
            same = old.component is component or _essence(old.component) == _essence(component)
            if same and isinstance(old.model, StandbyModel) and isinstance(component, Standby):
                same = old.model.units == self._units(component, ("components", name))
            return same and all(self.scope.programs.get(key) == used for key, used in old.variables.items())

        return self.cache.get(("model", name), lambda: self._compile(name, component), unchanged).model

    def _compile(self, name: str, component: Component) -> _Compiled:
        place = ("components", name)
        units = self._units(component, place) if isinstance(component, Standby) else []
        used = self.scope.used = {}
        match component:
            case Probability():
                model = probability(component, place, self.scope)
            case Lifetime():
                model = lifetime(component, place, self.scope)
            case Standby():
                at = (*place, "switch")
                model = StandbyModel(units, Quantity(self.scope.value(component.switch, at), at, PROBABILITY), place)
            case LifeData():
                model = LifeDataModel(component, place, self.scope)
            case StressStrength():
                model = StressStrengthModel(component, place)
            case LimitState():
                model = limit_state(component, place, self.scope)
        return _Compiled(component, used, model)


def _essence(component: Component) -> Component:
    """Without what only chooses a picture."""
    return component.replace(observed=None) if isinstance(component, LimitState) else component
