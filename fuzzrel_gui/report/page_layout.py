"""Lays the report's parts out on pages. All text is plain, and lengths are pixels at 96 to the inch."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple, TypeAlias

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen, QTextLayout, QTextOption

from fuzzrel.modelling.tables import Table, text_of
from fuzzrel_gui.widgets.theme import LIGHT, font

Paint: TypeAlias = Callable[[QPainter, QRectF], object]

BODY = 12
SMALL = 10
_PAD = 6
_LONGEST_CELL = 1500
_TABLE_SIZES = (11, 10, 9)  # the least is 6.75 pt
_MIN_FILL = 0.25  # of a page
# A space, but not one inside `1 .. 2 .. 3`, `α = 0.5` or `per h`, nor before a short last word, such as a unit.
_GOOD_BREAK = re.compile(r"(?<! \.\.)(?<!α)(?<!α =)(?<! per) (?!\.\. |per \S+$|\S{1,2}$|FIT$)")


class PageItem(NamedTuple):
    """A line, table row or figure: as wide as the page, and never split. Without `paint`, it is a gap."""

    height: float
    paint: Paint | None = None
    keep_with_next: bool = False
    repeated_header: "PageItem | None" = None
    """What to repeat above it at the top of a page: its table's header."""
    heading: str = ""
    """The section that starts here, for the contents and the bookmarks."""


Page: TypeAlias = list[tuple[float, PageItem]]
"""A page's items, with their distance from its top."""


def _with_values_whole(paragraph: str, metrics: QFontMetricsF, width: float) -> str:
    """What is wider than a line keeps its spaces, or it would break in the middle of a number."""
    runs = _GOOD_BREAK.split(paragraph)
    return " ".join(
        run.replace(" ", "\u00a0") if " " in run and metrics.horizontalAdvance(run) < width - 1 else run for run in runs
    )


def wrapped(text: str, face: QFont, width: float) -> list[str]:
    lines = []
    option = QTextOption()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    metrics = QFontMetricsF(face)
    for given in text.expandtabs(4).splitlines() or [""]:
        paragraph = _with_values_whole(given, metrics, width)
        layout = QTextLayout(paragraph, face)
        utf16 = paragraph.encode("utf-16-le")
        layout.setTextOption(option)
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            lines.append(utf16[2 * line.textStart() : 2 * (line.textStart() + line.textLength())].decode("utf-16-le"))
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
        self.width = width
        self.height = height
        self.items: list[PageItem] = []

    def space(self, height: float, keep_with_next: bool = False) -> None:
        self.items.append(PageItem(height, None, keep_with_next))

    def text(
        self, text: str, size: int = BODY, colour: str = LIGHT.ink, *, bold: bool = False, keep_with_next: bool = False
    ) -> None:
        face = font(size, bold)
        lines = wrapped(text, face, self.width)
        for index, line in enumerate(lines):
            # A paragraph's first or last line never stands alone on a page.
            keep = keep_with_next or (len(lines) > 1 and index in (0, len(lines) - 2))
            self.items.append(PageItem(1.45 * size, partial(draw_text, text=line, face=face, colour=colour), keep))
        self.space(6, keep_with_next)

    def heading(self, text: str) -> None:
        self.space(14)
        first_line = len(self.items)
        self.text(text, 16, LIGHT.accent, bold=True, keep_with_next=True)
        self.items[first_line] = self.items[first_line]._replace(heading=" ".join(text.split()))

    def bullets(self, paragraphs: Sequence[str]) -> None:
        face = font(11)

        def paint(painter: QPainter, area: QRectF, line: str, mark: str) -> None:
            draw_text(painter, area, mark, face, LIGHT.muted)
            draw_text(painter, area.adjusted(12, 0, 0, 0), line, face)

        for paragraph in paragraphs:
            lines = wrapped(paragraph, face, self.width - 12)
            for number, line in enumerate(lines, 1):
                paint_line = partial(paint, line=line, mark="•" if number == 1 else "")
                self.items.append(PageItem(15.5, paint_line, keep_with_next=number < len(lines)))
            self.space(3)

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
        """A short table stays on one page. A long one breaks between rows, and repeats its header.

        One too wide for small print is cut in two, each with the first column.
        """
        texts = [[_clipped(text_of(cell)) for cell in row] for row in table.rows]
        first_row = table.rows[0] if table.rows else table.heads
        numeric = [not isinstance(cell, str) for cell in first_row]
        size, widths = _column_widths(table.heads, texts, numeric, self.width)
        if sum(widths) > self.width + 1 and len(table.heads) > 2:
            middle = (len(table.heads) + 1) // 2
            for part in (slice(1, middle), slice(middle, None)):
                self.table(Table([table.heads[0], *table.heads[part]], [[row[0], *row[part]] for row in table.rows]))
            return
        header = _table_row(table.heads, widths, numeric, size, is_header=True)
        rows = [_table_row(cells, widths, numeric, size) for cells in texts]
        is_short = sum(row.height for row in rows) < 0.3 * self.height
        self.items.append(header)
        for index, row in enumerate(rows):
            is_last = index == len(rows) - 1
            is_near_an_end = index < 4 or index >= len(rows) - 5
            keep = not is_last and (is_short or is_near_an_end)
            self.items.append(row._replace(keep_with_next=keep, repeated_header=header))
        self.space(10)

    def pages(self) -> list[Page]:
        """A page that would be nearly empty takes over the end of the page before."""
        items = list(self.items)
        index_of = {id(item): index for index, item in enumerate(items)}
        for page in _paginate(items, self.height)[1:]:
            y, last = page[-1]
            filled = y + last.height
            if filled < _MIN_FILL * self.height:
                first = index = index_of[id(last)]
                taken = last.height
                while first > 0 and taken < _MIN_FILL * self.height and items[first - 1].height < self.height / 2:
                    first -= 1
                    taken += items[first].height
                items[first:index] = [item._replace(keep_with_next=True) for item in items[first:index]]
        return _paginate(items, self.height)


def _paginate(items: Sequence[PageItem], height: float) -> list[Page]:
    # The height of each item together with all that must follow it on the same page.
    group_heights = [0.0] * (len(items) + 1)
    for index, item in reversed(list(enumerate(items))):
        group_heights[index] = item.height + (group_heights[index + 1] if item.keep_with_next else 0)

    pages: list[Page] = [[]]
    y = 0.0
    for item, group_height in zip(items, group_heights, strict=False):
        needed = group_height if group_height <= height else item.height
        if item.paint and y > 0 and y + needed > height:
            pages.append([])
            y = 0
            if item.repeated_header:
                pages[-1].append((0, item.repeated_header))
                y = item.repeated_header.height
        if item.paint:
            pages[-1].append((y, item))
        y += item.height
    return pages


def _table_row(
    cells: Sequence[str], widths: Sequence[float], numeric: Sequence[bool], size: int, is_header: bool = False
) -> PageItem:
    face = font(size, bold=is_header)
    line_height = 1.4 * size
    lines_by_cell = [
        [cell] if is_number and not is_header else wrapped(cell, face, width - 2 * _PAD + 1)[:45]
        for cell, width, is_number in zip(cells, widths, numeric, strict=True)
    ]

    def paint(painter: QPainter, area: QRectF) -> None:
        x = area.left()
        for lines, width, is_number in zip(lines_by_cell, widths, numeric, strict=True):
            top = area.bottom() - 2.5 - line_height * len(lines) if is_header else area.top() + 2.5
            for index, line in enumerate(lines):
                line_area = QRectF(x + _PAD, top + index * line_height, width - 2 * _PAD, line_height)
                draw_text(painter, line_area, line, face, right=is_number)
            x += width
        draw_rule(painter, QLineF(area.bottomLeft(), area.bottomRight()), LIGHT.ink if is_header else LIGHT.rule)

    return PageItem(5 + line_height * max(map(len, lines_by_cell)), paint, keep_with_next=is_header)


def _column_widths(
    heads: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[bool], page_width: float
) -> tuple[int, list[float]]:
    """The largest font size at which the numbers fit, and the widths. Text takes the room that is left, and wraps."""
    # Headings of more than two lines are the last resort.
    for head_width, size in product((_width_on_two_lines, _widest_word), _TABLE_SIZES):
        plain = QFontMetricsF(font(size))
        bold = QFontMetricsF(font(size, True))
        preferred = []
        minimum = []
        for column, head in enumerate(heads):
            lines = [line for row in rows for line in row[column].splitlines()]
            widest_line = max(map(plain.horizontalAdvance, lines), default=0)
            narrowest_head = min(90, head_width(head, bold))
            preferred.append(2 * _PAD + min(max(widest_line, bold.horizontalAdvance(head)), page_width))
            minimum.append(2 * _PAD + max(narrowest_head, widest_line if numeric[column] else min(widest_line, 110)))
        if sum(minimum) <= page_width:
            break

    if sum(preferred) <= page_width:
        return size, _with_surplus(preferred, numeric, page_width)
    if all(numeric):  # then all long headings wrap, and not just one
        return size, _with_surplus(minimum, numeric, page_width)
    # The columns that ask for least get it, and the others share the rest.
    widths, available = list(minimum), max(page_width - sum(minimum), 0)
    by_request = sorted(range(len(heads)), key=lambda column: preferred[column] - minimum[column])
    for served, column in enumerate(by_request):
        extra = min(preferred[column] - minimum[column], available / (len(heads) - served))
        widths[column] += extra
        available -= extra
    return size, widths


def _width_on_two_lines(text: str, metrics: QFontMetricsF) -> float:
    words = text.split(" ")
    halves = ((" ".join(words[:at]), " ".join(words[at:])) for at in range(len(words)))
    return min(max(map(metrics.horizontalAdvance, pair)) for pair in halves)


def _widest_word(text: str, metrics: QFontMetricsF) -> float:
    return max(map(metrics.horizontalAdvance, text.split(" ")))


def _with_surplus(widths: Sequence[float], numeric: Sequence[bool], page_width: float) -> list[float]:
    """Text at the end of a row takes the spare room. Otherwise all share it, so that a name stays near its numbers."""
    if numeric[-1]:
        first = 1 if numeric[0] else 0
        stretching = list(range(first, len(numeric))) or [0]
    else:
        stretching = [column for column, is_number in enumerate(numeric) if not is_number]
    extra = max(page_width - sum(widths), 0) / len(stretching)
    return [width + extra if column in stretching else width for column, width in enumerate(widths)]


def _clipped(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}… ({len(text):,} characters in all)"
