"""What the window shows before a project is open."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QCommandLinkButton, QFrame, QGridLayout, QLabel, QScrollArea, QSizePolicy

import fuzzrel_resources
from fuzzrel_gui.shell.file_commands import FileCommands, recent_files
from fuzzrel_gui.widgets import theme
from fuzzrel_gui.widgets.basic import STRETCH, column, container, escape_mnemonics, label, plain_tooltip, row


class StartPage(QScrollArea):
    def __init__(self, file_commands: FileCommands) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        logo = QLabel()
        logo.setPixmap(QIcon(str(fuzzrel_resources.ICON)).pixmap(56, 56))
        tagline = label("System reliability from data too few or too vague for one exact number", "muted", scale=1.15)
        head = row(logo, column(label("FuzzRel", scale=2.2, bold=True), tagline), STRETCH)
        head.setSpacing(14)
        self.new = _link_button("New project", "Start from an empty diagram.", "file-plus-outline")
        self.new.clicked.connect(file_commands.new)
        open_button = _link_button("Open…", "A .fuzzrel project file.", "folder-open-outline")
        open_button.clicked.connect(file_commands.choose_and_open)
        left = column(label("Start", bold=True, scale=1.15), self.new, open_button)
        for index, path in enumerate(recent_files()[:5]):
            if not index:
                left.addSpacing(10)
                left.addWidget(label("Recent", bold=True, scale=1.15))
            folder = self.fontMetrics().elidedText(str(path.parent), Qt.TextElideMode.ElideMiddle, 190)
            left.addWidget(_open_button(file_commands, path.stem[:28], folder, path, as_copy=False))
        left.addStretch(1)
        examples = QGridLayout()
        examples.setAlignment(Qt.AlignmentFlag.AlignTop)
        for index, (title, description, path) in enumerate(fuzzrel_resources.examples()):
            examples.addWidget(_open_button(file_commands, title, description, path, as_copy=True), *divmod(index, 2))
        lists = row(left, column(label("Examples", bold=True, scale=1.15), examples, grow=examples))
        lists.setStretch(0, 1)
        lists.setStretch(1, 3)
        lists.setSpacing(30)
        left.setSpacing(6)
        examples.setSpacing(6)
        page = container(column(head, lists, grow=lists, margin=28))
        page.setMaximumWidth(1180)
        head.setContentsMargins(0, 0, 0, 16)
        self.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.setWidget(page)
        self.setFocusProxy(self.new)


def _link_button(title: str, description: str, icon: str) -> QCommandLinkButton:
    entry = QCommandLinkButton(escape_mnemonics(title), escape_mnemonics(description))
    entry.setIcon(theme.icon(icon, theme.colours().accent))
    entry.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    entry.setFixedHeight(5 * entry.fontMetrics().height() // 2 + 26)
    return entry


def _open_button(
    file_commands: FileCommands, title: str, description: str, path: Path, as_copy: bool
) -> QCommandLinkButton:
    entry = _link_button(title, description, "sitemap-outline" if as_copy else "history")
    entry.setToolTip("" if as_copy else plain_tooltip(str(path)))
    entry.clicked.connect(lambda: file_commands.open(path, as_copy))
    return entry
