"""Builds a project's components into models, reusing those that an edit did not touch."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import ProblemCollector, ProjectError, refusal
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.quantity import PROBABILITY, Quantity
from fuzzrel.modelling.repair import Restoration
from fuzzrel.modelling.replacement import Costs, checked_costs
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
    seed: int


class _Checked(NamedTuple):
    """A component's repair and test, with all that they were built from."""

    restoration: Restoration | None
    spec: ComponentSpec
    variables: dict[str, Hashable]


class Catalogue:
    def __init__(self, project: Project, cache: Cache) -> None:
        self.project, self.cache = project, cache
        self.scope = Scope(project.variables, time_unit=project.time_unit, correlations=project.correlations)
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

    def restorations(self) -> dict[str, Restoration]:
        """By name, for every component that is repaired or tested."""
        problems, found = ProblemCollector(), {}
        for name, spec in self.project.components.items():
            if spec.has_restoration:
                with problems:
                    if restoration := self._restoration(name, spec):
                        found[name] = restoration
        problems.refuse_if_any()
        return found

    def _restoration(self, name: str, spec: ComponentSpec) -> Restoration | None:
        def build() -> _Checked:
            variables: dict[str, Hashable] = {}
            self.scope.used = variables
            restoration = spec.restoration(self._context(name, self.model))
            self.scope.used = {}
            return _Checked(restoration, spec, variables)

        def is_current(checked: _Checked) -> bool:
            is_same = checked.spec is spec or checked.spec.without_display_options() == spec.without_display_options()
            return is_same and self._are_unchanged(checked.variables)

        return self.cache.get(("restoration", name, self.project.time_unit), build, is_current).restoration

    def replacement_costs(self) -> dict[str, Costs]:
        """By name, for every component that has them."""
        problems, found = ProblemCollector(), {}
        self.scope.used = {}  # no life depends on the variables that only costs use
        for name, spec in self.project.components.items():
            if given := spec.replacement_costs:
                with problems:
                    found[name] = checked_costs(given, ("components", name), self.scope)
        problems.refuse_if_any()
        return found

    def parts_of(self, name: str) -> list[str]:
        """The components from which one that is already built was made, such as the units of a standby set."""
        built = self.cache.peek(("model", name, self.project.time_unit))
        return list(built.parts) if built and type(self.project.components[name]) is not Subsystem else []

    def betas(self, field: str = "beta") -> dict[str, Quantity]:
        """The β in this field of each common cause that has one."""
        problems = ProblemCollector()
        betas = {}
        for name, cause in self.project.common_causes.items():
            place = ("common_causes", name, field)
            if (value := getattr(cause, field)) is None:
                continue
            with problems:
                program = self.scope.value(value, place)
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
        model = spec.build(self._context(name, model_of))
        return _Built(model, spec, variables, parts, self.project.analysis.seed)

    def _context(self, name: str, model_of: Callable[[str], ComponentModel]) -> BuildContext:
        project = self.project
        return BuildContext(("components", name), self.scope, project.components, model_of, project.analysis.seed)

    def _are_unchanged(self, variables: dict[str, Hashable]) -> bool:
        return all(self.scope.meaning(variable) == used for variable, used in variables.items())

    def _is_current(self, name: str, built: _Built) -> bool:
        spec = self.project.components[name]
        if built.spec is not spec and _life_fields(built.spec) != _life_fields(spec):
            return False
        if built.model.sampled and built.seed != self.project.analysis.seed:
            return False
        if not self._are_unchanged(built.variables):
            return False
        try:
            return all(part in self.project.components and self.model(part) is m for part, m in built.parts.items())
        except ProjectError:
            return False


def _life_fields(spec: ComponentSpec) -> ComponentSpec:
    return spec.without_display_options().without_maintenance()
