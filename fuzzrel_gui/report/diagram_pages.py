"""A diagram in the report: whole if it can be read that way, and otherwise in tiles."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from fuzzrel_gui.diagram.captions import Captions
from fuzzrel_gui.diagram.geometry import Geometry
from fuzzrel_gui.diagram.painting import DiagramPainter, Emphasis
from fuzzrel_gui.report.page_layout import PageLayout
from fuzzrel_gui.widgets.theme import LIGHT

_LARGEST, _SMALLEST, _TILED = 0.85, 0.46, 0.58
_MAX_TILES = 150


def paint_diagram(
    painter: QPainter, area: QRectF, shapes: Geometry, captions: Captions, part: QRectF, scale: float
) -> None:
    painter.save()
    painter.translate(area.topLeft())
    painter.scale(scale, scale)
    painter.translate(-part.topLeft())
    painter.setClipRect(part)
    DiagramPainter(painter, shapes, captions, LIGHT, Emphasis()).paint(part, scale)
    painter.restore()


def add_diagram(layout: PageLayout, captions: Captions) -> None:
    shapes = Geometry(captions.diagram)
    bounds, tallest = shapes.bounds, layout.height - 130
    scale = min(_LARGEST, layout.width / bounds.width(), tallest / bounds.height())
    rects = list(shapes.rects.values())
    tiles: list[tuple[int, int, QRectF]] = []
    if scale < _SMALLEST and max(bounds.width(), bounds.height()) < 1e6:
        xs = _breaks(
            bounds.left(), bounds.right(), layout.width / _TILED, [(r.left() - 14, r.right() + 9) for r in rects]
        )
        ys = _breaks(bounds.top(), bounds.bottom(), tallest / _TILED, [(r.top() - 9, r.bottom() + 3) for r in rects])
        for column, (left, right) in enumerate(pairwise(xs), 1):
            inside = [rect for rect in rects if rect.right() > left and rect.left() < right]
            for row, (top, bottom) in enumerate(pairwise(ys), 1):
                if len(tiles) <= _MAX_TILES and any(r.bottom() > top and r.top() < bottom for r in inside):
                    tiles.append((column, row, QRectF(left, top, right - left, bottom - top)))
    if not 0 < len(tiles) <= _MAX_TILES:
        if scale < _SMALLEST:
            layout.lead(
                "The diagram is too large to print legibly, so this is an outline. Export it as SVG to read it."
            )
        whole = bounds.adjusted(*(side * (layout.width / scale - bounds.width()) / 2 for side in (-1, 0, 1, 0)))
        layout.figure(
            bounds.height() * scale, partial(paint_diagram, shapes=shapes, captions=captions, part=whole, scale=scale)
        )
        return
    is_short = sum(tile.height() * _TILED + 30 for _, _, tile in tiles) < layout.height / 2
    for column, row, tile in tiles:
        down = f", {row} of {len(ys) - 1} from the top" if len(ys) > 2 else ""
        layout.lead(f"Part {column} of {len(xs) - 1} from the left{down}")
        paint = partial(paint_diagram, shapes=shapes, captions=captions, part=tile, scale=_TILED)
        layout.figure(tile.height() * _TILED, paint, keep_with_next=is_short and tile is not tiles[-1][2])


def _breaks(start: float, end: float, longest: float, taken: Sequence[tuple[float, float]]) -> list[float]:
    """Places to cut, no further apart than `longest`, and between blocks where that is possible."""
    cuts = [start]
    while cuts[-1] + longest < end:
        limit = cuts[-1] + longest
        near = [(a, b) for a, b in taken if b > limit - longest / 2 and a < limit]
        options = sorted({limit, *(a for a, _ in near if a > limit - longest / 2)}, reverse=True)[:30]
        cuts.append(min(options, key=lambda at: sum(a < at < b for a, b in near)))
    return [*cuts, end]
