"""The head of the first page: which document this is, what it was made from, and who signs it."""

from collections.abc import Sequence
from datetime import date

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from fuzzrel import __version__
from fuzzrel.project.digest import input_digest
from fuzzrel.project.schema import Project
from fuzzrel_gui.report.logo import logo_image
from fuzzrel_gui.report.page_layout import PageItem, PageLayout, draw_text, wrapped
from fuzzrel_gui.widgets.theme import LIGHT, font

_LOGO_SIZE = QSizeF(170, 56)
_PAD = 6
_LINE_HEIGHT = 15
_MAX_LINES = 12


def add_title_block(layout: PageLayout, project: Project, title: str, file_name: str) -> None:
    report = project.report
    _add_title(layout, title, report.organisation, report.logo)
    today = f"{date.today():%d %B %Y}"
    _add_row(layout, [("Document", report.document_number, 2), ("Revision", report.revision, 1), ("Date", today, 1)])
    digest = input_digest(project)
    program = f"FuzzRel {__version__}"
    _add_row(layout, [("Project file", file_name, 2), ("Digest of the inputs", digest, 1), ("Program", program, 1)])
    to_sign = ("Signature and date", "", 1)
    _add_row(layout, [("Prepared by", report.author, 1), to_sign, ("Checked by", report.checker, 1), to_sign], 44)


def _add_title(layout: PageLayout, title: str, organisation: str, logo: str) -> None:
    image = logo_image(logo)
    size = QSizeF(image.size()).scaled(_LOGO_SIZE, Qt.AspectRatioMode.KeepAspectRatio)
    text_width = layout.width if image.isNull() else layout.width - size.width() - 16
    titles = wrapped(title, font(22, True), text_width)[:_MAX_LINES]
    subtitle = " · ".join(filter(None, ["Reliability report", organisation]))
    subtitles = wrapped(subtitle, font(12), text_width)[:_MAX_LINES]

    def paint(painter: QPainter, area: QRectF) -> None:
        y = area.top()
        for lines, face, colour in ((titles, font(22, True), LIGHT.ink), (subtitles, font(12), LIGHT.muted)):
            for line in lines:
                draw_text(painter, QRectF(area.left(), y, text_width, 1.5 * face.pixelSize()), line, face, colour)
                y += 1.5 * face.pixelSize()
        if not image.isNull():
            painter.drawImage(QRectF(area.right() - size.width(), area.top(), size.width(), size.height()), image)

    layout.figure(max(1.5 * (22 * len(titles) + 12 * len(subtitles)), _LOGO_SIZE.height()), paint)
    if logo and image.isNull():
        layout.text("The project's logo is not a readable picture, and is left out.", 11, LIGHT.danger)


def _add_row(layout: PageLayout, cells: Sequence[tuple[str, str, int]], least_height: float = 0) -> None:
    """Each cell is a caption, a text, and its width in quarters of the page. An empty one can be filled in by pen."""
    widths = [layout.width * quarters / 4 for _, _, quarters in cells]
    texts = [
        wrapped(cell[1], font(11), width - 2 * _PAD)[:_MAX_LINES] for cell, width in zip(cells, widths, strict=True)
    ]

    def paint(painter: QPainter, area: QRectF) -> None:
        x = area.left()
        for (caption, _, _), lines, width in zip(cells, texts, widths, strict=True):
            painter.setPen(QPen(QColor(LIGHT.muted), 0.6))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(QRectF(x, area.top(), width, area.height()))
            draw_text(painter, QRectF(x + _PAD, area.top() + 2, width, 13), caption, font(9), LIGHT.muted)
            for number, line in enumerate(lines, 1):
                line_area = QRectF(x + _PAD, area.top() + number * _LINE_HEIGHT, width, _LINE_HEIGHT)
                draw_text(painter, line_area, line, font(11))
            x += width

    layout.items.append(PageItem(max(least_height, 3 + _LINE_HEIGHT * (1 + max(map(len, texts)))), paint))
