"""A proof from the diagrams alone that one design is never worse than another, as after adding redundancy."""

from fuzzrel.analysis.assembly import Assembly
from fuzzrel.analysis.system import Plant
from fuzzrel.core.errors import ProjectError
from fuzzrel.project.schema import Project
from fuzzrel.structure.circuit import ALWAYS, NEVER, Circuit
from fuzzrel.structure.function import structure

_EXTRA_EVENT = "/extra"
"""No unit or common cause can have this name."""


def have_same_units(a: Project, b: Project, of_a: Assembly, of_b: Assembly) -> bool:
    """Whether every unit and common cause that both designs have behaves alike in both."""
    if (a.variables, a.correlations) != (b.variables, b.correlations):
        return False
    if any(a.components[name] != b.components[name] for name in of_a.system.models.keys() & of_b.system.models.keys()):
        return False

    def definition(event: str, project: Project, assembly: Assembly) -> object:
        plant, repairs = assembly.system.plant, assembly.repairs
        name = plant.cause_of.get(event, event)
        cause = project.common_causes.get(name)
        first_tests = repairs.first_tests if repairs else {}
        # With tests, a common failure is found by the test of any member, so the members matter too.
        members = {unit: first_tests.get(unit) for unit in cause.units} if cause and repairs else None
        common = (name, plant.causes[name], cause.beta, cause.beta_detected, members) if cause else None
        return plant.component_of.get(event), plant.quantity_of.get(event), first_tests.get(event), common

    events = of_a.system.plant.circuit.events.keys() & of_b.system.plant.circuit.events.keys()
    return all(definition(event, a, of_a) == definition(event, b, of_b) for event in events)


def works_whenever(better: Plant, worse: Plant) -> bool:
    """Whether `better` works in every state of the units in which `worse` does.

    That is so exactly if an extra event z has no effect on "worse and (better or z)".
    """
    both = Circuit()
    root = both.all_of(_copied(worse, both), both.any_of(_copied(better, both), both.event(_EXTRA_EVENT)))
    try:
        return _EXTRA_EVENT not in structure(both, root).events.values()
    except ProjectError:  # too tangled to prove
        return False


def _copied(plant: Plant, into: Circuit) -> int:
    nodes = {NEVER: NEVER, ALWAYS: ALWAYS} | {node: into.event(name) for name, node in plant.circuit.events.items()}
    for node, gate in plant.circuit.gates.items():
        nodes[node] = into.at_least(gate.needs, [nodes[each] for each in gate.inputs])
    return nodes[plant.root]
