"""Shorthands for making labels, buttons, layouts and message boxes. All show users' text as text, never as markup."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from html import escape

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFont
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QSplitter,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from fuzzrel_gui.widgets import theme

STRETCH = None


def label(text: str = "", tone: str = "", *, wrap: bool = False, scale: float = 1, bold: bool = False) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("tone", tone)
    font = widget.font()
    font.setPointSizeF(font.pointSizeF() * scale)
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    widget.setFont(font)
    return widget


def set_style_property(widget: QWidget, name: str, value: object) -> None:
    """Sets a property that the style sheet selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def set_message(widget: QLabel, text: str, tone: str = "") -> None:
    """`tone` colours the text: "muted", "good", "warning" or "danger"."""
    widget.setText(text)
    set_style_property(widget, "tone", tone)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def plain_tooltip(text: str) -> str:
    """Qt takes a tooltip for HTML if it looks like it, so the text is escaped."""
    return f"<qt>{escape(text)}</qt>".replace("\n", "<br>") if text else ""


def escape_mnemonics(text: str) -> str:
    """For menus and buttons, where & would mark a shortcut."""
    return text.replace("&", "&&")


def button(text: str, on_click: Callable[[], object], hint: str = "") -> QPushButton:
    widget = QPushButton(text)
    widget.setAutoDefault(False)
    widget.setToolTip(plain_tooltip(hint))
    widget.clicked.connect(lambda: on_click())
    return widget


def icon_button(icon: str, name: str, on_click: Callable[[], object]) -> QToolButton:
    widget = QToolButton()
    widget.setIcon(theme.icon(icon))
    widget.setProperty("symbol", icon)
    widget.setAutoRaise(True)
    widget.setToolTip(plain_tooltip(name))
    widget.setAccessibleName(name)
    widget.clicked.connect(lambda: on_click())
    return widget


def progress_bar(width: int) -> QProgressBar:
    widget = QProgressBar(textVisible=False)
    widget.setAccessibleName("Progress")
    widget.setFixedSize(width, 12)
    return widget


def combo_box(name: str, options: dict[str, str] | Sequence[str], current: str | None = None) -> QComboBox:
    """`options` maps each key to its text. The chosen key is `currentData()`."""
    widget = QComboBox()
    widget.setAccessibleName(name)
    widget.setMaxVisibleItems(20)
    set_options(widget, options, current)
    return widget


def set_options(widget: QComboBox, options: dict[str, str] | Sequence[str], current: object) -> None:
    """A list that has not changed is left alone, so that it can stay open while results arrive."""
    texts = options if isinstance(options, dict) else {key: key for key in options}
    if list(texts.items()) != [(widget.itemData(i), widget.itemText(i)) for i in range(widget.count())]:
        widget.clear()
        for key, text in texts.items():
            widget.addItem(text, key)
    if not widget.view().isVisible():
        select_option(widget, current)


def select_option(widget: QComboBox, key: object) -> None:
    widget.setCurrentIndex(max(0, widget.findData(key)))


def _filled(box: QBoxLayout, items: Sequence[QWidget | QLayout | None], grow: object, margin: int) -> QBoxLayout:
    box.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        if item is STRETCH:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item, stretch=1 if item is grow else 0)
        else:
            box.addWidget(item, stretch=1 if item is grow else 0)
    return box


def row(*items: QWidget | QLayout | None, grow: object = None, margin: int = 0) -> QBoxLayout:
    """`grow` is the item that takes the spare room. `STRETCH` among the items is a gap that does."""
    return _filled(QHBoxLayout(), items, grow, margin)


def column(*items: QWidget | QLayout | None, grow: object = None, margin: int = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, grow, margin)


def container(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scroll_area(layout: QLayout) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    content = container(layout)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setWidget(content)
    for part in (content, area.viewport()):
        part.setAutoFillBackground(False)
    return area


def tab_stops(item: QWidget | QLayout) -> Iterator[QWidget]:
    """The widgets that take the keyboard, in the order in which they are laid out."""
    if isinstance(item, QLayout):
        for entry in filter(None, map(item.itemAt, range(item.count()))):
            if inner := entry.widget() or entry.layout():
                yield from tab_stops(inner)
    elif isinstance(item, QScrollArea) and (content := item.widget()):
        yield from tab_stops(content)
    elif isinstance(item, QSplitter):
        for part in filter(None, map(item.widget, range(item.count()))):
            yield from tab_stops(part)
    elif isinstance(item, QTabWidget):
        yield item.tabBar()
        for page in filter(None, map(item.widget, range(item.count()))):
            yield from tab_stops(page)
    elif layout := item.layout():
        yield from tab_stops(layout)
    elif item.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield item


def reveal(widget: QWidget) -> None:
    """Turns to its tab, scrolls to it, and gives it the keyboard."""
    outer = widget.parentWidget()
    while outer:
        if isinstance(outer, QTabWidget):
            outer.setCurrentWidget(
                next(p for p in map(outer.widget, range(outer.count())) if p and p.isAncestorOf(widget))
            )
        elif isinstance(outer, QScrollArea):
            QTimer.singleShot(0, widget, partial(outer.ensureWidgetVisible, widget))
        outer = None if outer.isWindow() else outer.parentWidget()
    widget.setFocus()


def ask(parent: QWidget | None, question: str, detail: str, answers: Sequence[str], more: str = "") -> str:
    """The chosen answer. The first is the default, and the last is what Escape gives."""
    box = QMessageBox(QMessageBox.Icon.Warning, "FuzzRel", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.RichText)
    box.setText(f"<b>{escape(question)}</b><p>{escape(detail)}</p>".replace("\n", "<br>"))
    box.setDetailedText(more)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.ActionRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    answer = next((a for a, b in zip(answers, buttons, strict=True) if b is box.clickedButton()), answers[-1])
    box.deleteLater()
    return answer


def show_message(parent: QWidget | None, headline: str, detail: str) -> None:
    """A long detail is cut short, and shown whole on request."""
    lines = [sentence(line) for line in detail.splitlines()]
    ask(parent, headline, "\n".join(lines[:8]), ["OK"], "\n".join(lines) if len(lines) > 8 else "")
