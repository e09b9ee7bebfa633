"""Builds the decision diagram of one module, trying several orders of its variables in ever more memory."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from fuzzrel.core.job import checkpoint
from fuzzrel.structure.bdd import Bdd, export
from fuzzrel.structure.circuit import Gate
from fuzzrel.structure.limits import MAX_KEPT_NODES, MAX_NODES, too_hard
from fuzzrel.structure.modules import bottom_up

# The room for nodes, and how many of the most promising orders get it.
_ROUNDS = ((1 << 13, 1), (1 << 18, 4), (1 << 21, 3), (MAX_NODES, 1))
_MESHED = 3
"""With more gates than this to each input, the module is a network that was eliminated node by node."""

Order = tuple[int, ...]


@lru_cache(maxsize=256)
def build_bdd(size: int, gates: tuple[Gate, ...]) -> tuple[Bdd, Order]:
    """The diagram of the last gate, and the input at each of its levels. Inputs count from 0, gates from `size`."""
    reached: dict[Order, int] = {}
    for room, tries in _ROUNDS:
        orders = sorted(reached, key=lambda order: -reached[order]) if len(reached) > 1 else _orders(size, gates)
        for _, order in zip(range(tries), orders, strict=False):
            if isinstance(result := _attempt(order, gates, room), Bdd):
                return result, order
            reached[order] = result
    raise too_hard()


def _orders(size: int, listed: Sequence[Gate]) -> Iterator[Order]:
    """Depth first: as drawn, the most shared first, and the heaviest first. A network goes from `out` to `in`."""
    gates, uses = dict(enumerate(listed, size)), Counter(node for gate in listed for node in gate.inputs)
    weights = [1.0] * size
    for gate in listed:
        weights.append(sum(weights[node] for node in gate.inputs))

    def depth_first(key: Callable[[int], object]) -> Order:
        arranged = {node: Gate(needs, tuple(sorted(inputs, key=key))) for node, (needs, inputs) in gates.items()}  # type: ignore[arg-type]
        return tuple(node for node in bottom_up(arranged, max(gates)) if node < size)

    sweep, is_meshed = tuple(reversed(range(size))), len(listed) > _MESHED * size
    yield sweep if is_meshed else depth_first(lambda node: 0)
    if is_meshed:
        yield depth_first(lambda node: 0)[::-1]
    yield depth_first(lambda node: (-uses[node], weights[node]))
    yield depth_first(lambda node: (-weights[node], -uses[node]))
    yield sweep


def _attempt(order: Order, gates: Sequence[Gate], room: int) -> Bdd | int:
    """The diagram or, if the room ran out, how many gates were built."""
    size = len(order)
    if 2 * size > room:
        return 0
    # One operation cannot be interrupted, and with too small a cache it repeats its work without end.
    manager = BDDManager(room, min(2 * room, MAX_NODES), 1)
    manager.add_vars(size)
    built = {node: manager.var(level) for level, node in enumerate(order)}
    uses = Counter(node for gate in gates for node in gate.inputs)
    for done, (needs, inputs) in enumerate(gates):
        # With the deepest first, each step only adds to the top of what is already built.
        operands = sorted((built[node] for node in inputs), key=lambda f: f.node_level() or 0, reverse=True)
        try:
            built[size + done] = _vote(manager, needs, operands, int(0.85 * room))
        except DDMemoryError:
            return done
        for node in inputs:
            uses[node] -= 1
            if not uses[node]:
                del built[node]
    result = built[size + len(gates) - 1]
    if result.node_count() > MAX_KEPT_NODES:
        raise too_hard()
    return export(result, manager.false(), manager.true())


def _vote(manager: BDDManager, needs: int, operands: list[BDDFunction], most_nodes: int) -> BDDFunction:
    """at_least[k] holds when k of the operands so far do; only the counts that can still matter are kept up."""
    at_least = [manager.true(), *[manager.false()] * needs]
    for done, operand in enumerate(operands, 1):
        checkpoint()
        for k in range(min(done, needs), max(0, needs - (len(operands) - done) - 1), -1):
            at_least[k] = operand.ite(at_least[k - 1], at_least[k])
        if manager.approx_num_inner_nodes() > most_nodes:
            raise DDMemoryError
    return at_least[needs]
