"""The ways to find a section in a long report: its contents, and the PDF's bookmarks."""

import io
from functools import partial
from itertools import zip_longest

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from fuzzrel_gui.report.page_layout import Page, PageItem, PageLayout, draw_rule, draw_text
from fuzzrel_gui.widgets.theme import font

_MIN_PAGES_FOR_CONTENTS = 5
_POINTS_PER_PIXEL = 72 / 96
_GUTTER = 28


def insert_contents(layout: PageLayout, index: int) -> None:
    """Lists, in two columns before the item at `index`, the headings from there on. A short report gets none."""
    if len(layout.pages()) < _MIN_PAGES_FOR_CONTENTS:
        return
    headings = [item.heading for item in layout.items[index:] if item.heading]
    page_numbers: list[int] = []  # known only once the contents have taken their own room

    def paint(entries: tuple[int, int | None], painter: QPainter, area: QRectF) -> None:
        width = (area.width() - _GUTTER) / 2
        for column, entry in enumerate(entries):
            if entry is not None:
                cell = QRectF(area.left() + column * (width + _GUTTER), area.top(), width, area.height())
                title = QFontMetricsF(font(11)).elidedText(headings[entry], Qt.TextElideMode.ElideRight, width - 30)
                draw_text(painter, cell, title, font(11))
                draw_text(painter, cell, str(page_numbers[entry]), font(11), right=True)
                draw_rule(painter, QLineF(cell.bottomLeft(), cell.bottomRight()))

    if not headings:
        return
    contents = PageLayout(layout.width, layout.height)
    contents.heading("Contents")
    half = (len(headings) + 1) // 2
    for entries in zip_longest(range(half), range(half, len(headings))):
        contents.items.append(PageItem(18, partial(paint, entries), keep_with_next=True))
    contents.space(6)
    layout.items[index:index] = contents.items
    numbers = [number for number, page in enumerate(layout.pages(), 1) for _, item in page if item.heading]
    page_numbers += numbers[-len(headings) :]


def with_bookmarks(pdf: bytes, pages: list[Page], top_margin: float) -> bytes:
    """A bookmark for each heading. Qt cannot write them."""
    # Imported here, because it would add a tenth of a second to every start.
    from pypdf import PdfWriter
    from pypdf.generic import Fit

    writer = PdfWriter(clone_from=io.BytesIO(pdf))
    for number, page in enumerate(pages):
        page_height = float(writer.pages[number].mediabox.height)
        for y, item in page:
            if item.heading:
                top = page_height - (top_margin + y) * _POINTS_PER_PIXEL
                writer.add_outline_item(title=item.heading, page_number=number, fit=Fit.xyz(top=top))
    written = io.BytesIO()
    writer.write(written)
    return written.getvalue()
