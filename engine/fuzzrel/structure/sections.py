"""Splits a structure into its sections in series, and finds the events that can change places in one."""

from collections.abc import Container, Iterator, Sequence

import numpy as np

from fuzzrel.core.arrays import Indices
from fuzzrel.core.job import checkpoint
from fuzzrel.structure.bdd import Bdd, BddLevel
from fuzzrel.structure.circuit import ALWAYS, NEVER
from fuzzrel.structure.function import Module, Structure

_PRIME = 2**31 - 1
_TRIALS = 3


def series_sections(whole: Structure) -> list[Structure]:
    """Structures that share no event, and that must all work. An event that alone stops the system is one of them."""
    if whole.root in (NEVER, ALWAYS):
        return [whole]
    sections, pending = [], [whole.root]
    while pending:
        checkpoint()
        node = pending.pop()
        if node in whole.events:
            sections.append(Structure({node: whole.events[node]}, {}, node))
            continue
        module = whole.modules[node]
        vital = _vital_variables(module.bdd)
        pending += [child for variable, child in module.inputs.items() if variable in vital]
        if len(vital) < len(module.inputs):
            rest = _restricted(module, module.inputs.keys() - vital)
            sections += [_below(whole, node, _restricted(rest, piece)) for piece in _pieces(rest.bdd)]
    return sections


def _vital_variables(bdd: Bdd) -> set[int]:
    """Those whose failure alone makes the diagram fail."""
    variables = [level.variable for level in bdd.levels]
    if not bdd.low[2:].any():
        return set(variables)
    given = bdd.conditionals(dict.fromkeys(variables, (1.0, 0.0)))
    return {variable for variable in variables if given[variable].r_if_failed == 0}


def _restricted(module: Module, kept: Container[int]) -> Module:
    """The module when all its other variables work. It must be an AND of the kept variables' part and the others'."""
    bdd, levels = module.bdd, list[BddLevel]()
    number = np.arange(len(bdd))
    high, low, count = [bdd.high[:2]], [bdd.low[:2]], 2
    for variable, start, stop in bdd.levels:
        if variable not in kept:
            number[start:stop] = number[bdd.high[start:stop]]
            continue
        high.append(number[bdd.high[start:stop]])
        low.append(number[bdd.low[start:stop]])
        levels.append(BddLevel(variable, count, count + stop - start))
        number[start:stop] = np.arange(count, count + stop - start)
        count += stop - start
    inputs = {level.variable: module.inputs[level.variable] for level in levels}
    return Module(Bdd(np.concatenate(high), np.concatenate(low), tuple(levels)), inputs)


def _pieces(bdd: Bdd) -> Iterator[set[int]]:
    """The variables between those nodes through which every path to "works" passes."""
    piece, lowest_reached = set[int](), len(bdd) - 1
    for variable, start, stop in reversed(bdd.levels):
        if piece and lowest_reached == start == stop - 1:
            yield piece
            piece = set()
        piece.add(variable)
        children = np.concatenate([bdd.high[start:stop], bdd.low[start:stop]])
        lowest_reached = min(lowest_reached, int(children[children > 0].min()))
    yield piece


def _below(whole: Structure, root: int, top: Module) -> Structure:
    """`top`, with the modules and events of the whole structure that are its inputs."""
    events, modules, pending = {}, {root: top}, list(top.inputs.values())
    while pending:
        node = pending.pop()
        if node in whole.events:
            events[node] = whole.events[node]
        else:
            modules[node] = whole.modules[node]
            pending += modules[node].inputs.values()
    return Structure(events, dict(reversed(modules.items())), root)


def interchangeable(structure: Structure, candidates: Sequence[str]) -> list[list[str]]:
    """The candidates in groups, within each of which the structure depends only on how many work.

    Two events can change places if the reliability polynomial stays the same when they do. It is compared at random
    points modulo a prime, where nothing is rounded and so no difference is too small to be seen.
    """
    random = np.random.default_rng(0)
    point = {event: random.integers(_PRIME, size=(1, _TRIALS)) for event in structure.events.values()}
    groups, left = [], list(candidates)
    while len(left) > 1:
        checkpoint()
        # In row i, the first event has changed places with event i.
        values = {event: np.repeat(value, len(left), axis=0) for event, value in point.items()}
        for row, event in enumerate(left):
            values[left[0]][row], values[event][row] = point[event][0], point[left[0]][0]
        polynomial = _modulo_prime(structure, values)
        is_same = dict(zip(left, (polynomial == polynomial[0]).all(axis=1), strict=True))
        groups.append([event for event in left if is_same[event]])
        left = [event for event in left if not is_same[event]]
    return [*groups, left] if left else groups


def _modulo_prime(structure: Structure, of_event: dict[str, Indices]) -> Indices:
    of_node = {node: of_event[event] for node, event in structure.events.items()}
    shape = next(iter(of_event.values())).shape
    for node, (bdd, inputs) in structure.modules.items():
        values = np.zeros((len(bdd), *shape), dtype=np.intp)
        values[1] = 1
        for variable, start, stop in bdd.levels:
            high, low = values[bdd.high[start:stop]], values[bdd.low[start:stop]]
            values[start:stop] = (low + of_node[inputs[variable]] * (high - low)) % _PRIME
        of_node[node] = values[-1]
    return of_node[structure.root]
