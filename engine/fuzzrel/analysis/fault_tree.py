"""Any diagram as a fault tree, in plain data. A series becomes an OR gate, and parallel paths an AND gate."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fuzzrel.analysis.repeated_subsystems import written_out
from fuzzrel.core.job import checkpoint
from fuzzrel.modelling.diagram import IN, OUT, Junction
from fuzzrel.project.nesting import instances, levels
from fuzzrel.project.schema import Project
from fuzzrel.structure.circuit import ALWAYS
from fuzzrel.structure.modules import post_order
from fuzzrel.structure.network import check_nesting, network
from fuzzrel.structure.readable import ReadableCircuit


class Event(NamedTuple):
    """A gate, which occurs when `needs` of its inputs do, or a basic event, which has no inputs."""

    name: str
    description: str = ""
    needs: int = 0
    inputs: tuple[int, ...] = ()
    unit: str = ""
    """Of a basic event: the unit or the common cause. All that have the same are one event."""
    path: str = ""
    """The block or junction that it stands for, if any."""


@dataclass(frozen=True)
class FaultTree:
    """Each event comes after its inputs, and the top event is last. It is empty if the system cannot fail."""

    events: tuple[Event, ...]

    @property
    def top(self) -> int:
        return len(self.events) - 1

    @cached_property
    def parent(self) -> dict[int, int]:
        """The gate under which each event is drawn in full: the nearest to the top. In the order of the levels."""
        parent: dict[int, int] = {}
        pending = [self.top] if self.events else []
        for gate in pending:
            for child in self.events[gate].inputs:
                if child not in parent:
                    parent[child] = gate
                    pending.append(child)
        return parent

    @cached_property
    def repeated_units(self) -> set[str]:
        uses = Counter(self.events[child].unit for event in self.events for child in event.inputs)
        return {unit for unit, count in uses.items() if unit and count > 1}


def fault_tree(project: Project) -> FaultTree:
    """Subsystems and imported gates keep their names. Other gates are numbered from the top."""
    check_nesting(project)
    return _Builder(written_out(project)).tree()


def _in_words(gate: Event, tree: FaultTree) -> str:
    """`Pump or Valve`, for a small AND or OR gate whose inputs have names of their own."""
    names = [tree.events[child].name for child in gate.inputs]
    if len(names) > 3 or not all(names) or 1 < gate.needs < len(names):
        return ""
    return (" or " if gate.needs == 1 else " and ").join(names)


class _Builder:
    def __init__(self, project: Project) -> None:
        self.project, self.net = project, network(project)
        self.cause_of = {unit: name for name, cause in project.common_causes.items() for unit in cause.units}
        self.events: list[Event] = []
        self.numbers: dict[Event, int] = {}
        self.named: dict[str, Event] = {}
        self.starts: dict[str, str] = {}
        """These two are by the node at which a subsystem or an imported gate ends."""
        diagrams = levels(project)
        for prefix, level in instances(project):
            if level is not None:
                description = project.components[level].description or f"{level} fails"
                self.named[prefix + OUT] = Event(prefix[:-1], description, path=prefix[:-1])
                self.starts[prefix + OUT] = prefix + IN
            for name, node in diagrams[level].blocks.items():
                if isinstance(node, Junction) and node.gate:
                    self.named[prefix + name] = Event(prefix + node.gate, node.description, path=prefix + name)
                    start = prefix + (node.gate_start or IN)
                    # A subsystem is no node itself, but starts at its own `in`.
                    self.starts[prefix + name] = start if start in self.net.graph else f"{start}/{IN}"

    def tree(self) -> FaultTree:
        readable = ReadableCircuit(self.net, self.starts)
        if readable.root == ALWAYS:
            return FaultTree(())
        events = readable.circuit.events
        number = {node: self.block(path) for path, node in events.items() if path in self.net.unit_at}
        for end, root in readable.parts.items():
            number[events[end]] = self.gate_named(self.named[end], self.gates(readable, root, number))
        top = self.gates(readable, readable.root, number)
        if not (top.inputs and top.name):
            top = top if not top.name else Event("", needs=1, inputs=(self.add(top),))
            top = top._replace(name="System", description="The system fails")
        return self.finished(self.add(top))

    def add(self, event: Event) -> int:
        if event not in self.numbers:
            self.numbers[event] = len(self.events)
            self.events.append(event)
        return self.numbers[event]

    def block(self, path: str) -> int:
        unit = self.net.unit_at[path]
        component = self.net.component_of[unit]
        description = self.project.components[component].description or (component if component != unit else "")
        if quantity := self.net.quantity_of.get(unit):
            description = f"Any of {quantity:,} × {description or component}"
        if unit not in self.cause_of:
            return self.add(Event(unit, description, unit=unit, path=path))
        own = self.add(Event(unit, "Fails independently", unit=unit, path=path))
        common = self.add(Event(self.cause_of[unit], "Common cause", unit=self.cause_of[unit]))
        return self.add(Event(unit, description, 1, (own, common), path=path))

    def gates(self, readable: ReadableCircuit, root: int, number: dict[int, int]) -> Event:
        """Adds what is below `root`, and returns its event. If k of n must work, then n − k + 1 must fail."""
        checkpoint()
        gates = readable.tidied(root)
        own: dict[int, int] = {}
        for node in post_order(gates, root):
            if node not in gates:
                own[node] = number[node]
                continue
            inputs = tuple(own[child] for child in gates[node].inputs)
            gate = Event("", needs=len(inputs) - gates[node].needs + 1, inputs=inputs)
            own[node] = inputs[0] if len(inputs) == 1 else self.add(gate)
        return self.events[own[root]]

    def gate_named(self, name: Event, event: Event) -> int:
        if event.name:
            return self.add(name._replace(needs=1, inputs=(self.add(event),)))
        return self.add(name._replace(needs=event.needs, inputs=event.inputs))

    def finished(self, top: int) -> FaultTree:
        """Only what is below the top, with a name for every gate."""
        whole = FaultTree(tuple(self.events[: top + 1]))
        number = {old: new for new, old in enumerate(sorted([top, *whole.parent]))}
        taken = {event.name for event in whole.events}
        names = (name for i in range(1, 2 * len(whole.events)) if (name := f"G{i}") not in taken)
        events = {}
        for old in [top, *whole.parent]:
            event = whole.events[old]
            inputs = tuple(number[child] for child in event.inputs)
            if not event.name:
                event = event._replace(name=next(names), description=_in_words(event, whole))
            events[old] = event._replace(inputs=inputs)
        return FaultTree(tuple(events[old] for old in number))
