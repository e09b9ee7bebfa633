"""Builds a project's components into models, reusing those that an edit did not touch."""

from collections.abc import Hashable
from functools import partial
from typing import NamedTuple

from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import ProblemCollector, ProjectError, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.quantity import PROBABILITY, Quantity
from fuzzrel.modelling.scope import Scope
from fuzzrel.modelling.spec import BuildContext, ComponentSpec
from fuzzrel.models.subsystem import Subsystem
from fuzzrel.project.schema import Project


class _Built(NamedTuple):
    """A model, with all that it was built from."""

    model: ComponentModel
    spec: ComponentSpec
    variables: dict[str, Hashable]
    parts: dict[str, ComponentModel]


class Catalogue:
    def __init__(self, project: Project, cache: Cache) -> None:
        self.project, self.cache = project, cache
        self.scope = Scope(project.variables, time_unit=project.time_unit)
        self._being_built: set[str] = set()

    def all_models(self) -> dict[str, ComponentModel]:
        """By name, for every component that is no subsystem."""
        problems = ProblemCollector()
        problems.problems += self.scope.problems
        models = {}
        for name, spec in self.project.components.items():
            checkpoint()
            with problems:
                if type(spec) is not Subsystem:
                    models[name] = self.model(name)
        problems.refuse_if_any()
        return models

    def betas(self) -> dict[str, Quantity]:
        """The β of each common cause."""
        problems = ProblemCollector()
        betas = {}
        for name, cause in self.project.common_causes.items():
            place = ("common_causes", name, "beta")
            with problems:
                program = self.scope.value(cause.beta, place)
                betas[name] = self.cache.get((place, program), partial(Quantity, program, place, PROBABILITY))
        problems.refuse_if_any()
        return betas

    def model(self, name: str) -> ComponentModel:
        if name in self._being_built:
            raise refusal(("components", name), "it is made of itself")
        self._being_built.add(name)
        try:
            key = ("model", name, self.project.time_unit)
            built: _Built = self.cache.get(key, partial(self._build, name), partial(self._is_current, name))
        finally:
            self._being_built.remove(name)
        return built.model

    def _build(self, name: str) -> _Built:
        spec = self.project.components[name]
        variables: dict[str, Hashable] = {}
        parts: dict[str, ComponentModel] = {}

        def model_of(part: str) -> ComponentModel:
            parts[part] = self.model(part)
            self.scope.used = variables  # building the part kept a record of its own
            return parts[part]

        self.scope.used = variables
        model = spec.build(BuildContext(("components", name), self.scope, self.project.components, model_of))
        return _Built(model, spec, variables, parts)

    def _is_current(self, name: str, built: _Built) -> bool:
        spec = self.project.components[name]
        if built.spec is not spec and built.spec.without_display_options() != spec.without_display_options():
            return False
        if any(self.scope.meaning(variable) != used for variable, used in built.variables.items()):
            return False
        try:
            return all(part in self.project.components and self.model(part) is m for part, m in built.parts.items())
        except ProjectError:
            return False
