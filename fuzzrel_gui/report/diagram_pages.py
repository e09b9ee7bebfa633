"""A diagram in the report: whole if it can be read that way, and otherwise in tiles."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from fuzzrel_gui.diagram.captions import Captions
from fuzzrel_gui.diagram.geometry import Geometry
from fuzzrel_gui.diagram.painting import DiagramPainter, Emphasis
from fuzzrel_gui.report.page_layout import PageLayout
from fuzzrel_gui.widgets.theme import LIGHT

_MAX_SCALE = 0.85
_MIN_LEGIBLE_SCALE = 0.46
_TILE_SCALE = 0.58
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
    bounds = shapes.bounds
    max_height = layout.height - 130
    scale = min(_MAX_SCALE, layout.width / bounds.width(), max_height / bounds.height())
    paint = partial(paint_diagram, shapes=shapes, captions=captions)
    if scale < _MIN_LEGIBLE_SCALE:
        tiles = _tiles(shapes, layout.width / _TILE_SCALE, max_height / _TILE_SCALE)
        if tiles:
            is_short = sum(tile.area.height() * _TILE_SCALE + 30 for tile in tiles) < layout.height / 2
            for tile in tiles:
                layout.lead(tile.caption)
                keep = is_short and tile is not tiles[-1]
                layout.figure(tile.area.height() * _TILE_SCALE, partial(paint, part=tile.area, scale=_TILE_SCALE), keep)
            return
        layout.lead("The diagram is too large to print legibly, so this is an outline. Export it as SVG to read it.")
    margin = (layout.width / scale - bounds.width()) / 2
    centred = bounds.adjusted(-margin, 0, margin, 0)
    layout.figure(bounds.height() * scale, partial(paint, part=centred, scale=scale))


class _Tile(NamedTuple):
    caption: str
    area: QRectF


def _tiles(shapes: Geometry, max_width: float, max_height: float) -> list[_Tile]:
    """The tiles that hold a block, column by column. Empty if there would be too many."""
    bounds = shapes.bounds
    if max(bounds.width(), bounds.height()) >= 1e6:
        return []
    rects = list(shapes.rects.values())
    xs = _breaks(bounds.left(), bounds.right(), max_width, [(r.left() - 14, r.right() + 9) for r in rects])
    ys = _breaks(bounds.top(), bounds.bottom(), max_height, [(r.top() - 9, r.bottom() + 3) for r in rects])
    tiles = []
    for column, (left, right) in enumerate(pairwise(xs), 1):
        in_column = [rect for rect in rects if rect.right() > left and rect.left() < right]
        for row, (top, bottom) in enumerate(pairwise(ys), 1):
            if any(rect.bottom() > top and rect.top() < bottom for rect in in_column):
                caption = f"Part {column} of {len(xs) - 1} from the left"
                if len(ys) > 2:
                    caption += f", {row} of {len(ys) - 1} from the top"
                tiles.append(_Tile(caption, QRectF(left, top, right - left, bottom - top)))
                if len(tiles) > _MAX_TILES:
                    return []
    return tiles


def _breaks(start: float, end: float, longest: float, blocks: Sequence[tuple[float, float]]) -> list[float]:
    """Places to cut, no further apart than `longest`, and between the blocks' spans where that is possible."""
    cuts = [start]
    while cuts[-1] + longest < end:
        latest = cuts[-1] + longest
        earliest = latest - longest / 2
        near = [(low, high) for low, high in blocks if high > earliest and low < latest]
        candidates = sorted({latest, *(low for low, _ in near if low > earliest)}, reverse=True)[:30]
        cuts.append(min(candidates, key=lambda at: sum(low < at < high for low, high in near)))
    return [*cuts, end]
