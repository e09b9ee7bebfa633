"""Builds the system and its subsystems from a project, and reports all the problems found on the way."""

from collections.abc import Hashable, Mapping
from functools import partial
from typing import NamedTuple

from fuzzrel.analysis.catalogue import Catalogue
from fuzzrel.analysis.system import Plant, System
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import Problem, ProblemCollector, ProjectError, listing, suggestion
from fuzzrel.modelling.diagram import Junction
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.project.nesting import Level, instances, levels, subsystem_of
from fuzzrel.project.schema import Project
from fuzzrel.structure.circuit import Circuit
from fuzzrel.structure.flow import flow_circuit
from fuzzrel.structure.function import structure
from fuzzrel.structure.network import Network, check_nesting, irrelevant_blocks, network

Causes = Mapping[str, tuple[str, ...]]
"""The units of each common cause."""


class Assembly(NamedTuple):
    """`subsystems` has each one as a system on its own."""

    system: System
    subsystems: Mapping[str, System]
    warnings: list[Problem]


def assemble(project: Project, cache: Cache) -> Assembly:
    collector, catalogue, plants = ProblemCollector(), Catalogue(project, cache), dict[Level, Plant]()
    within = _causes_within(project)
    with collector:
        models = catalogue.all_models()
    with collector:
        betas = catalogue.betas()
    with collector:
        plants = _plants(project, within, cache)
    collector.refuse_if_any()

    def system(plant: Plant, own: Mapping[str, ComponentModel]) -> System:
        own_betas = {cause: betas[cause] for cause in plant.causes}
        return cache.get(
            ("system", plant.structure, *own.items(), *own_betas.values()), lambda: System(plant, own, own_betas, cache)
        )

    inner = {
        name: system(p, {c: models[c] for c in p.component_of.values()})
        for name, p in plants.items()
        if name is not None
    }
    return Assembly(system(plants[None], models), inner, _unlike_uses(project, within))


def _causes_within(project: Project) -> dict[str, Causes]:
    """By the prefix of a subsystem's use: the common causes with several units in it, and those units."""
    found: dict[str, dict[str, list[str]]] = {}
    for name, cause in project.common_causes.items():
        for unit in cause.units:
            for end in (i + 1 for i, character in enumerate(unit) if character == "/"):
                found.setdefault(unit[:end], {}).setdefault(name, []).append(unit)
    return {prefix: {name: tuple(u) for name, u in own.items() if len(u) > 1} for prefix, own in found.items()}


def _unlike_uses(project: Project, within: Mapping[str, Causes]) -> list[Problem]:
    """A warning for each subsystem whose later uses have other common causes than its first."""
    if not any(within.values()):
        return []
    first, warnings = dict[Level, tuple[str, object]](), dict[Level, Problem]()
    for prefix, level in instances(project):
        own = {
            frozenset(unit.removeprefix(prefix) for unit in units): project.common_causes[name].beta
            for name, units in within.get(prefix, {}).items()
        }
        shown, causes = first.setdefault(level, (prefix, own))
        if level is not None and own != causes:
            cause = (
                f'its own results are those of "{shown[:-1]}", whose common causes differ from those of '
                f'"{prefix[:-1]}"; the system\'s results count them all'
            )
            warnings.setdefault(level, Problem(("components", level), cause))
    return list(warnings.values())


def _plants(project: Project, within: Mapping[str, Causes], cache: Cache) -> dict[Level, Plant]:
    """Each is remembered by what its diagrams say, apart from where their blocks are drawn."""
    diagrams, shapes, collector = levels(project), dict[Level, Hashable](), ProblemCollector()
    if len(diagrams) > 1:
        check_nesting(project)

    def shape(level: Level) -> object:
        if level not in shapes:
            blocks = tuple(
                (name, node.needs)
                if isinstance(node, Junction)
                else (name, node.component, node.unit, node.component in project.components)
                for name, node in diagrams[level].blocks.items()
            )
            inner = {
                inner: shape(inner)
                for node in diagrams[level].blocks.values()
                if (inner := subsystem_of(project, node)) is not None
            }
            # A token stands for the shape, so that a nested one is not hashed again for every use.
            shapes[level] = cache.get(("shape", level, blocks, diagrams[level].links, *inner.values()), object)
        return shapes[level]

    # A subsystem is worked out as its first use, with the mirrors and common causes that name that use.
    prefixes = {level: prefix for prefix, level in reversed(list(instances(project)))}
    plants, every_cause = {}, {name: cause.units for name, cause in project.common_causes.items()}
    for level in reversed(diagrams):
        prefix = prefixes.get(level, "·/")
        causes = every_cause if level is None else within.get(prefix, {})
        if level is not None or not collector.problems:
            with collector:
                plants[level] = cache.get(
                    (shape(level), prefix, *causes.items()), partial(_plant, project, level, prefix, causes)
                )
    collector.refuse_if_any()
    return plants


def _plant(project: Project, level: Level, prefix: str, causes: Causes) -> Plant:
    """One diagram's structure function. A unit of a common-cause group works if it and the common event both do."""
    net, circuit = network(project, level, prefix), Circuit()
    if level is not None:
        causes = {name: own for name, units in causes.items() if (own := (*filter(net.component_of.get, units),))}
    cause_of = _cause_of(causes, net)

    def works(unit: str) -> int:
        own = circuit.event(unit)
        return circuit.all_of(own, circuit.event(cause_of[unit])) if unit in cause_of else own

    root = flow_circuit(net, circuit, works)
    built = structure(circuit, root)
    of_causes = {name: net.component_of[units[0]] for name, units in causes.items()}
    return Plant(
        built, net.component_of, of_causes, cause_of, irrelevant_blocks(net, set(built.events.values())), circuit, root
    )


def _cause_of(causes: Causes, net: Network) -> dict[str, str]:
    """The common cause of each unit that has one. Refuses groups that are empty, overlap or mix components."""
    collector, cause_of = ProblemCollector(), dict[str, str]()
    for name, units in causes.items():
        place = ("common_causes", name, "units")
        if name in net.component_of or name.startswith("/"):
            collector.add(place[:2], 'its name is that of a unit, or starts with "/"; choose another')
        if not units:
            collector.add(place, "it has no units")
        for unit in units:
            if unit not in net.component_of:
                mirrors = f'; that block mirrors "{net.unit_at[unit]}"' if unit in net.unit_at else ""
                collector.add(place, f'there is no unit "{unit}"{mirrors or suggestion(unit, net.component_of)}')
            elif cause_of.setdefault(unit, name) != name:
                collector.add(place, f'the unit "{unit}" is also in the common cause "{cause_of[unit]}"')
        if len(components := sorted({net.component_of[unit] for unit in units if unit in net.component_of})) > 1:
            collector.add(place, f"its units must be of one component, but are of {listing(components)}")
    if collector.problems:
        raise ProjectError(*collector.problems)
    return cause_of
