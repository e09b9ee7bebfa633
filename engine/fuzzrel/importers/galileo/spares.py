"""Spare gates as standby sets, which they are if nothing else can take or watch their units."""

from fuzzrel.core.errors import ProblemCollector
from fuzzrel.importers.galileo.tree import SPARE_GATES, BasicEvent, Gate, Tree
from fuzzrel.models.standby.model import MAX_UNITS
from fuzzrel.models.standby.spec import Standby

_DORMANCY_OF_KIND = {"csp": 0.0, "hsp": 1.0}


def standby_sets(tree: Tree) -> dict[str, Standby]:
    """By gate. One whose spares are all hot is left out, as it is an and gate."""
    users: dict[str, list[Gate]] = {}
    for gate in tree.gates.values():
        # To be forced to fail by a dependency is not to be used.
        for name in gate.inputs[:1] if gate.kind == "fdep" else gate.inputs:
            users.setdefault(name, []).append(gate)
    sets = {}
    problems = ProblemCollector()
    for gate in tree.gates.values():
        if gate.kind in SPARE_GATES:
            with problems:
                units = [_own_unit(tree, gate, name, users[name]) for name in gate.inputs]
                dormancies = [_dormancy(gate, spare) for spare in units[1:]]
                if any(dormancy < 1 for dormancy in dormancies):
                    sets[gate.name] = _standby(gate, units, dormancies)
    problems.refuse_if_any()
    return sets


def _own_unit(tree: Tree, gate: Gate, name: str, users: list[Gate]) -> BasicEvent:
    if name not in tree.events:
        raise gate.refusal(f'is a spare gate over the gate "{name}", which is not supported; use basic events')
    for other in users:
        if other is not gate:
            raise gate.refusal(
                f'shares "{name}" with "{other.name}" on {other.place[-1]}; '
                f"shared spares and primaries are not supported"
            )
    return tree.events[name]


def _dormancy(gate: Gate, spare: BasicEvent) -> float:
    """Some programs go by the kind of gate and others by dorm alone, so the two must agree."""
    implied = _DORMANCY_OF_KIND.get(gate.kind)
    if implied is None:
        return spare.attributes.get("dorm", 1.0)
    if spare.attributes.get("dorm", implied) != implied:
        raise gate.refusal(
            f'is a {gate.kind} gate, but its spare "{spare.name}" has dorm={spare.attributes["dorm"]:g}; '
            f"write wsp to use that value, or dorm={implied:g}"
        )
    return implied


def _standby(gate: Gate, units: list[BasicEvent], dormancies: list[float]) -> Standby:
    if len(units) > MAX_UNITS:
        raise gate.refusal(f"is a spare gate with more than the limit of {MAX_UNITS} inputs")
    for unit in units:
        if unit.is_repaired or "prob" in unit.attributes:
            attribute = "repair" if unit.is_repaired else "prob"
            raise gate.refusal(f'has the input "{unit.name}" with {attribute}, which only a hot spare gate can have')
    # The primary never waits, so its own dormancy has no effect.
    dormancy = dormancies[0] if len(set(dormancies)) == 1 else (0.0, *dormancies)
    return Standby(units=gate.inputs, dormancy=dormancy)
