"""Makes a project from a Galileo tree: its diagram, its components, and notes on what was assumed."""

from collections.abc import Iterator

import networkx as nx

from fuzzrel.analysis.grid import check_settings
from fuzzrel.core.errors import listing, refusal
from fuzzrel.importers.galileo.logic import Logic
from fuzzrel.importers.galileo.spares import standby_sets
from fuzzrel.importers.galileo.tree import SPARE_GATES, BasicEvent, Tree
from fuzzrel.importers.gates.drawing import drawn
from fuzzrel.modelling.repair import RandomRepair
from fuzzrel.modelling.values import ExactTime
from fuzzrel.models.lifetime import Lifetime
from fuzzrel.models.probability import Probability
from fuzzrel.project.schema import Analysis, Component, Project


def imported(tree: Tree, mission_time: ExactTime, top: str | None = None) -> Project:
    """`top` takes the place of the file's top event."""
    analysis = Analysis().replace(times=(mission_time,), mission_time=mission_time)
    check_settings(analysis)
    top = tree.top if top is None else top
    if top not in tree:
        raise refusal((), f'there is no gate "{top}"{tree.hint(top)}')
    sets = standby_sets(tree)
    logic = Logic(tree, sets)
    if top not in logic.nodes:
        raise tree[top].refusal("cannot be the top event, as it is a dependency or an input of a spare gate")
    used = {top, *nx.descendants(logic.causes, top)}
    used |= {unit for name in used if name in sets for unit in sets[name].units}
    components: dict[str, Component] = {name: _component(event) for name, event in tree.events.items() if name in used}
    components |= {name: standby for name, standby in sets.items() if name in used}
    return Project().replace(
        title=top,
        notes="\n".join(_notes(logic, top, used)),
        components=components,
        diagram=drawn(logic.circuit, logic.nodes[top], {name: name for name in components}),
        analysis=analysis,
    )


def _component(event: BasicEvent) -> Lifetime | Probability:
    if "prob" in event.attributes:
        return Probability(unreliability=event.attributes["prob"])
    repair = RandomRepair(distribution="exponential", rate=event.attributes["repair"]) if event.is_repaired else None
    return Lifetime(distribution="exponential", rate=event.attributes["lambda"], repair=repair)


def _notes(logic: Logic, top: str, used: set[str]) -> Iterator[str]:
    tree = logic.tree
    events = [event for name, event in tree.events.items() if name in used]
    spare_gates = [gate for name, gate in tree.gates.items() if name in used and gate.kind in SPARE_GATES]
    repaired = [event.name for event in events if event.is_repaired]
    measure = "unavailability" if repaired else "unreliability"
    yield f'Imported from a Galileo fault tree: the {measure} is the probability of "{top}".'
    if any("lambda" in event.attributes for event in events):
        yield "The file has no units, so its rates are taken to be per hour."
    no_dormancy = [
        (name, gate.kind)
        for gate in spare_gates
        for name in gate.inputs[1:]
        if "dorm" not in tree.events[name].attributes
    ]
    for names, note in (
        (
            repaired,
            "Repaired: {}. The reliability and the MTTF leave the repairs out. "
            "For the first failure with repairs going on, see the first outage.",
        ),
        (
            [name for name, kind in no_dormancy if kind in ("wsp", "spare")],
            "A warm spare with no dorm is taken to fail as fast while it waits as in use (dorm=1): {}.",
        ),
        (
            [name for name, kind in no_dormancy if kind == "csp"],
            "A cold spare with no dorm is taken not to fail while it waits, though Storm would take dorm=1: {}.",
        ),
        (
            [gate.name for gate in spare_gates if gate.name not in logic.sets],
            "A spare gate whose spares are all hot is drawn as an and gate: {}.",
        ),
        (
            [name for name, gate in logic.dependencies.items() if used.intersection(gate.inputs[1:])],
            "A functional dependency is drawn as its trigger in series with what it makes fail: {}.",
        ),
        (
            [name for name in (*tree.gates, *tree.events) if name not in used and name not in logic.dependencies],
            "Left out, as the top event does not depend on them: {}.",
        ),
    ):
        if names:
            yield note.format(listing(names))
