"""Builds a module's decision diagram by racing several variable orders, since no one order suits every structure."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial

import numpy as np

from fuzzrel.structure.bdd import Bdd, BddLevel
from fuzzrel.structure.circuit import Gate
from fuzzrel.structure.decision_diagrams import Construction, OutOfNodesError
from fuzzrel.structure.limits import CAPACITIES, too_hard
from fuzzrel.structure.orders import Order, Orders, is_meshed
from fuzzrel.structure.stack import with_stack_for

_HEAD_START = 4000
"""The nodes that the first order may make before any other is tried. Smaller differences count for little."""
_MAX_HANDICAP = 16
_MAX_OVERFLOWS = 3
"""When so many orders have outgrown the last capacity but one, the best of them goes on alone."""


@lru_cache(maxsize=256)
def build_bdd(gates: tuple[Gate, ...], along_flow: Order) -> tuple[Bdd, Order]:
    """The diagram of the last gate, and the input at each of its levels. Gates are numbered after the inputs."""
    input_count = len(along_flow)
    if len(gates) == 1 and gates[0].needs in (1, len(gates[0].inputs)):
        return _chain(input_count, is_series=gates[0].needs > 1), along_flow
    return with_stack_for(input_count, partial(_race, gates, along_flow))


def _race(gates: tuple[Gate, ...], along_flow: Order) -> tuple[Bdd, Order]:
    """The order with the lowest cost takes the next turn, and the first to finish wins."""
    input_count = len(along_flow)
    fewest_nodes: list[int] = []
    racing = [_Attempt(order, gates, input_count, fewest_nodes) for order in _candidates(gates, along_flow)]
    if is_meshed(input_count, len(gates)):
        # The order against the flow nearly always wins here, so it runs alone until it needs much room.
        # The others then get less room to prove themselves in, so that a hopeless mesh is refused soon.
        for attempt in racing[:-1]:
            attempt.nodes = CAPACITIES[-1]
            if len(attempt.capacities) > 2:
                attempt.capacities.remove(CAPACITIES[-2])
        # Starting a large mesh again costs more than setting up the larger room at once.
        racing[-1].capacities = [capacity for capacity in racing[-1].capacities if capacity != CAPACITIES[-3]]
    overflowed: list[_Attempt] = []
    while racing and len(overflowed) < _MAX_OVERFLOWS:
        attempt = min(racing, key=_Attempt.cost)
        budget = max(_HEAD_START, 1.25 * attempt.nodes)
        try:
            if bdd := attempt.advance(budget):
                return bdd, attempt.order()
        except OutOfNodesError:
            if attempt.capacities[0] == CAPACITIES[-1]:
                racing.remove(attempt)
                overflowed.append(attempt)
    racing.clear()
    best = max(overflowed, key=lambda attempt: attempt.step)
    try:
        bdd = best.advance(np.inf)
    except OutOfNodesError:
        raise too_hard() from None
    assert bdd
    return bdd, best.order()


class _Attempt:
    """One order's construction, which starts again with more room whenever it runs out.

    All attempts take the same steps, and share `fewest_nodes`: the least that any of them needed for each step.
    """

    def __init__(
        self, order: Callable[[], Order], gates: Sequence[Gate], input_count: int, fewest_nodes: list[int]
    ) -> None:
        self.order = cache(order)
        self.gates = gates
        self.fewest_nodes = fewest_nodes
        self.capacities = [capacity for capacity in CAPACITIES if capacity >= 16 * (input_count + len(gates))]
        self.capacities = self.capacities if len(self.capacities) > 1 else list(CAPACITIES[-2:])
        self.construction: Construction | None = None
        self.step = -1
        self.nodes = 0

    def cost(self) -> float:
        """The nodes made, times a handicap: how many times more those are than the best order needed to get as far."""
        if self.step < 0:
            return self.nodes
        handicap = (self.nodes + _HEAD_START) / (self.fewest_nodes[self.step] + _HEAD_START)
        return self.nodes * min(handicap, _MAX_HANDICAP)

    def advance(self, budget: float) -> Bdd | None:
        """Goes on until it has made more nodes than the budget, or has the diagram."""
        if self.construction is None:
            self.construction = Construction(self.order(), self.gates, self.capacities[0])
            self.steps = enumerate(self.construction.steps())
        try:
            for step, nodes in self.steps:
                if step == len(self.fewest_nodes):
                    self.fewest_nodes.append(nodes)
                self.fewest_nodes[step] = min(self.fewest_nodes[step], nodes)
                if step > self.step:
                    self.step, self.nodes = step, max(nodes, self.nodes)
                    if nodes > budget and step < self.construction.last_step:
                        return None
        except OutOfNodesError:
            self.construction = None
            self.nodes = max(self.nodes, self.capacities.pop(0))
            raise
        return self.construction.result()


def _candidates(gates: Sequence[Gate], along_flow: Order) -> list[Callable[[], Order]]:
    """The orders, of which the last runs against the flow. None is worked out before its first turn."""
    orders = cache(partial(Orders, len(along_flow), gates))
    heuristics = [
        Orders.most_placed_first,
        Orders.force_reversed,
        Orders.largest_first,
        Orders.force,
        Orders.smallest_first,
    ]

    def order_by(heuristic: Callable[[Orders], Order]) -> Order:
        return heuristic(orders())

    candidates: list[Callable[[], Order]] = [partial(order_by, heuristic) for heuristic in heuristics]
    return [*candidates, lambda: along_flow[::-1]]


def _chain(count: int, *, is_series: bool) -> Bdd:
    """The diagram of a plain AND or OR gate, in which each node leads on to the one below."""
    onwards = np.array([0, 1, int(is_series), *range(2, count + 1)])
    decided = np.array([0, 1] + [int(not is_series)] * count)
    levels = tuple(BddLevel(count - 1 - i, 2 + i, 3 + i) for i in range(count))
    return Bdd(onwards, decided, levels) if is_series else Bdd(decided, onwards, levels)
