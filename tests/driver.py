"""Works the window as a user does: by clicks and keys."""

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QLineEdit, QMessageBox

import fuzzrel_resources
from fuzzrel_gui.diagram.canvas import COMPONENT_MIME
from fuzzrel_gui.session.worker import Worker

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class Driver:
    def __init__(self, window, qtbot):
        self.window, self.qtbot, self.canvas = window, qtbot, window.editor.canvas

    @property
    def project(self):
        return self.window.document.project

    @property
    def dialog(self):
        return QApplication.activeModalWidget()

    @property
    def figures(self):
        self.settle()
        return f"{self.window.results.headline.text()} {self.window.results.figures.text()}".replace("\u00a0", " ")

    def settle(self):
        self.qtbot.waitUntil(lambda: not any(w.busy for w in self.window.findChildren(Worker)), timeout=60_000)
        self.activate()

    def activate(self):
        top = self.dialog or self.window
        top.activateWindow()
        self.qtbot.waitUntil(top.isActiveWindow)

    def start(self, project):
        self.window.document.start(project)
        self.settle()

    def example(self, name):
        self.window.file_commands.open(fuzzrel_resources.FOLDER / "examples" / f"{name}.fuzzrel", as_copy=True)
        self.settle()

    def press(self, *shortcuts):
        for keys in shortcuts:
            self.activate()
            combination = QKeySequence(keys)[0]
            QTest.keyClick(
                QApplication.activePopupWidget() or QApplication.focusWidget() or self.window,
                combination.key(),
                combination.keyboardModifiers(),
            )

    def type(self, text, into=None):
        """Replaces the text of `into`, or of whatever has the focus. Tabs and newlines are keys too."""
        if into is not None:
            self.click(getattr(into, "edit", into))
            self.press("Ctrl+A", "Del")
        self.activate()
        for character in text:
            key = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return}.get(character)
            QTest.keyClick(QApplication.activePopupWidget() or QApplication.focusWidget(), key or character)
            if key:
                QApplication.processEvents()

    def click(self, widget):
        self.activate()
        assert widget.isVisible() and widget.isEnabled()
        widget.setFocus()
        QTest.mouseClick(widget, LEFT, pos=QPoint(min(10, widget.width() // 2), widget.height() // 2))

    def choose(self, box, key):
        box.setFocus()
        self.press("Home", *["Down"] * box.findData(key))
        assert box.currentData() == key

    def pick(self, box, key):
        """From the open list, without passing through the other entries."""
        self.click(box)
        view, index = box.view(), box.model().index(box.findData(key), 0)
        view.setCurrentIndex(index)
        QTest.keyClick(view, Qt.Key.Key_Return)
        assert box.currentData() == key

    def click_row(self, view, row):
        QTest.mouseClick(view.viewport(), LEFT, pos=view.visualRect(view.model().index(row, 0)).center())

    def tab(self, title):
        bar = self.window.results.tabs.tabBar()
        index = [bar.tabText(i) for i in range(bar.count())].index(title)
        assert bar.isTabVisible(index)
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())
        return self.window.results.page

    def at(self, item):
        """The place on screen of a block, a link or a point of the diagram."""
        shapes = self.canvas.shapes
        if isinstance(item, str):
            item = shapes.rects[item].center()
        elif isinstance(item, tuple):
            item = shapes.wires[item].path.pointAtPercent(0.5)
        return self.canvas.mapFromScene(item)

    def click_on(self, item, modifiers=PLAIN):
        self.canvas.setFocus()
        QTest.mouseClick(self.canvas.viewport(), LEFT, modifiers, self.at(item))

    def double_click_on(self, item):
        self.click_on(item)
        QTest.mouseDClick(self.canvas.viewport(), LEFT, PLAIN, self.at(item))

    def drag(self, start, end):
        view, start, end = self.canvas.viewport(), self.at(start), self.at(end)
        self.canvas.setFocus()
        QTest.mousePress(view, LEFT, PLAIN, start)
        for point in ((start + end) / 2, end):
            QTest.mouseMove(view, point)
        QTest.mouseRelease(view, LEFT, PLAIN, end)

    def drop(self, component, item):
        data = QMimeData()
        data.setData(COMPONENT_MIME, component.encode())
        rest = Qt.DropAction.CopyAction, data, LEFT, PLAIN
        QApplication.sendEvent(self.canvas.viewport(), QDragEnterEvent(QPointF(self.at(item)), *rest))
        QApplication.sendEvent(self.canvas.viewport(), QDropEvent(QPointF(self.at(item)), *rest))

    def answering(self, *answers):
        """Answers the next file dialogs and questions in turn. Returns the list that their texts go into."""
        pending, seen = list(answers), []

        def look():
            dialog = self.dialog
            if isinstance(dialog, QFileDialog):
                field = dialog.findChild(QLineEdit, "fileNameEdit")
                field.setText(str(pending.pop(0)))
                QTimer.singleShot(0, lambda: QTest.keyClick(field, Qt.Key.Key_Return))
            elif isinstance(dialog, QMessageBox):
                seen.append(dialog.text())
                answer = pending.pop(0)
                buttons = [button for button in dialog.buttons() if button.text() == answer]
                QTimer.singleShot(0, (lambda: QTest.mouseClick(buttons[0], LEFT)) if buttons else dialog.reject)
            if pending:
                QTimer.singleShot(30, self.window, look)

        QTimer.singleShot(0, self.window, look)
        return seen

    def close(self):
        for dialog in self.window.findChildren(QDialog):
            dialog.reject()
        self.window.document.history.setClean()
        self.window.close()
