"""Chooses the variable order of a module's decision diagram, by trying several heuristics in ever more memory."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice

from fuzzrel.structure.bdd import Bdd
from fuzzrel.structure.circuit import Gate
from fuzzrel.structure.decision_diagrams import OutOfNodesError, bdd_in_order
from fuzzrel.structure.limits import MAX_NODES, too_hard
from fuzzrel.structure.modules import post_order

_ROUNDS = ((2**13, 1), (2**18, 4), (2**21, 3), (MAX_NODES, 1))
"""The capacity in nodes, and how many of the most promising orders are tried with it."""
_MESHED_GATES_PER_INPUT = 3
"""With more gates than this to each input, the module is a network that was eliminated node by node."""

Order = tuple[int, ...]


@lru_cache(maxsize=256)
def build_bdd(input_count: int, gates: tuple[Gate, ...]) -> tuple[Bdd, Order]:
    """The diagram of the last gate, and the input at each of its levels. Gates are numbered after the inputs."""
    gates_built: dict[Order, int] = {}
    for capacity, tries in _ROUNDS:
        orders: Iterable[Order]
        if len(gates_built) > 1:
            orders = sorted(gates_built, key=gates_built.__getitem__, reverse=True)
        else:
            orders = _candidate_orders(input_count, gates)
        for order in islice(orders, tries):
            try:
                return bdd_in_order(order, gates, capacity), order
            except OutOfNodesError as error:
                gates_built[order] = error.gates_built
    raise too_hard()


def _candidate_orders(input_count: int, gates: Sequence[Gate]) -> Iterator[Order]:
    """Depth-first orders, and one that runs through a network from `out` back to `in`.

    The depth-first orders take a gate's inputs as drawn, the most used first, or the heaviest first.
    An input weighs 1, and a gate the sum of its inputs' weights.
    """
    uses = Counter(node for gate in gates for node in gate.inputs)
    weights = [1.0] * input_count
    for gate in gates:
        weights.append(sum(weights[node] for node in gate.inputs))

    def depth_first(key: Callable[[int], tuple[float, ...]]) -> Order:
        arranged = {}
        for node, (needs, inputs) in enumerate(gates, input_count):
            arranged[node] = Gate(needs, tuple(sorted(inputs, key=key)))
        root = max(arranged)
        return tuple(node for node in post_order(arranged, root) if node < input_count)

    def as_drawn() -> Order:
        return depth_first(lambda node: ())

    from_out_to_in = tuple(reversed(range(input_count)))
    if len(gates) > _MESHED_GATES_PER_INPUT * input_count:
        yield from_out_to_in
        yield as_drawn()[::-1]
    else:
        yield as_drawn()
    yield depth_first(lambda node: (-uses[node], weights[node]))
    yield depth_first(lambda node: (-weights[node], -uses[node]))
    yield from_out_to_in
