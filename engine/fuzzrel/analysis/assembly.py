"""Builds the system and its subsystems from a project, and reports all the problems found on the way."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from fuzzrel.analysis.availability.plan import UNUSED_PREFIX, RepairPlan, repair_plan, require_independent_units
from fuzzrel.analysis.catalogue import Catalogue
from fuzzrel.analysis.repeated_subsystems import written_out
from fuzzrel.analysis.system import Plant, System
from fuzzrel.analysis.uses import AlikeUses, Causes, alike_uses
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import ProblemCollector, ProjectError, listing, suggestion
from fuzzrel.modelling.diagram import Junction
from fuzzrel.modelling.model import ComponentModel
from fuzzrel.modelling.replacement import Costs
from fuzzrel.project.nesting import MAX_BLOCKS, Level, levels, subsystem_of
from fuzzrel.project.schema import Project
from fuzzrel.structure.circuit import Circuit
from fuzzrel.structure.flow import flow_circuit
from fuzzrel.structure.function import structure
from fuzzrel.structure.network import Network, check_nesting, irrelevant_blocks, network


class Use(NamedTuple):
    """A subsystem as a system on its own, and the paths of the blocks for which it stands."""

    paths: list[str]
    system: System


class Assembly(NamedTuple):
    system: System
    subsystems: Mapping[str, list[Use]]
    """Each starts with its first use, and has more only where mirrors or common causes make uses differ."""
    repairs: RepairPlan | None
    """None if nothing is repaired or tested."""
    replacement_costs: Mapping[str, Costs]


def assemble(project: Project, cache: Cache) -> Assembly:
    collector, catalogue = ProblemCollector(), Catalogue(project, cache)
    with collector:
        models = catalogue.all_models()
    with collector:
        betas = catalogue.betas()
    with collector:
        catalogue.restorations()
    with collector:
        costs = catalogue.replacement_costs()
    with collector:
        project = written_out(project)
        whole, inner = _plants(project, cache)
    collector.refuse_if_any()
    repairs = repair_plan(project, catalogue)

    def system(plant: Plant, own: Mapping[str, ComponentModel]) -> System:
        own_betas = {cause: betas[cause] for cause in plant.causes}
        return cache.get(
            ("system", plant.structure, *own.items(), *own_betas.values()), lambda: System(plant, own, own_betas, cache)
        )

    def use(paths: list[str], plant: Plant) -> Use:
        return Use(paths, system(plant, {name: models[name] for name in plant.component_of.values()}))

    subsystems = {name: [use(paths, plant) for paths, plant in plants] for name, plants in inner.items()}
    assembly = Assembly(system(whole, models), subsystems, repairs, costs)
    if repairs:
        require_independent_units([assembly.system, *(use.system for uses in subsystems.values() for use in uses)])
    return assembly


def _plants(project: Project, cache: Cache) -> tuple[Plant, dict[str, list[tuple[list[str], Plant]]]]:
    """The system's, and by subsystem one for each set of alike uses, with their paths.

    Each is remembered by what its diagrams say, apart from where their blocks are drawn.
    """
    diagrams, shapes, collector = levels(project), dict[Level, Hashable](), ProblemCollector()
    if len(diagrams) > 1 or len(project.diagram.blocks) > MAX_BLOCKS:
        check_nesting(project)

    def shape(level: Level) -> object:
        if level not in shapes:
            blocks = tuple(
                (name, node.needs)
                if isinstance(node, Junction)
                else (name, node.component, node.unit, node.quantity, node.component in project.components)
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

    def plant(level: Level, prefix: str, unit_at: Mapping[str, str], causes: Causes) -> Plant:
        key = (shape(level), prefix, tuple(unit_at.items()), tuple(causes.items()))
        return cache.get(key, partial(_plant, project, level, prefix, unit_at, causes))

    uses = alike_uses(project)
    inner: dict[str, list[tuple[list[str], Plant]]] = {}
    for name in reversed(diagrams):
        if name is not None:
            inner[name] = []
            with collector:
                for paths, unit_at, causes in uses.get(name, [AlikeUses([], {}, {})]):
                    prefix = f"{paths[0]}/" if paths else f"{UNUSED_PREFIX}{name}/"
                    inner[name].append((paths, plant(name, prefix, unit_at, causes)))
    collector.refuse_if_any()
    return plant(None, "", {}, {name: cause.units for name, cause in project.common_causes.items()}), inner


def _plant(project: Project, level: Level, prefix: str, unit_at: Mapping[str, str], causes: Causes) -> Plant:
    """One diagram's structure function. A unit of a common-cause group works if it and the common event both do.

    `unit_at` has the units that the whole system puts at some blocks of a subsystem's use.
    """
    net, circuit = network(project, level, prefix), Circuit()
    if unit_at:
        units = {path: unit_at.get(path, own) for path, own in net.unit_at.items()}
        component_of = {units[path]: net.component_of[own] for path, own in net.unit_at.items()}
        quantity_of = {units[path]: net.quantity_of[own] for path, own in net.unit_at.items() if own in net.quantity_of}
        net = replace(net, unit_at=units, component_of=component_of, quantity_of=quantity_of)
    cause_of = _cause_of(causes, net)

    def works(unit: str) -> int:
        own = circuit.event(unit)
        return circuit.all_of(own, circuit.event(cause_of[unit])) if unit in cause_of else own

    root = flow_circuit(net, circuit, works)
    built = structure(circuit, root)
    of_causes = {name: net.component_of[units[0]] for name, units in causes.items()}
    warnings = irrelevant_blocks(net, set(built.events.values()))
    return Plant(built, net.component_of, net.quantity_of, of_causes, cause_of, warnings, circuit, root)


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
