"""The first steps of the automatic layout, which decide what stands in which column.

Series and parallel parts are reduced to single boxes. What remains is put in layers, as in Sugiyama's method:
cycles are broken, each box goes in the layer of its longest path from `in`, and long links get dummy boxes.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise

from fuzzrel.modelling.diagram import IN, OUT, Diagram, arrows

_DUMMY_HEIGHT = 40
_MAX_DUMMIES = 20_000
_MAX_REDUCTION_PASSES = 200


@dataclass(eq=False, slots=True)
class Box:
    """A block, a dummy that keeps room for a long link, or a row or column of boxes."""

    width: float
    height: float
    index: int
    """Its place in the diagram's own order, which settles ties."""
    name: str | None = None
    parts: Sequence["Box"] = ()
    is_row: bool = False


class BoxGraph:
    """The diagram as an acyclic graph of boxes. `widths` has the terminals first, and then every block."""

    def __init__(self, diagram: Diagram, widths: Mapping[str, float], height: float) -> None:
        boxes = {name: Box(width, height, index, name) for index, (name, width) in enumerate(widths.items())}
        self.source = boxes[IN]
        self.sink = boxes[OUT]
        self.successors: dict[Box, dict[Box, None]] = {box: {} for box in boxes.values()}
        self.predecessors: dict[Box, dict[Box, None]] = {box: {} for box in boxes.values()}
        for a, b in _acyclic_arrows(diagram, list(boxes)):
            self._link(boxes[a], boxes[b])
        self.bridges: dict[Box, list[Box]] = {}
        """Blocks that join two branches both ways, with their two ends. Each stands between them, in their column."""
        two_way = {(a, b) for a, b, both in diagram.links if both}
        for box in boxes.values():
            if self.successors[box] or len(self.predecessors[box]) != 2 or box is self.sink:
                continue
            ends = list(self.predecessors[box])
            if all((box.name, end.name) in two_way or (end.name, box.name) in two_way for end in ends):
                self.bridges[box] = ends
                for end in ends:
                    self._unlink(end, box)

    def _link(self, a: Box, b: Box) -> None:
        self.successors[a][b] = None
        self.predecessors[b][a] = None

    def _unlink(self, a: Box, b: Box) -> None:
        del self.successors[a][b]
        del self.predecessors[b][a]

    def _add(self, box: Box) -> None:
        self.successors[box] = {}
        self.predecessors[box] = {}

    def reduce_series_and_parallel(self) -> None:
        fixed = {self.source, self.sink, *self.bridges, *chain(*self.bridges.values())}
        for _ in range(_MAX_REDUCTION_PASSES):
            size = len(self.successors)
            self._reduce_series(fixed)
            self._reduce_parallel(fixed)
            if len(self.successors) == size:
                return

    def _reduce_series(self, fixed: set[Box]) -> None:
        next_of = {}
        for box, successors in self.successors.items():
            if len(successors) == 1 and box not in fixed:
                (successor,) = successors
                if len(self.predecessors[successor]) == 1 and successor not in fixed:
                    next_of[box] = successor
        followers = set(next_of.values())
        for start in next_of:
            if start not in followers:
                row = [start]
                while row[-1] in next_of:
                    row.append(next_of[row[-1]])
                self._merge(row, is_row=True)

    def _reduce_parallel(self, fixed: set[Box]) -> None:
        by_neighbours: dict[tuple[frozenset[Box], frozenset[Box]], list[Box]] = defaultdict(list)
        for box, successors in self.successors.items():
            if box not in fixed:
                by_neighbours[frozenset(self.predecessors[box]), frozenset(successors)].append(box)
        for column in by_neighbours.values():
            if len(column) > 1:
                self._merge(sorted(column, key=lambda box: box.index), is_row=False)

    def _merge(self, parts: list[Box], is_row: bool) -> None:
        widths = [part.width for part in parts]
        heights = [part.height for part in parts]
        index = min([part.index for part in parts])
        if is_row:
            box = Box(sum(widths), max(heights), index, None, parts, is_row)
        else:
            box = Box(max(widths), sum(heights), index, None, parts, is_row)
        sources = list(self.predecessors[parts[0]])
        targets = list(self.successors[parts[-1]])
        for part in parts:
            for other in self.predecessors.pop(part):
                del self.successors[other][part]
            for other in self.successors.pop(part):
                del self.predecessors[other][part]
        self._add(box)
        for source in sources:
            self._link(source, box)
        for target in targets:
            self._link(box, target)

    def layers(self) -> list[list[Box]]:
        """The boxes of each column, from `in` to `out`. Adds the dummies to the graph."""
        layer_of = self._longest_paths()
        layer_of |= {bridge: max(layer_of[end] for end in ends) for bridge, ends in self.bridges.items()}
        layer_of[self.sink] = 1 + max(layer for box, layer in layer_of.items() if box is not self.sink)
        self._add_dummies(layer_of)
        layers: list[list[Box]] = [[] for _ in range(layer_of[self.sink] + 1)]
        for box in sorted(layer_of, key=lambda box: box.index):
            layers[layer_of[box]].append(box)
        return layers

    def _longest_paths(self) -> dict[Box, int]:
        """The length of the longest path to each box, in Kahn's topological order."""
        waiting = {box: len(predecessors) for box, predecessors in self.predecessors.items()}
        ready = [box for box, count in waiting.items() if not count]
        # A box that nothing feeds still stands to the right of `in`.
        length = {box: 0 if box is self.source else 1 for box in ready}
        for box in ready:
            for successor in self.successors[box]:
                waiting[successor] -= 1
                if not waiting[successor]:
                    length[successor] = 1 + max([length[other] for other in self.predecessors[successor]])
                    ready.append(successor)
        return length

    def _add_dummies(self, layer_of: dict[Box, int]) -> None:
        """A link gets a dummy in each layer that it crosses. Links from the same box share theirs."""
        long_links = [(a, b) for a in self.successors for b in self.successors[a] if layer_of[b] - layer_of[a] > 1]
        if sum(layer_of[b] - layer_of[a] for a, b in long_links) >= _MAX_DUMMIES:
            return
        dummies: dict[tuple[Box, int], Box] = {}
        for a, b in long_links:
            self._unlink(a, b)
            route = [a]
            for layer in range(layer_of[a] + 1, layer_of[b]):
                if (a, layer) not in dummies:
                    dummy = Box(0, _DUMMY_HEIGHT, len(layer_of))
                    dummies[a, layer] = dummy
                    layer_of[dummy] = layer
                    self._add(dummy)
                route.append(dummies[a, layer])
            route.append(b)
            for start, end in pairwise(route):
                self._link(start, end)


def _acyclic_arrows(diagram: Diagram, names: list[str]) -> list[tuple[str, str]]:
    """The links as arrows with no cycle: two-way links point away from `in`, and those that loop back are turned."""
    targets: dict[str, list[str]] = {name: [] for name in names}
    for a, b in arrows(diagram):
        if a in targets and b in targets and a != b and b != IN and a != OUT:
            targets[a].append(b)
    pairs = {(a, b) for a in names for b in targets[a]}
    if any((b, a) in pairs for a, b in pairs):
        found_at = _breadth_first_steps(targets)
        for a, ends in targets.items():
            targets[a] = [b for b in ends if (b, a) not in pairs or found_at.get(a, 0) <= found_at.get(b, 0)]
    # In a depth-first search, only an arrow that closes a cycle ends at a node that finishes later than its start.
    finished_at = _depth_first_finishes(targets)
    return [(a, b) if finished_at[a] > finished_at[b] else (b, a) for a, ends in targets.items() for b in ends]


# Building a networkx graph for these two searches would take longer than the searches do.
def _breadth_first_steps(targets: Mapping[str, list[str]]) -> dict[str, int]:
    found_at, queue = {IN: 0}, [IN]
    for name in queue:
        for target in targets[name]:
            if target not in found_at:
                found_at[target] = len(queue)
                queue.append(target)
    return found_at


def _depth_first_finishes(targets: Mapping[str, list[str]]) -> dict[str, int]:
    finished_at: dict[str, int] = {}
    entered = set()
    stack = list(targets)[::-1]
    while stack:
        name = stack[-1]
        if name in entered:
            finished_at.setdefault(stack.pop(), len(finished_at))
        else:
            entered.add(name)
            stack += [target for target in reversed(targets[name]) if target not in entered]
    return finished_at
