"""Where blocks stand: series in rows, parallels in columns, and whatever is neither in layers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise, permutations
from math import fsum, sqrt
from statistics import median

from fuzzrel.core.job import without_collection
from fuzzrel.editing.layering import Box, BoxGraph
from fuzzrel.editing.wrapping import wrap_branches, wrapped
from fuzzrel.modelling.diagram import IN, OUT, Diagram, Junction, Node, Position, arrows

GRID = 10
PITCH_X, PITCH_Y = 170, 80
_JUNCTION_PITCH, _TERMINAL_PITCH = 90, 90
_MAX_COORDINATE = 1e7
_SHORT_GATE_NAME = 4  # so many characters fit in a junction's room
_MAX_UNWRAPPED_WIDTH = 1700
_MIN_ROW_WIDTH = 1200
_MAX_LINES_TO_NEXT_ROW = 3  # on a page; on screen, scrolling is better than following several
_MAX_LANES = 20


def snap(x: float) -> float:
    return float(round(x / GRID) * GRID)


def is_wide(node: Node) -> bool:
    """Whether it takes a block's room: a junction does if it shows a gate's long name."""
    return not isinstance(node, Junction) or len(node.gate) > _SHORT_GATE_NAME


def positions(diagram: Diagram, page_width: float | None = None) -> dict[str, Position]:
    """The centre of every block and terminal. Blocks that have a position keep it.

    If none has, a long diagram is wrapped into rows: to the page's width, or else to a shape that suits a screen.
    """
    if not diagram.blocks:
        return {IN: (0, 0), OUT: (3 * PITCH_X, 0)}
    centres = {name: _clamped(node.position) for name, node in diagram.blocks.items() if node.position}
    if not centres:
        with without_collection():
            return _automatic_layout(diagram, page_width)
    sources: dict[str, list[str]] = defaultdict(list)
    targets: dict[str, list[str]] = defaultdict(list)
    for a, b in arrows(diagram):
        targets[a].append(b)
        sources[b].append(a)
    if len(centres) < len(diagram.blocks):
        _place_the_rest(diagram, centres, sources, targets)
    margin = (PITCH_X + _TERMINAL_PITCH) / 2
    xs = [x for x, _ in centres.values()]
    centres[IN] = min(xs) - margin, _middle_y(targets[IN], centres)
    centres[OUT] = max(xs) + margin, _middle_y(sources[OUT], centres)
    return centres


def _clamped(position: Position) -> Position:
    x, y = position
    return min(max(x, -_MAX_COORDINATE), _MAX_COORDINATE), min(max(y, -_MAX_COORDINATE), _MAX_COORDINATE)


def _middle_y(names: list[str], centres: dict[str, Position]) -> float:
    """Halfway between the top and the bottom of the named blocks, or of all blocks if none is named."""
    ys = [centres[name][1] for name in names if name in centres]
    if not ys:
        ys = [y for _, y in centres.values()]
    return snap((min(ys) + max(ys)) / 2)


def _place_the_rest(
    diagram: Diagram, centres: dict[str, Position], sources: dict[str, list[str]], targets: dict[str, list[str]]
) -> None:
    """Each block without a position takes the first free place at or below where its neighbours point."""
    by_cell: dict[tuple[float, float], list[Position]] = defaultdict(list)
    for x, y in centres.values():
        by_cell[x // PITCH_X, y // PITCH_Y].append((x, y))

    def is_free(x: float, y: float) -> bool:
        for i in (-1, 0, 1):
            for j in (-1, 0, 1):
                for other_x, other_y in by_cell[x // PITCH_X + i, y // PITCH_Y + j]:
                    if abs(x - other_x) < PITCH_X - 20 and abs(y - other_y) < PITCH_Y - 10:
                        return False
        return True

    leftmost = min(centres.values())
    for name in diagram.blocks:
        if name in centres:
            continue
        before = [centres[other] for other in sources[name] if other in centres]
        after = [centres[other] for other in targets[name] if other in centres]
        if before:
            x = max(before)[0] + PITCH_X
        elif after:
            x = min(after)[0] - PITCH_X
        else:
            x = leftmost[0]
        # The side with fewer neighbours says more about which branch the block is in.
        sides = [side for side in (before, after) if side]
        neighbours = min(sides, key=len, default=[leftmost])
        y = snap(median(y for _, y in neighbours))
        while not is_free(x, y):
            y += GRID
        centres[name] = x, y
        by_cell[x // PITCH_X, y // PITCH_Y].append((x, y))


def _automatic_layout(diagram: Diagram, page_width: float | None) -> dict[str, Position]:
    widths = {IN: _TERMINAL_PITCH, OUT: _TERMINAL_PITCH}
    for name, node in diagram.blocks.items():
        widths[name] = PITCH_X if is_wide(node) else _JUNCTION_PITCH
    graph = BoxGraph(diagram, widths, PITCH_Y)
    graph.reduce_series_and_parallel()
    # A large diagram gets longer rows, so that it is about twice as wide as it is high.
    row_width = page_width or max(_MIN_ROW_WIDTH, sqrt(3 * PITCH_Y * sum(widths.values())))
    max_width = page_width or max(_MAX_UNWRAPPED_WIDTH, row_width)
    for box in graph.successors:
        if box.width > max_width - 2 * _TERMINAL_PITCH:
            wrap_branches(box, row_width - 2 * _TERMINAL_PITCH - 4 * GRID)
    layers = graph.layers()
    y_of = _vertical_positions(graph, layers)
    _stagger(graph, layers, y_of)
    placed = []
    left = -_TERMINAL_PITCH / 2
    for layer in layers:
        width = max((box.width for box in layer), default=0)
        placed += [(box, left + width / 2, snap(y_of[box])) for box in layer]
        left += width + _room_for_links(graph, layer)
    centres = dict(_block_centres(placed))
    if left + _TERMINAL_PITCH / 2 <= max_width:
        return centres
    max_lines = _MAX_LINES_TO_NEXT_ROW if page_width else 1
    return wrapped(centres, widths, PITCH_Y, diagram, row_width, max_lines)


def _room_for_links(graph: BoxGraph, layer: list[Box]) -> float:
    """After a layer. Boxes that feed the same boxes share a vertical line, and each other group needs its own."""
    groups = {frozenset(graph.successors[box]) for box in layer if graph.successors[box]}
    return 2 * GRID * min(len(groups), _MAX_LANES) if len(groups) > 1 else 0


def _stagger(graph: BoxGraph, layers: list[list[Box]], y_of: dict[Box, float]) -> None:
    """Where links cross, shifts all further layers up or down, so that no outlet faces an unrelated inlet."""
    shift = 0.0
    for before, layer in pairwise(layers):
        links = [(a, b) for a in before for b in graph.successors[a]]
        if len(before) > 1 and len(layer) > 1 and len(links) <= 2 * _MAX_LANES:
            gaps = [
                snap(y_of[d] + shift) - snap(y_of[a])
                for (a, b), (c, d) in permutations(links, 2)
                if (y_of[a] - y_of[c]) * (y_of[b] - y_of[d]) < 0 and graph.successors[a] != graph.successors[c]
            ]
            steps = [GRID * step for step in (0, 1, -1, 2, -2, 3, -3, 4, -4)]
            shift += min(steps, key=lambda step: sum(abs(gap + step) < 3 * GRID for gap in gaps)) if gaps else 0
        for box in layer:
            y_of[box] += shift


def _vertical_positions(graph: BoxGraph, layers: list[list[Box]]) -> dict[Box, float]:
    """The barycentre heuristic: sweeps to and fro, and moves each box towards the mean y of its neighbours.

    Each layer is left sorted from top to bottom.
    """
    y_of: dict[Box, float] = {}
    for layer in layers:
        _stack(layer, dict.fromkeys(layer, 0.0), y_of)
    all_neighbours = {box: graph.predecessors[box] | graph.successors[box] for box in y_of}
    unlinked = {box for box in y_of if not all_neighbours[box] and box not in graph.bridges}

    last_wanted: dict[int, dict[Box, float]] = {}

    def sweep(neighbours: Mapping[Box, Mapping[Box, None]], ordered_layers: list[list[Box]]) -> None:
        for layer in ordered_layers:
            if len(layer) == 1:
                # Nothing is in its way.
                if ys := [y_of[other] for other in neighbours[layer[0]]]:
                    y_of[layer[0]] = fsum(ys) / len(ys)
                continue
            wanted = {}
            for box in layer:
                ys = [y_of[other] for other in neighbours[box]]
                wanted[box] = fsum(ys) / len(ys) if ys else y_of[box]
            for box in layer:
                if box in graph.bridges:
                    one_y, other_y = (wanted.get(end, y_of[end]) for end in graph.bridges[box])
                    wanted[box] = (one_y + other_y) / 2
            # A layer that is pulled as it was in the sweep before would end where it is.
            if wanted != last_wanted.get(id(layer)):
                last_wanted[id(layer)] = wanted
                layer.sort(key=lambda box: (box in unlinked, round(wanted[box])))
                _stack(layer, wanted, y_of)

    sweep(graph.predecessors, layers)
    sweep(graph.successors, layers[::-1])
    sweep(graph.predecessors, layers)
    sweep(all_neighbours, layers[::-1])
    # The tallest layer cannot give way, so in the end the others line up with it.
    heights = [sum(box.height for box in layer) for layer in layers]
    tallest = heights.index(max(heights))
    sweep(graph.predecessors, layers[tallest + 1 :])
    sweep(graph.successors, layers[:tallest][::-1])
    return y_of


def _stack(layer: list[Box], wanted: Mapping[Box, float], y_of: dict[Box, float]) -> None:
    """Sets the centres y that minimise Σ (yᵢ − wantedᵢ)², with the boxes in their order and not overlapping.

    Let offsetᵢ be the centre of box i when the boxes are stacked tightly. Then yᵢ − offsetᵢ must not decrease,
    so this is isotonic regression, which the pool-adjacent-violators algorithm solves.
    """
    pools: list[tuple[float, int]] = []  # the total and the size of each
    top = 0.0
    for box in layer:
        total, size = wanted[box] - top - box.height / 2, 1
        top += box.height
        while pools and pools[-1][0] / pools[-1][1] > total / size:
            previous_total, previous_size = pools.pop()
            total += previous_total
            size += previous_size
        pools.append((total, size))
    start, top = 0, 0.0
    for total, size in pools:
        for box in layer[start : start + size]:
            y_of[box] = total / size + top + box.height / 2
            top += box.height
        start += size


def _block_centres(pending: list[tuple[Box, float, float]]) -> Iterator[tuple[str, Position]]:
    """Opens the rows and columns, given the centre of each outermost box."""
    while pending:
        box, x, y = pending.pop()
        if box.name is not None:
            # Many centres lie halfway between two grid lines; the 1 makes them all round the same way.
            yield box.name, (snap(x + 1), snap(y))
        elif box.is_row:
            left = x - box.width / 2
            for part in box.parts:
                pending.append((part, left + part.width / 2, y))
                left += part.width
        else:
            top = y - box.height / 2
            for part in box.parts:
                pending.append((part, x, top + part.height / 2))
                top += part.height
