"""Where blocks stand: series in rows, parallels in columns, and whatever is neither in layers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count, pairwise
from statistics import fmean, median

from fuzzrel.modelling.diagram import IN, OUT, Diagram, Junction, Position, arrows

GRID = 10
PITCH_X, PITCH_Y = 170, 80
_JUNCTION_PITCH, _TERMINAL_PITCH = 90, 90
_LINK_LANE = 40
_MAX_LANES = 20_000
_FARTHEST = 1e7


def snap(x: float) -> float:
    return float(round(x / GRID) * GRID)


def positions(diagram: Diagram) -> dict[str, Position]:
    """The centre of every block and terminal. Blocks that have a position keep it."""
    spots = {
        name: (min(max(node.position[0], -_FARTHEST), _FARTHEST), min(max(node.position[1], -_FARTHEST), _FARTHEST))
        for name, node in diagram.blocks.items()
        if node.position
    }
    if not spots:
        return _Layout(diagram).positions() if diagram.blocks else {IN: (0, 0), OUT: (3 * PITCH_X, 0)}
    sources: dict[str, list[str]] = defaultdict(list)
    targets: dict[str, list[str]] = defaultdict(list)
    for a, b in arrows(diagram):
        targets[a].append(b)
        sources[b].append(a)
    if len(spots) < len(diagram.blocks):
        _fit_in(diagram, spots, sources, targets)
    reach = (PITCH_X + _TERMINAL_PITCH) / 2
    xs = [x for x, _ in spots.values()]
    for terminal, x, near in ((IN, min(xs) - reach, targets[IN]), (OUT, max(xs) + reach, sources[OUT])):
        ys = [spots[name][1] for name in near if name in spots] or [y for _, y in spots.values()]
        spots[terminal] = x, snap((min(ys) + max(ys)) / 2)
    return spots


def _fit_in(
    diagram: Diagram, spots: dict[str, Position], sources: dict[str, list[str]], targets: dict[str, list[str]]
) -> None:
    """Each block without a position takes the first free place at or below where its neighbours point."""
    taken: dict[tuple[float, float], list[Position]] = defaultdict(list)
    for x, y in spots.values():
        taken[x // PITCH_X, y // PITCH_Y].append((x, y))

    def is_free(x: float, y: float) -> bool:
        near = (spot for i in (-1, 0, 1) for j in (-1, 0, 1) for spot in taken[x // PITCH_X + i, y // PITCH_Y + j])
        return not any(abs(x - a) < PITCH_X - 20 and abs(y - b) < PITCH_Y - 10 for a, b in near)

    first = min(spots.values())
    for name in [name for name in diagram.blocks if name not in spots]:
        before, after = ([spots[other] for other in side[name] if other in spots] for side in (sources, targets))
        x = max(before)[0] + PITCH_X if before else min(after)[0] - PITCH_X if after else first[0]
        nearest = min((side for side in (before, after) if side), key=len, default=[first])
        y = snap(median(y for _, y in nearest))
        while not is_free(x, y):
            y += GRID
        spots[name] = x, y
        taken[x // PITCH_X, y // PITCH_Y].append((x, y))


@dataclass(eq=False)
class _Box:
    """A block, a lane for a long link, or a row or column of boxes."""

    width: float
    height: float
    rank: int
    name: str | None = None
    parts: Sequence["_Box"] = ()
    is_row: bool = False


class _Layout:
    def __init__(self, diagram: Diagram) -> None:
        widths = {IN: _TERMINAL_PITCH, OUT: _TERMINAL_PITCH}
        widths |= {n: _JUNCTION_PITCH if isinstance(node, Junction) else PITCH_X for n, node in diagram.blocks.items()}
        boxes = {name: _Box(width, PITCH_Y, rank, name) for rank, (name, width) in enumerate(widths.items())}
        self.first, self.last = boxes[IN], boxes[OUT]
        self.after: dict[_Box, dict[_Box, None]] = {box: {} for box in boxes.values()}
        self.before: dict[_Box, dict[_Box, None]] = {box: {} for box in boxes.values()}
        pairs = _forwards(diagram, list(boxes))
        for a, b in pairs:
            self.link(boxes[a], boxes[b])
        two_way = {(a, b) for a, b, both in diagram.links if both}
        self.ties: dict[_Box, list[_Box]] = {}
        """Blocks that join two branches both ways. Each stands between them, in their column."""
        for name, box in boxes.items():
            ends = list(self.before[box])
            is_two_way = all((name, end.name) in two_way or (end.name, name) in two_way for end in ends)
            if len(ends) == 2 and is_two_way and not self.after[box] and name != OUT:
                self.ties[box] = ends
                for end in ends:
                    del self.after[end][box], self.before[box][end]

    def link(self, a: _Box, b: _Box) -> None:
        self.after[a][b] = self.before[b][a] = None

    def merge(self, parts: list[_Box], is_row: bool) -> _Box:
        along, across = (sum, max) if is_row else (max, sum)
        width, height = along([part.width for part in parts]), across([part.height for part in parts])
        box = _Box(width, height, min(part.rank for part in parts), None, parts, is_row)
        sources, targets = list(self.before[parts[0]]), list(self.after[parts[-1]])
        for part in parts:
            for other in self.before.pop(part):
                self.after.get(other, {}).pop(part, None)
            for other in self.after.pop(part):
                self.before.get(other, {}).pop(part, None)
        self.before[box], self.after[box] = {}, {}
        for source in sources:
            self.link(source, box)
        for target in targets:
            self.link(box, target)
        return box

    def reduce(self) -> None:
        fixed = {self.first, self.last, *self.ties, *chain(*self.ties.values())}

        def follower(box: _Box) -> _Box | None:
            only = next(iter(self.after[box])) if len(self.after[box]) == 1 and box not in fixed else None
            return only if only and only not in fixed and len(self.before[only]) == 1 else None

        for _ in range(200):
            size = len(self.after)
            next_of = {box: other for box in self.after if (other := follower(box))}
            followers = set(next_of.values())
            for start in [box for box in next_of if box not in followers]:
                row = [start]
                while row[-1] in next_of:
                    row.append(next_of[row[-1]])
                self.merge(row, is_row=True)
            twins: dict[tuple[frozenset[_Box], frozenset[_Box]], list[_Box]] = defaultdict(list)
            for box in self.after:
                if box not in fixed:
                    twins[frozenset(self.before[box]), frozenset(self.after[box])].append(box)
            for column in twins.values():
                if column[1:]:
                    self.merge(sorted(column, key=lambda box: box.rank), is_row=False)
            if len(self.after) == size:
                return

    def layers(self) -> list[list[_Box]]:
        waiting = {box: len(sources) for box, sources in self.before.items()}
        ready = [box for box, left in waiting.items() if not left]
        depth = {box: int(box is not self.first) for box in ready}
        for box in ready:
            for other in self.after[box]:
                depth[other] = max(depth.get(other, 0), depth[box] + 1)
                waiting[other] -= 1
                if not waiting[other]:
                    ready.append(other)
        depth.update({tie: max(depth[end] for end in ends) for tie, ends in self.ties.items()})
        depth[self.last] = 1 + max(level for box, level in depth.items() if box is not self.last)
        long = [(a, b) for a in self.after for b in self.after[a] if depth[b] - depth[a] > 1]
        if sum(depth[b] - depth[a] for a, b in long) < _MAX_LANES:
            lanes: dict[tuple[_Box, int], _Box] = {}
            for a, b in long:
                del self.after[a][b], self.before[b][a]
                for level in range(depth[a] + 1, depth[b]):
                    if (a, level) not in lanes:
                        lane = lanes[a, level] = _Box(0, _LINK_LANE, len(depth))
                        depth[lane], self.after[lane], self.before[lane] = level, {}, {}
                for pair in pairwise([a, *(lanes[a, level] for level in range(depth[a] + 1, depth[b])), b]):
                    self.link(*pair)
        layers: list[list[_Box]] = [[] for _ in range(depth[self.last] + 1)]
        for box in sorted(depth, key=lambda box: box.rank):
            layers[depth[box]].append(box)
        return layers

    def positions(self) -> dict[str, Position]:
        self.reduce()
        layers = self.layers()
        y = {box: level for layer in layers for box, level in zip(layer, _stack(layer, [0] * len(layer)), strict=True)}
        both = {box: {**self.before[box], **self.after[box]} for box in y}
        tallest = max(range(len(layers)), key=lambda i: sum(box.height for box in layers[i]))
        sweeps = [(self.before, layers), (self.after, layers[::-1]), (self.before, layers), (both, layers[::-1])]
        # The tallest layer cannot give way, so in the end the others line up with it.
        for near, order in (*sweeps, (self.before, layers[tallest + 1 :]), (self.after, layers[:tallest][::-1])):
            for layer in order:
                wish = {box: fmean([y[other] for other in near[box]]) if near[box] else y[box] for box in layer}
                for tie in self.ties.keys() & wish.keys():
                    wish[tie] = fmean([wish.get(end, y[end]) for end in self.ties[tie]])
                layer.sort(key=lambda box: (not both[box] and box not in self.ties, round(wish[box])))
                y.update(zip(layer, _stack(layer, [wish[box] for box in layer]), strict=True))
        pending, x = [], -_TERMINAL_PITCH / 2
        for layer in layers:
            width = max((box.width for box in layer), default=0)
            pending += [(box, x + width / 2, snap(y[box])) for box in layer]
            x += width + (GRID * min(len(layer), 4) if any(len(self.after[box]) > 1 for box in layer[1:]) else 0)
        return dict(_unfold(pending))


def _forwards(diagram: Diagram, names: list[str]) -> list[tuple[str, str]]:
    """The links as arrows with no cycle: two-way links point away from `in`, and those that loop back are turned."""
    near: dict[str, list[str]] = {name: [] for name in names}
    for a, b in arrows(diagram):
        if a in near and b in near and a != b and b != IN and a != OUT:
            near[a].append(b)
    found, queue = {IN: 0}, [IN]
    for name in queue:
        for other in near[name]:
            if other not in found and other != OUT:
                found[other] = len(found)
                queue.append(other)
    pairs = {(a, b) for a in near for b in near[a]}
    ahead = {a: [b for b in near[a] if (b, a) not in pairs or found.get(a, 0) <= found.get(b, 0)] for a in near}
    finished: dict[str, int] = {}
    clock, seen = count(), set()
    for root in names:
        stack = [] if root in seen else [(root, iter(ahead[root]))]
        seen.add(root)
        while stack:
            if (fresh := next((b for b in stack[-1][1] if b not in seen), None)) is None:
                finished[stack.pop()[0]] = next(clock)
            else:
                seen.add(fresh)
                stack.append((fresh, iter(ahead[fresh])))
    return [(a, b) if finished[a] > finished[b] else (b, a) for a in ahead for b in ahead[a]]


def _stack(layer: list[_Box], wishes: Sequence[float]) -> list[float]:
    """The centres nearest to the wishes that keep the order and do not overlap (pool adjacent violators)."""
    offsets, top = [], 0.0
    for box in layer:
        offsets.append(top + box.height / 2)
        top += box.height
    pools: list[tuple[float, int]] = []
    for wish, offset in zip(wishes, offsets, strict=True):
        total, size = wish - offset, 1
        while pools and pools[-1][0] / pools[-1][1] > total / size:
            more, others = pools.pop()
            total, size = total + more, size + others
        pools.append((total, size))
    shifts = [total / size for total, size in pools for _ in range(size)]
    return [shift + offset for shift, offset in zip(shifts, offsets, strict=True)]


def _unfold(pending: list[tuple[_Box, float, float]]) -> Iterator[tuple[str, Position]]:
    while pending:
        box, x, y = pending.pop()
        if box.name is not None:
            yield box.name, (snap(x + 1), snap(y))
        edge = x - box.width / 2 if box.is_row else y - box.height / 2
        for part in box.parts:
            size = part.width if box.is_row else part.height
            pending.append((part, edge + size / 2, y) if box.is_row else (part, x, edge + size / 2))
            edge += size
