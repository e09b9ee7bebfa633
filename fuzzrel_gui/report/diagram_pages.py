"""A diagram in the report: wrapped to the page, in parts if it must be, and with no text under 6 pt."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from fuzzrel.editing.diagram_edits import unplaced
from fuzzrel_gui.diagram.captions import Captions
from fuzzrel_gui.diagram.geometry import Geometry
from fuzzrel_gui.diagram.painting import DiagramPainter, Emphasis
from fuzzrel_gui.report.page_layout import PageLayout
from fuzzrel_gui.widgets.labels import SMALLEST_TEXT
from fuzzrel_gui.widgets.theme import LIGHT

_MAX_SCALE = 0.85
_LEGIBLE_SCALE = 8.1 / SMALLEST_TEXT  # 6 pt is 8 of the page's pixels
_OVERHANG = 18  # into each margin, which lets five blocks stand in a row
_MAX_TILES = 150


def paint_diagram(
    painter: QPainter,
    area: QRectF,
    shapes: Geometry,
    captions: Captions,
    part: QRectF,
    scale: float,
    is_outline: bool = False,
) -> None:
    painter.save()
    painter.translate(area.topLeft())
    painter.scale(scale, scale)
    painter.translate(-part.topLeft())
    painter.setClipRect(part)
    DiagramPainter(painter, shapes, captions, LIGHT, Emphasis()).paint(part, 0 if is_outline else scale)
    painter.restore()


def add_diagram(layout: PageLayout, captions: Captions) -> None:
    max_width = (layout.width + 2 * _OVERHANG) / _LEGIBLE_SCALE
    max_height = (layout.height - 130) / _LEGIBLE_SCALE
    shapes = Geometry(captions.diagram, max_width)
    if shapes.bounds.width() > max_width:
        automatic = unplaced(captions.diagram)
        # The links that return to the next row take some of the width too.
        for row_width in (max_width, max_width - 90):
            wrapped = Geometry(automatic, row_width)
            if wrapped.bounds.width() <= max_width:
                shapes = wrapped
                if automatic != captions.diagram:
                    layout.lead("The blocks are rearranged to fit the page.")
                break

    def add(part: QRectF, scale: float, is_outline: bool = False) -> None:
        def paint(painter: QPainter, area: QRectF) -> None:
            centred = area.translated((area.width() - part.width() * scale) / 2, 0)
            paint_diagram(painter, centred, shapes, captions, part, scale, is_outline)

        layout.figure(part.height() * scale, paint)

    bounds = shapes.bounds
    fitting = min(_MAX_SCALE, layout.width / bounds.width(), max_height * _LEGIBLE_SCALE / bounds.height())
    if bounds.width() <= max_width and bounds.height() <= max_height:
        add(bounds, max(fitting, _LEGIBLE_SCALE))
    elif tiles := _tiles(shapes, max_width, max_height):
        for tile in tiles:
            layout.lead(tile.caption)
            add(tile.area, _LEGIBLE_SCALE)
    else:
        layout.lead("The diagram is too large to print legibly, so this is an outline. Export it as SVG to read it.")
        add(bounds, fitting, is_outline=True)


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
    ys = _breaks(bounds.top(), bounds.bottom(), max_height, [(r.top() - 10, r.bottom() + 8) for r in rects])
    tiles = []
    for column, (left, right) in enumerate(pairwise(xs), 1):
        in_column = [rect for rect in rects if rect.right() > left and rect.left() < right]
        for row, (top, bottom) in enumerate(pairwise(ys), 1):
            if any(rect.bottom() > top and rect.top() < bottom for rect in in_column):
                places = [f"{column} of {len(xs) - 1} from the left"] if len(xs) > 2 else []
                places += [f"{row} of {len(ys) - 1} from the top"] if len(ys) > 2 else []
                caption = f"Part {', '.join(places)}"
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
