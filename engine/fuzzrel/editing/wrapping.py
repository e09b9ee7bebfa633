"""Wraps a long diagram into rows, as a line of text is wrapped. Flow runs from left to right in every row."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from fuzzrel.editing.layering import Box
from fuzzrel.modelling.diagram import IN, Diagram, Junction, Link, Position

_ROW_GAP = 20  # room for a link that returns to the start of the next row
_MAX_LINKS_CUT = 400
_ROUNDING = 12  # centres are on the grid, so neighbours may seem to overlap by this much


def wrapped(
    centres: Mapping[str, Position],
    widths: Mapping[str, float],
    height: float,
    diagram: Diagram,
    row_width: float,
    max_lines: int,
) -> dict[str, Position]:
    """A row ends at the last place where it fits and one line leads on or, failing that, up to `max_lines`."""
    lefts = {name: x - widths[name] / 2 for name, (x, _) in centres.items()}
    names = sorted(centres, key=lefts.__getitem__)
    rights = [centres[name][0] + widths[name] / 2 for name in names]
    lines_at = _lines_at_gaps(names, [lefts[name] for name in names], rights, diagram)
    starts = [0]
    gaps: list[int] = []
    for index, right in enumerate(rights):
        if lines_at.get(index, max_lines + 1) <= max_lines:
            gaps.append(index)
        # Every row is indented by the width of `in`.
        while gaps and right - lefts[names[max(starts[-1], 1)]] + widths[IN] > row_width + _ROUNDING:
            starts.append(max(gaps, key=lambda gap: (lines_at[gap] == 1, gap)))
            gaps = [gap for gap in gaps if gap > starts[-1]]

    result: dict[str, Position] = {}
    bottom = 0.0
    for start, end in pairwise([*starts, len(names)]):
        ys = [centres[name][1] for name in names[start:end]]
        dx = lefts[names[1]] - lefts[names[start]] if start else 0
        dy = bottom + height + _ROW_GAP * lines_at[start] - min(ys) if start else 0
        for name in names[start:end]:
            x, y = centres[name]
            result[name] = x + dx, y + dy
        bottom = max(ys) + dy
    return result


def _lines_at_gaps(
    names: Sequence[str], lefts: Sequence[float], rights: Sequence[float], diagram: Diagram
) -> dict[int, int]:
    """For each block before which a row may end, how many separate lines cross there.

    Sources that feed the same targets share one line. Parting a k-of-n junction from the links that it counts
    weighs as one line more. A terminal never stands alone in a row.
    """
    index_of = {name: index for index, name in enumerate(names)}
    starting: dict[int, list[tuple[int, Link]]] = defaultdict(list)
    for link in diagram.links:
        if link.source in index_of and link.target in index_of:
            first, last = sorted((index_of[link.source], index_of[link.target]))
            starting[first].append((last, link))
    votes = {name for name, node in diagram.blocks.items() if isinstance(node, Junction) and node.needs > 1}
    lines_at = {}
    begun: list[tuple[int, Link]] = []  # each with the index of its right-hand end
    reach = rights[0]
    for index in range(1, len(names) - 1):
        begun += starting[index - 1]
        is_gap = index > 1 and reach <= lefts[index] + _ROUNDING
        reach = max(reach, rights[index])
        if not is_gap:
            continue
        begun = [(last, link) for last, link in begun if last >= index]
        crossing = [link for _, link in begun]
        if len(crossing) > _MAX_LINKS_CUT or any(both or index_of[a] >= index for a, _, both in crossing):
            continue
        targets = defaultdict(set)
        for source, target, _ in crossing:
            targets[source].add(target)
        lines_at[index] = max(1, len(set(map(frozenset, targets.values()))))
        if sum(link.target in votes for link in crossing) > 1:
            lines_at[index] += 1
    return lines_at


def wrap_branches(box: Box, row_width: float) -> None:
    """Wraps each series inside the box that is one of several parallel branches, and too long for a row."""
    if box.width <= row_width or not box.parts:
        return
    for part in box.parts:
        wrap_branches(part, row_width)
    if not box.is_row:
        box.parts = [_as_rows(part, row_width) if part.is_row else part for part in box.parts]
    widths = [part.width for part in box.parts]
    heights = [part.height for part in box.parts]
    box.width = sum(widths) if box.is_row else max(widths)
    box.height = max(heights) if box.is_row else sum(heights)


def _as_rows(series: Box, row_width: float) -> Box:
    rows: list[list[Box]] = [[]]
    pending = [series]
    while pending:
        part = pending.pop()
        if part.is_row:
            pending += reversed(part.parts)
        elif rows[-1] and sum(box.width for box in rows[-1]) + part.width > row_width:
            rows.append([part])
        else:
            rows[-1].append(part)
    if len(rows) == 1:
        return series
    # Empty boxes keep each row to the left, and leave room at both sides for the returning links.
    width = max(sum(box.width for box in row) for row in rows) + 2 * _ROW_GAP
    boxes = []
    for row in rows:
        rest = width - _ROW_GAP - sum(box.width for box in row)
        parts = [Box(_ROW_GAP, 0, series.index), *row, Box(rest, 0, series.index)]
        boxes.append(Box(width, max(box.height for box in row) + _ROW_GAP, series.index, None, parts, is_row=True))
    return Box(width, sum(box.height for box in boxes), series.index, None, boxes)
