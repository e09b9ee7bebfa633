"""The offline manual."""

import re

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QImage, QTextCharFormat, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

import fuzzrel_resources
from fuzzrel_gui.widgets import theme
from fuzzrel_gui.widgets.basic import row

_PICTURE_WIDTH = 760


class _Page(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(str(fuzzrel_resources.MANUAL / "images" / QUrl(name).fileName()))
        ratio = self.devicePixelRatio()
        width = min(image.width(), _PICTURE_WIDTH)
        image = image.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    def add_heading_anchors(self) -> None:
        """Qt's Markdown reader makes none. As on the web, "Single numbers" gets the anchor `single-numbers`."""
        block = self.document().begin()
        while block.isValid():
            if block.blockFormat().headingLevel():
                name = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
                anchor = QTextCharFormat()
                anchor.setAnchor(True)
                anchor.setAnchorNames([name])
                cursor = QTextCursor(block)
                cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
                cursor.mergeCharFormat(anchor)
            block = block.next()


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("FuzzRel manual")
        self.files = fuzzrel_resources.manual_pages()
        self.contents = QListWidget()
        self.page = _Page()
        self.contents.setSpacing(3)
        self.contents.setAccessibleName("Contents")
        self.contents.addItems(list(self.files))
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 30)
        self.page.setAccessibleName("Page")
        self.page.setOpenExternalLinks(True)
        self.page.document().setDocumentMargin(16)
        self.page.sourceChanged.connect(self._opened)
        self.contents.currentTextChanged.connect(self._open)
        self.contents.setCurrentRow(0)
        self.setLayout(row(self.contents, self.page, margin=8))
        screen_area = self.screen().availableGeometry()
        self.resize(min(1060, screen_area.width() - 30), min(800, screen_area.height() - 60))

    def _open(self, title: str) -> None:
        if self.page.source().fileName() != self.files[title].name:
            self.page.setSource(QUrl.fromLocalFile(self.files[title]))

    def _opened(self, url: QUrl) -> None:
        names = [path.name for path in self.files.values()]
        if url.fileName() in names:
            self.contents.setCurrentRow(names.index(url.fileName()))
        for table in self.page.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                table_format = table.format()
                table_format.setCellPadding(5)
                table_format.setBorderCollapse(True)
                table_format.setBorderStyle(table_format.BorderStyle.BorderStyle_Solid)
                table_format.setBorder(1)
                table_format.setBorderBrush(QColor(theme.colours().rule))
                table_format.setTopMargin(6)
                table_format.setBottomMargin(10)
                table.setFormat(table_format)
        # Last, because the tables' padding moves the headings.
        self.page.add_heading_anchors()
        self.page.scrollToAnchor(url.fragment())


def show_manual(window: QWidget) -> None:
    manual = window.findChild(Manual) or Manual(window)
    manual.show()
    manual.raise_()
