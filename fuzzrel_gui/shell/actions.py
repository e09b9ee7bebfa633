"""Holds the window's actions, and keeps each enabled only while it can run."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from fuzzrel_gui.widgets import theme


class ActionCollection:
    def __init__(self, default_condition: Callable[[], object]) -> None:
        self._default_condition = default_condition
        self._actions: dict[str, QAction] = {}
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._icons: dict[QAction, str] = {}

    def __getitem__(self, key: str) -> QAction:
        return self._actions[key]

    def add(
        self,
        menu: QMenu,
        key: str,
        text: str,
        run: Callable[[], object],
        shortcuts: str = "",
        icon: str = "",
        *,
        when: Callable[[], object] | None = None,
        within: QWidget | None = None,
    ) -> QAction:
        """Adds an action to `menu`, enabled while `when()` is true.

        `shortcuts` are separated by spaces. With `within`, they work only while that widget has the focus.
        """
        action = menu.addAction(text)
        action.triggered.connect(lambda: run())
        action.setShortcuts([QKeySequence(keys) for keys in shortcuts.split()])
        keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{action.iconText()} ({keys})" if keys else action.iconText())
        if within:
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            within.addAction(action)
        if icon:
            self._icons[action] = icon
        self._actions[key] = action
        self._conditions[action] = when or self._default_condition
        return action

    def update_enabled(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))

    def update_icons(self) -> None:
        """In the colours of the present theme."""
        for action, name in self._icons.items():
            action.setIcon(theme.icon(name))
