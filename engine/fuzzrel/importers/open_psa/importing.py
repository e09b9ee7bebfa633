"""Makes a project from a fault tree: its diagram, its components, and notes on what was assumed."""

from fuzzrel.analysis.grid import check_settings
from fuzzrel.core.errors import listing, refusal, suggestion
from fuzzrel.importers.open_psa.definitions import Definition, Definitions
from fuzzrel.importers.open_psa.drawing import drawn
from fuzzrel.importers.open_psa.expressions import Expressions
from fuzzrel.importers.open_psa.logic import Logic
from fuzzrel.modelling.diagram import Block
from fuzzrel.models.probability import Probability
from fuzzrel.project.schema import Analysis, Project
from fuzzrel.structure.circuit import ALWAYS, NEVER

DEFAULT_MISSION_TIME = 8760.0


def top_gates(definitions: Definitions) -> list[Definition]:
    """The gates that no other uses. If all are used there is a cycle, and the first is taken to report it."""
    gates = definitions.gates()
    if not gates:
        raise refusal((), "the files define no gate")
    used = {below for gate in gates for below in definitions.references(gate)}
    return [gate for gate in gates if gate not in used] or gates[:1]


def imported(definitions: Definitions, mission_time: float = DEFAULT_MISSION_TIME, top: str | None = None) -> Project:
    """Its notes say what was assumed."""
    analysis = Analysis().replace(times=(mission_time,), mission_time=mission_time)
    check_settings(analysis)
    gates = {gate.name: gate for gate in (top_gates(definitions) if top is None else definitions.gates())}
    if top is None and len(gates) > 1:
        raise refusal((), f"there are several top gates, {listing(gates)}; say which to take (--top)")
    if top is not None and top not in gates:
        raise refusal((), f'there is no gate "{top}"{suggestion(top, gates)}')
    gate = gates[top or next(iter(gates))]
    expressions = Expressions(definitions, mission_time)
    logic = Logic(definitions, expressions)
    root = logic.node(gate)
    notes = [
        f'Imported from a fault tree: the unreliability is the probability of the gate "{gate.name}".',
        *definitions.notes,
    ]
    if root in (NEVER, ALWAYS):
        notes.append(f"Its house events and constants make it {'certain' if root == NEVER else 'impossible'}.")
        logic.components[gate.name] = Probability(reliability=float(root))
        logic.component_of[gate.name] = gate.name
        root = logic.circuit.event(gate.name)
    diagram = drawn(logic.circuit, root, logic.component_of, logic.names)
    used = {node.component for node in diagram.blocks.values() if isinstance(node, Block)}
    components = {name: component for name, component in logic.components.items() if name in used}
    without_probability = [name for name, component in components.items() if component == Probability()]
    for names, note in (
        (expressions.at_their_mean, "A random deviate is taken at its mean in {}."),
        (expressions.at_mission_only, "A periodic test with repair is worked out for this mission time only, in {}."),
        (without_probability, "No probability is given for {}."),
    ):
        if names:
            notes.append(note.format(listing(names)))
    title = gate.scope[0] if gate.scope else gate.name
    return Project().replace(
        title=title,
        notes="\n".join(notes),
        variables=expressions.variables,
        components=components,
        diagram=diagram,
        analysis=analysis,
    )
