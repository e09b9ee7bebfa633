"""Makes a project from a fault tree: its diagram, its components, and notes on what was assumed."""

from collections.abc import Iterator, Mapping

from fuzzrel.analysis.grid import check_settings
from fuzzrel.core.errors import listing, refusal, suggestion
from fuzzrel.importers.gates.drawing import drawn
from fuzzrel.importers.open_psa.definitions import Definition, Definitions
from fuzzrel.importers.open_psa.expressions import Expressions
from fuzzrel.importers.open_psa.logic import Logic
from fuzzrel.modelling.diagram import Block
from fuzzrel.modelling.values import ExactTime, exact_time
from fuzzrel.models.lifetime import Lifetime
from fuzzrel.models.probability import Probability
from fuzzrel.project.schema import Analysis, Component, Project
from fuzzrel.structure.circuit import ALWAYS, NEVER

DEFAULT_MISSION_TIME = 8760.0
_MAX_HINTS = 3


def top_gates(definitions: Definitions) -> list[Definition]:
    """The gates that no other uses. If all are used there is a cycle, and the first is taken to report it."""
    gates = definitions.gates()
    if not gates:
        raise refusal((), "the files define no gate")
    used = {below for gate in gates for below in definitions.references(gate)}
    return [gate for gate in gates if gate not in used] or gates[:1]


def imported(
    definitions: Definitions,
    mission_time: ExactTime = DEFAULT_MISSION_TIME,
    top: str | None = None,
    repair: bool = False,
) -> Project:
    """Its notes say what was assumed. With `repair`, laws of repair and testing become those of components."""
    analysis = Analysis().replace(times=(mission_time,), mission_time=mission_time)
    check_settings(analysis)
    gates = {gate.name: gate for gate in (top_gates(definitions) if top is None else definitions.gates())}
    if top is None and len(gates) > 1:
        raise refusal((), f"there are several top gates, {listing(gates)}; say which to take (--top)")
    if top is not None and top not in gates:
        raise refusal((), f'there is no gate "{top}"{suggestion(top, gates)}')
    gate = gates[top or next(iter(gates))]
    logic, root = _coherent_logic(definitions, gate, exact_time(mission_time, "h"), repair)
    title = gate.scope[0] if gate.scope else gate.name
    notes = []
    for name, description in ((title, definitions.tree_descriptions.get(title)), (gate.name, gate.description)):
        if description:
            notes.append(f"{name}: {description}")
    notes += definitions.notes
    if root in (NEVER, ALWAYS):
        notes.append(f"House events and constants make the top gate {'certain' if root == NEVER else 'impossible'}.")
        logic.components[gate.name] = Probability(reliability=float(root), description=gate.description)
        logic.component_of[gate.name] = gate.name
        root = logic.circuit.event(gate.name)
    diagram = drawn(logic.circuit, root, logic.component_of)
    used = {node.component for node in diagram.blocks.values() if isinstance(node, Block)}
    components = {name: component for name, component in logic.components.items() if name in used}
    restored = [
        name for name, each in components.items() if isinstance(each, Lifetime) and (each.repair or each.proof_test)
    ]
    measure = "unavailability" if restored else "unreliability"
    notes.insert(0, f'Imported from a fault tree: the {measure} is the probability of the gate "{gate.name}".')
    if restored:
        notes.append(f"Repaired or tested: {listing(restored)}. The reliability and the MTTF leave their repairs out.")
    elif repair:
        notes.append("No event became a repaired or tested component.")
    notes += _assumptions(logic, components)
    return Project().replace(
        title=title,
        notes="\n".join(notes),
        variables=logic.expressions.variables,
        components=components,
        diagram=diagram,
        analysis=analysis,
    )


def _coherent_logic(definitions: Definitions, top: Definition, mission_time: float, repair: bool) -> tuple[Logic, int]:
    """The circuit and its root. Events of probability 0 or 1 become constants only if coherence needs it.

    The negated ones are tried first, and then the rest, which may switch off a branch that holds a negation.
    """
    settled: dict[Definition, bool] = {}
    while True:
        logic = Logic(definitions, Expressions(definitions, mission_time, repair=repair), settled)
        root = logic.node(top)
        negated = logic.negated_events(root)
        if not negated:
            return logic, root
        for events in (list(negated), logic.basic_events()):
            found = {event: logic.expressions.certainty(event) for event in events if event not in settled}
            if certain := {event: occurs for event, occurs in found.items() if occurs is not None}:
                settled = settled | certain
                break
        else:
            event, gate = next(iter(negated.items()))
            cause = f'the tree is not coherent: it needs "{event.name}" not to occur, which a block diagram cannot say'
            raise refusal(gate.place, cause)


def _assumptions(logic: Logic, components: Mapping[str, Component]) -> Iterator[str]:
    """A note for each thing that the user must know, or must still do."""
    expressions, definitions = logic.expressions, logic.definitions
    empty = [name for name, each in components.items() if each.without_display_options() == Probability()]
    undeclared = [name for name in empty if name in definitions.undeclared]
    for names, note in (
        (undeclared, "Used, but defined in none of the files: {}. Give each a probability before the analysis."),
        (
            [name for name in empty if name not in definitions.undeclared],
            "No probability is given for {}. Give each one before the analysis.",
        ),
        (
            [f"{event.name} = {occurs:d}" for event, occurs in logic.settled.items()],
            "To make the tree coherent, events of probability 0 or 1 are taken as constants, and have no block: {}.",
        ),
        (expressions.converted, "Converted to hours: {}. A time or a rate with no unit is taken to be in hours."),
        (expressions.at_their_mean, "A random deviate is taken at its mean in {}."),
        (
            expressions.histograms,
            "A histogram is read as SCRAM reads it, with each bin's second number as its weight; the Open-PSA "
            "specification takes that number as the value. The mean used is {}.",
        ),
        (expressions.at_mission_only, "A periodic test with repair is worked out for this mission time only, in {}."),
    ):
        if names:
            yield note.format(listing(names))
    for reason in dict.fromkeys(expressions.not_repaired.values()):
        kept = [name for name, why in expressions.not_repaired.items() if why == reason]
        yield f"Kept as a probability, with no repair or test of its own, because {reason}: {listing(kept)}."
    if len(undeclared) <= _MAX_HINTS:
        # A few undeclared names are likely to be misspelt, and many to be a missing file.
        for name in undeclared:
            if hint := suggestion(name, [known for known in definitions.names() if known != name]):
                yield f'"{name}" may be misspelt{hint}'
