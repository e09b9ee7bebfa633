"""Splits a structure into the smallest parts that share no searched unknown with the rest."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from fuzzrel.core.job import checkpoint
from fuzzrel.fuzzy.cuts import FuzzyInput
from fuzzrel.structure.bdd import Bdd, BddLevel
from fuzzrel.structure.function import Module, Structure


class Part(NamedTuple):
    """It stands as the event `name` in a later part, or in the rest of the structure."""

    name: str
    structure: Structure
    unknowns: list[FuzzyInput]


def separate(whole: Structure, unknowns_of: Mapping[str, Collection[FuzzyInput]]) -> tuple[list[Part], Structure]:
    """The parts, inner ones first, and the structure that they leave. `unknowns_of` is by event.

    A part is an event, a module, or some inputs of a series or parallel module, that holds every use of its unknowns.
    The system's R rises with the part's R, so the part's own extremes give those of the system.
    """
    events, modules, parts = dict(whole.events), dict[int, Module](), list[Part]()
    uses = {node: Counter(unknowns_of[name]) for node, name in events.items()}
    all_uses = Counter(unknown for counted in uses.values() for unknown in counted)
    names = set(events.values())
    last_node = max([*events, *whole.modules], default=0)

    def cut_off_if_separate(node: int) -> None:
        if uses[node] and all(count == all_uses[unknown] for unknown, count in uses[node].items()):
            name = f"part {node}"
            while name in names:
                name += "'"
            parts.append(Part(name, _removed(events, modules, node), list(uses[node])))
            events[node], uses[node] = name, Counter()

    def add(node: int, module: Module) -> None:
        modules[node], uses[node] = module, Counter()
        for child in module.inputs.values():
            uses[node].update(uses.pop(child))
        cut_off_if_separate(node)

    for node in whole.events:
        cut_off_if_separate(node)
    for node, module in whole.modules.items():
        checkpoint()
        is_series, is_parallel = (module.bdd.low[2:] == 0).all(), (module.bdd.high[2:] == 1).all()
        groups = _linked(list(module.inputs.values()), uses) if is_series or is_parallel else []
        if len(groups) < 2:
            add(node, module)
            continue
        inputs = []
        for group in groups:
            if len(group) > 1:
                last_node += 1
                add(last_node, chain(group, bool(is_series)))
            inputs.append(last_node if len(group) > 1 else group[0])
        add(node, chain(inputs, bool(is_series)))
    return parts, Structure(events, modules, whole.root)


def _linked(nodes: Sequence[int], uses: Mapping[int, Collection[FuzzyInput]]) -> list[list[int]]:
    """The nodes in groups, such that no two groups have an unknown in common."""
    sets = nx.utils.UnionFind(nodes)
    first_user: dict[FuzzyInput, int] = {}
    for node in nodes:
        for unknown in uses[node]:
            sets.union(node, first_user.setdefault(unknown, node))
    return sorted(sorted(group) for group in sets.to_sets())


def chain(inputs: Sequence[int], is_series: bool) -> Module:
    """The inputs in series or in parallel. Each node leads to the one before it, or to a terminal."""
    count = len(inputs)
    onward = np.array([0, 1, int(is_series), *range(2, count + 1)])
    decided = np.array([0, 1, *[int(not is_series)] * count])
    levels = tuple(BddLevel(variable, variable + 2, variable + 3) for variable in range(count))
    bdd = Bdd(onward, decided, levels) if is_series else Bdd(decided, onward, levels)
    return Module(bdd, dict(enumerate(inputs)))


def _removed(events: dict[int, str], modules: dict[int, Module], root: int) -> Structure:
    """Takes `root` and all below it out of `events` and `modules`."""
    own_events, own_modules, pending = {}, {}, [root]
    while pending:
        node = pending.pop()
        if node in modules:
            own_modules[node] = modules.pop(node)
            pending += own_modules[node].inputs.values()
        else:
            own_events[node] = events.pop(node)
    return Structure(own_events, dict(reversed(own_modules.items())), root)
