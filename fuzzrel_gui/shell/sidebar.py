"""The lists beside the diagram: components, variables and problems."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractListModel, QMimeData, QModelIndex, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QFrame, QListView, QSplitter, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from fuzzrel.core.errors import Problem
from fuzzrel.modelling.input_wording import variable_line
from fuzzrel.modelling.record import Record
from fuzzrel.modelling.stated_units import with_stated_units
from fuzzrel.modelling.values import without_unit
from fuzzrel.modelling.variables import Process, Random, Variable
from fuzzrel.project.schema import Project
from fuzzrel_gui.diagram.canvas import COMPONENT_MIME
from fuzzrel_gui.model_forms import FORMS
from fuzzrel_gui.session.live import LiveAnalysis
from fuzzrel_gui.widgets import theme
from fuzzrel_gui.widgets.basic import STRETCH, column, container, icon_button, label, plain_tooltip, row
from fuzzrel_gui.widgets.membership_icon import membership_icon, padded_icon

_Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_ROLE = Qt.ItemDataRole
_MAX_PROBLEMS = 200
_SPACING = 2
_PICTURE_WIDTH = 36


class Entry(NamedTuple):
    text: str
    tooltip: str
    icon: QIcon


class _Model(QAbstractListModel):
    """Describes an item only when it comes into view."""

    def __init__(self, parent: QWidget, describe: Callable[[Any], Entry]) -> None:
        super().__init__(parent)
        self.describe = describe
        self.items: list[Any] = []
        self.entries: dict[int, Entry] = {}

    def rowCount(self, parent: _Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.items)

    def data(self, index: _Index, role: int = _ROLE.DisplayRole) -> Any:
        if role not in (_ROLE.DisplayRole, _ROLE.ToolTipRole, _ROLE.DecorationRole):
            return None
        if index.row() not in self.entries:
            self.entries[index.row()] = self.describe(self.items[index.row()])
        text, tooltip, icon = self.entries[index.row()]
        return (
            text
            if role == _ROLE.DisplayRole
            else icon
            if role == _ROLE.DecorationRole
            else plain_tooltip(tooltip[:1500])
        )

    def flags(self, index: _Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsDragEnabled

    def mimeData(self, indexes: Sequence[QModelIndex]) -> QMimeData:
        data = QMimeData()
        data.setData(COMPONENT_MIME, str(self.items[indexes[0].row()]).encode())
        return data


class _Wrapped(QStyledItemDelegate):
    """Qt measures a row at the list's full width but paints it within the spacing, which can cut off a line."""

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        narrower = QStyleOptionViewItem(option)
        narrower.rect = option.rect.adjusted(_SPACING, 0, -_SPACING, 0)
        return super().sizeHint(narrower, index)


class ItemList(QListView):
    opened = Signal(object)

    def __init__(self, name: str, describe: Callable[[Any], Entry], wraps: bool = False) -> None:
        super().__init__(wordWrap=wraps, uniformItemSizes=not wraps, spacing=_SPACING)
        self.content = _Model(self, describe)
        self.setModel(self.content)
        if wraps:
            self.setItemDelegate(_Wrapped(self))
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setIconSize(QSize(16, 16) if wraps else QSize(_PICTURE_WIDTH, 18))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setMinimumHeight(40)
        self.activated.connect(self._open)

    def _open(self, index: QModelIndex) -> None:
        self.opened.emit(self.content.items[index.row()])

    @property
    def current(self) -> Any:
        return self.content.items[self.currentIndex().row()] if self.selectedIndexes() else None

    def set_current(self, item: object) -> None:
        if item in self.content.items:
            self.setCurrentIndex(self.content.index(self.content.items.index(item)))

    def show_items(self, items: Iterable[object]) -> None:
        items, current = list(items), self.current
        self.content.entries = {}
        if items != self.content.items:
            self.content.beginResetModel()
            self.content.items = items
            self.content.endResetModel()
            self.set_current(current)
        self.viewport().update()


class Sidebar(QSplitter):
    def __init__(self, live: LiveAnalysis, new_component: Callable[[], None], new_variable: Callable[[], None]) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self.live, self.document = live, live.document
        self.components = ItemList("Components", lambda name: _component(name, self.document.project))
        self.components.setDragEnabled(True)
        self.components.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.variables = ItemList("Variables", lambda name: _variable(name, self.document.project.variables[name]))
        self.problems = ItemList("Problems", self._problem, wraps=True)
        self.problems.clicked.connect(self.problems.activated)
        self.new_component = icon_button("plus", "New component", new_component)
        self.new_variable = icon_button("plus", "New variable", new_variable)
        self.problems_title = label("Problems", bold=True)
        for button in (self.new_component, self.new_variable):
            button.setText("New")
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        heads = (
            row(label("Components", bold=True), STRETCH, self.new_component),
            row(label("Variables", bold=True), STRETCH, self.new_variable),
            row(self.problems_title),
        )
        for head, items in zip(heads, (self.components, self.variables, self.problems), strict=True):
            head.setContentsMargins(8, 2, 2, 2)
            head.addStrut(24)
            section = column(head, items)
            section.setSpacing(0)
            self.addWidget(container(section))
        self.setSizes([380, 140, 150])
        self.document.changed.connect(self.refresh)
        live.updated.connect(self._show_problems)

    def refresh(self) -> None:
        self.components.show_items(self.document.project.components)
        self.variables.show_items(self.document.project.variables)

    def _show_problems(self) -> None:
        found = self.live.problems or (self.live.current.notes if self.live.current else ())
        if not self.document.project.diagram.blocks:
            found = tuple(problem for problem in found if problem.place != ("diagram",))
        self.problems.show_items(found[:_MAX_PROBLEMS])
        self.problems_title.setText(
            f"{'Problems' if self.live.problems else 'Warnings'} ({len(found):,})" if found else "No problems"
        )

    def _problem(self, problem: Problem) -> Entry:
        colours = theme.colours()
        icon = (
            theme.icon("close-circle", colours.danger) if self.live.problems else theme.icon("alert", colours.warning)
        )
        return Entry(str(problem)[:400], "Click to go there", icon)


def _component(name: str, project: Project) -> Entry:
    component = with_stated_units(project.components[name], project.time_unit)
    description = component.describe()
    if icon := FORMS[component.model].icon:
        picture = padded_icon(icon, _PICTURE_WIDTH)
    else:
        fuzzy_values = [value for value in description.values if isinstance(without_unit(value), Record)]
        picture = membership_icon(next(iter(fuzzy_values or description.values), None), _PICTURE_WIDTH)
    return Entry(name, "\n".join([name, description.kind, *description.lines[:12]]), picture)


def _variable(name: str, variable: Variable) -> Entry:
    if isinstance(variable, Random):
        picture = padded_icon("chart-bell-curve", _PICTURE_WIDTH)
    elif isinstance(variable, Process):
        picture = padded_icon("chart-line", _PICTURE_WIDTH)
    else:
        picture = membership_icon(variable, _PICTURE_WIDTH)
    text = variable_line(name, variable)
    return Entry(text[:200], text, picture)
