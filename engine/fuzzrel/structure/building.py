"""Builds the decision diagram of one module, racing several orders of its variables."""

from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from functools import lru_cache
from heapq import heappop, heappush

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from fuzzrel.job import checkpoint
from fuzzrel.structure.circuit import Gate
from fuzzrel.structure.decision import Decision, export
from fuzzrel.structure.limits import MOST_KEPT_NODES, MOST_NODES, too_hard
from fuzzrel.structure.modules import bottom_up

_SMALL = 12
_HEAD_START = 20_000

Attempt = Generator[int, None, Decision]
"""Yields the work done so far, counted in nodes."""


@lru_cache(maxsize=256)
def decide(size: int, gates: tuple[Gate, ...]) -> tuple[Decision, tuple[int, ...]]:
    """The diagram of the last gate, and the input at each of its levels. Inputs count from 0, gates from `size`."""
    orders = _orders(size, dict(enumerate(gates, size)))
    racing: list[tuple[int, int, tuple[int, ...], Attempt]] = []
    entered = 0
    while True:
        checkpoint()
        # Another order enters only once the earlier ones have proved costly.
        if (not racing or racing[0][0] > _HEAD_START) and (order := next(orders, None)):
            heappush(racing, (0, entered, order, _attempt(order, gates)))
            entered += 1
        if not racing:
            raise too_hard()
        _, number, order, attempt = heappop(racing)
        try:
            heappush(racing, (next(attempt), number, order, attempt))
        except StopIteration as finish:
            return finish.value, order
        except DDMemoryError:
            pass


def _orders(size: int, gates: dict[int, Gate]) -> Iterator[tuple[int, ...]]:
    root = max(gates)
    yield tuple(node for node in bottom_up(gates, root) if node < size)
    yield tuple(reversed(range(size)))


def _attempt(order: Sequence[int], gates: Sequence[Gate]) -> Attempt:
    size = len(order)
    manager = BDDManager(MOST_NODES if size > _SMALL else 1 << 16, 1 << (18 if size > _SMALL and gates[1:] else 10), 1)
    manager.add_vars(size)
    built = {node: manager.var(level) for level, node in enumerate(order)}
    uses = Counter(node for gate in gates for node in gate.inputs)
    for number, (needs, inputs) in enumerate(gates, size):
        # With the deepest first, each step only adds to the top of what is already built.
        operands = sorted((built[node] for node in inputs), key=lambda f: f.node_level() or 0, reverse=True)
        built[number] = yield from _vote(manager, needs, operands)
        for node in inputs:
            uses[node] -= 1
            if not uses[node]:
                del built[node]
    result = built[size + len(gates) - 1]
    if result.node_count() > MOST_KEPT_NODES:
        raise DDMemoryError
    return export(result, manager.false(), manager.true())


def _vote(manager: BDDManager, needs: int, operands: list[BDDFunction]) -> Generator[int, None, BDDFunction]:
    """at_least[k] holds when k of the operands so far do; only the counts that can still matter are kept up."""
    at_least = [manager.true(), *[manager.false()] * needs]
    for done, operand in enumerate(operands, 1):
        for k in range(min(done, needs), max(0, needs - (len(operands) - done) - 1), -1):
            at_least[k] = operand.ite(at_least[k - 1], at_least[k])
        yield manager.approx_num_inner_nodes()
    return at_least[needs]
