"""Lays the report's parts out on pages. All text is plain, and lengths are pixels at 96 to the inch."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QTextLayout, QTextOption

from fuzzrel.modelling.tables import Table, text_of
from fuzzrel_gui.widgets.theme import LIGHT, font

Paint: TypeAlias = Callable[[QPainter, QRectF], object]

BODY, SMALL = 12, 10
_PAD = 6
_LONGEST_CELL = 1500


class PageItem(NamedTuple):
    """A full-width piece that is never cut."""

    height: float
    paint: Paint | None = None
    keep_with_next: bool = False
    repeated_header: "PageItem | None" = None
    """What to repeat above it at the top of a page: its table's head."""


def wrapped(text: str, face: QFont, width: float) -> list[str]:
    lines = []
    option = QTextOption()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    for paragraph in text.expandtabs(4).splitlines() or [""]:
        layout, units = QTextLayout(paragraph, face), paragraph.encode("utf-16-le")
        layout.setTextOption(option)
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            lines.append(units[2 * line.textStart() : 2 * (line.textStart() + line.textLength())].decode("utf-16-le"))
        layout.endLayout()
    return lines


def draw_text(
    painter: QPainter, area: QRectF, text: str, face: QFont, colour: str = LIGHT.ink, right: bool = False
) -> None:
    painter.setFont(face)
    painter.setPen(QColor(colour))
    # No-break spaces would hide a number from a search of the PDF.
    text = text.replace("\u00a0", " ").rstrip()
    left = area.right() - QFontMetricsF(face).horizontalAdvance(text) if right else area.left()
    painter.drawText(QPointF(left, area.center().y() + 0.35 * face.pixelSize()), text)


def draw_rule(painter: QPainter, line: QLineF, colour: str = LIGHT.rule, width: float = 0.6) -> None:
    painter.setPen(QPen(QColor(colour), width, c=Qt.PenCapStyle.FlatCap))
    painter.drawLine(line)


class PageLayout:
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.items: list[PageItem] = []

    def space(self, height: float, keep_with_next: bool = False) -> None:
        self.items.append(PageItem(height, None, keep_with_next))

    def text(
        self, text: str, size: int = BODY, colour: str = LIGHT.ink, *, bold: bool = False, keep_with_next: bool = False
    ) -> None:
        face = font(size, bold)
        lines = wrapped(text, face, self.width)
        for index, line in enumerate(lines):
            held = keep_with_next or (len(lines) > 1 and index in (0, len(lines) - 2))
            self.items.append(PageItem(1.45 * size, partial(draw_text, text=line, face=face, colour=colour), held))
        self.space(6, keep_with_next)

    def heading(self, text: str) -> None:
        self.space(14)
        self.text(text, 16, LIGHT.accent, bold=True, keep_with_next=True)

    def subheading(self, text: str) -> None:
        self.space(4, keep_with_next=True)
        self.text(text, bold=True, keep_with_next=True)

    def lead(self, text: str) -> None:
        """A line that explains what follows."""
        self.text(text, 11, LIGHT.muted, keep_with_next=True)

    def figure(self, height: float, paint: Paint, keep_with_next: bool = False) -> None:
        self.items.append(PageItem(height, paint, keep_with_next))
        self.space(8, keep_with_next)

    def callout(self, lines: Sequence[str], colour: str = LIGHT.accent) -> None:
        """The first line is the verdict."""
        faces = [font(15, True), *[font(BODY)] * (len(lines) - 1)]
        rows = [
            (row, face) for line, face in zip(lines, faces, strict=True) for row in wrapped(line, face, self.width - 34)
        ]

        def paint(painter: QPainter, area: QRectF) -> None:
            painter.fillRect(area, LIGHT.tint(colour, 0.07))
            painter.fillRect(QRectF(area.left(), area.top(), 4, area.height()), QColor(colour))
            y = area.top() + 10
            for row, face in rows:
                draw_text(painter, QRectF(area.left() + 18, y, area.width(), 1.55 * face.pixelSize()), row, face)
                y += 1.55 * face.pixelSize()

        self.figure(20 + sum(1.55 * face.pixelSize() for _, face in rows), paint)

    def table(self, table: Table) -> None:
        """A short table stays on one page. A long one breaks between rows, and repeats its head."""
        texts = [[_clipped(text_of(cell)) for cell in row] for row in table.rows]
        right = [not isinstance(cell, str) for cell in (table.rows or [table.heads])[0]]
        size, widths = self._columns(table.heads, texts, right)

        def strip(cells: Sequence[str], is_head: bool = False) -> PageItem:
            face, step = font(size, is_head), 1.4 * size
            lines = [
                [cell] if number and not is_head else wrapped(cell, face, width - 2 * _PAD + 1)[:45]
                for cell, width, number in zip(cells, widths, right, strict=True)
            ]

            def paint(painter: QPainter, area: QRectF) -> None:
                x = area.left()
                for column, width, to_right in zip(lines, widths, right, strict=True):
                    top = area.bottom() - 2.5 - step * len(column) if is_head else area.top() + 2.5
                    for index, line in enumerate(column):
                        draw_text(
                            painter,
                            QRectF(x + _PAD, top + index * step, width - 2 * _PAD, step),
                            line,
                            face,
                            right=to_right,
                        )
                    x += width
                draw_rule(painter, QLineF(area.bottomLeft(), area.bottomRight()), LIGHT.ink if is_head else LIGHT.rule)

            return PageItem(5 + step * max(map(len, lines)), paint, is_head)

        head, rows = strip(table.heads, is_head=True), list(map(strip, texts))
        is_short = sum(row.height for row in rows) < 0.3 * self.height
        self.items.append(head)
        for index, row in enumerate(rows):
            held = index < len(rows) - 1 and (is_short or index < 2 or index >= len(rows) - 3)
            self.items.append(row._replace(keep_with_next=held, repeated_header=head))
        self.space(10)

    def _columns(
        self, heads: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[bool]
    ) -> tuple[int, list[float]]:
        """The largest type at which the numbers fit. Text takes the room that is left, and wraps."""
        for size in (11, 10, 9, 8, 7, 6):
            plain, bold = QFontMetricsF(font(size)), QFontMetricsF(font(size, True))
            wanted, least = [], []
            for column, head in enumerate(heads):
                cells = max(
                    (plain.horizontalAdvance(line) for row in rows for line in row[column].splitlines()), default=0
                )
                word = min(90, max(map(bold.horizontalAdvance, head.split() or [""])))
                wanted.append(2 * _PAD + min(max(cells, bold.horizontalAdvance(head)), self.width))
                least.append(2 * _PAD + max(word, cells if numeric[column] else min(cells, 110)))
            if sum(least) <= self.width:
                break
        spare, lacking = self.width - sum(least), sum(wanted) - sum(least)
        if lacking > spare:
            return size, [a + (b - a) * max(spare, 0) / (lacking or 1) for a, b in zip(least, wanted, strict=True)]
        takers = [i for i, number in enumerate(numeric) if (i > 0 if all(numeric) else not number)] or [0]
        return size, [width + (spare - lacking) / len(takers) * (i in takers) for i, width in enumerate(wanted)]

    def pages(self) -> list[list[tuple[float, PageItem]]]:
        pages: list[list[tuple[float, PageItem]]] = [[]]
        y, ahead = 0.0, [0.0] * (len(self.items) + 1)
        for index, strip in reversed(list(enumerate(self.items))):
            ahead[index] = strip.height + (ahead[index + 1] if strip.keep_with_next else 0)
        for strip, needed in zip(self.items, ahead, strict=False):
            if strip.paint and y and y + (needed if needed <= self.height else strip.height) > self.height:
                pages.append([(0, strip.repeated_header)] if strip.repeated_header else [])
                y = strip.repeated_header.height if strip.repeated_header else 0
            if strip.paint:
                pages[-1].append((y, strip))
            y += strip.height
        return pages


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}… ({len(text):,} characters in all)"
