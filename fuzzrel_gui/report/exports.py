"""The report as PDF, pictures as SVG and PNG, and tables as CSV. Each is made in memory and then written whole."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QLineF, QLocale, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import QFontMetricsF, QImage, QImageWriter, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from fuzzrel import __version__
from fuzzrel.analysis.results import Results
from fuzzrel.core.files import write_atomically
from fuzzrel.modelling.charts import Chart
from fuzzrel.modelling.tables import Table
from fuzzrel_gui.diagram.captions import Captions
from fuzzrel_gui.diagram.geometry import Geometry
from fuzzrel_gui.report.content import compose
from fuzzrel_gui.report.diagram_pages import paint_diagram
from fuzzrel_gui.report.navigation import with_bookmarks
from fuzzrel_gui.report.page_layout import SMALL, PageLayout, Paint, draw_rule, draw_text
from fuzzrel_gui.results.plot import paint_chart
from fuzzrel_gui.session.last_search import LastSearch
from fuzzrel_gui.widgets.spreadsheet import delimited
from fuzzrel_gui.widgets.theme import LIGHT, font

PAPERS = {"A4": QPageSize.PageSizeId.A4, "Letter": QPageSize.PageSizeId.Letter}

_MARGINS = QMarginsF(64, 60, 64, 72)
_MAX_PIXELS = 60e6
_MAX_SIDE = 30_000


def usual_paper() -> str:
    return "Letter" if QLocale.system().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada) else "A4"


def _buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    return buffer


def write_report(
    results: Results, name: str, path: Path, paper: str, file_name: str = "", search: LastSearch | None = None
) -> Iterator[float]:
    """Works in small steps, and yields the share done after each. Raises OSError."""
    title = results.project.title or name
    buffer = _buffer()
    writer = QPdfWriter(buffer)
    writer.setResolution(96)
    writer.setPageSize(QPageSize(PAPERS[paper]))
    writer.setPageMargins(QMarginsF())
    writer.setTitle(title)
    report = results.project.report
    writer.setAuthor(report.author)
    writer.setCreator(f"FuzzRel {__version__}")
    body = QRectF(0, 0, writer.width(), writer.height()).marginsRemoved(_MARGINS)
    layout = PageLayout(body.width(), body.height())
    for _ in compose(layout, results, title, file_name or "Not saved", search):
        yield 0
    pages = layout.pages()
    footer = QRectF(body.left(), body.bottom() + 20, body.width(), 22)
    revision = f"revision {report.revision}" if report.revision else ""
    identity = " · ".join(filter(None, [report.document_number, revision, title]))
    short_title = QFontMetricsF(font(SMALL)).elidedText(
        " ".join(identity.split()), Qt.TextElideMode.ElideRight, body.width() - 120
    )
    with QPainter(writer) as painter:
        for number, page in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
            for y, item in page:
                if item.paint:
                    item.paint(painter, QRectF(body.left(), body.top() + y, body.width(), item.height))
                    yield (number - 1) / len(pages)
            draw_rule(painter, QLineF(footer.topLeft(), footer.topRight()))
            draw_text(painter, footer, short_title, font(SMALL), LIGHT.muted)
            draw_text(painter, footer, f"Page {number} of {len(pages)}", font(SMALL), LIGHT.muted, right=True)
    write_atomically(path, with_bookmarks(bytes(buffer.data().data()), pages, body.top()))


def _write_picture(path: Path, size: QSizeF, paint: Paint) -> None:
    buffer = _buffer()
    area = QRectF(0, 0, size.width(), size.height())
    if path.suffix.lower() == ".svg":
        drawing = QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setResolution(96)
        drawing.setSize(size.toSize())
        drawing.setViewBox(area)
        with QPainter(drawing) as painter:
            painter.fillRect(area, Qt.GlobalColor.white)
            paint(painter, area)
    else:
        ratio = min(
            2.5, (_MAX_PIXELS / size.width() / size.height()) ** 0.5, _MAX_SIDE / max(size.width(), size.height())
        )
        image = QImage((size * ratio).expandedTo(QSizeF(1, 1)).toSize(), QImage.Format.Format_RGB32)
        image.fill(Qt.GlobalColor.white)
        image.setDevicePixelRatio(max(ratio, 1))
        with QPainter(image) as painter:
            painter.scale(min(ratio, 1), min(ratio, 1))
            paint(painter, area)
        QImageWriter(buffer, b"png").write(image)
    write_atomically(path, bytes(buffer.data().data()))


def write_diagram(captions: Captions, path: Path) -> None:
    shapes = Geometry(captions.diagram)
    paint = partial(paint_diagram, shapes=shapes, captions=captions, part=shapes.bounds, scale=1)
    _write_picture(path, shapes.bounds.size(), paint)


def write_chart(chart: Chart, path: Path) -> None:
    _write_picture(path, QSizeF(720, 400), partial(paint_chart, chart=chart))


def write_table(table: Table, path: Path) -> None:
    """With a byte-order mark, without which Excel garbles α."""
    write_atomically(path, delimited(table).encode("utf-8-sig"))
