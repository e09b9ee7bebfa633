"""Shows one of several views, with a list to choose it from."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QSizePolicy, QSplitter, QWidget

from fuzzrel.modelling.details import View
from fuzzrel_gui.results.plot import PlotView
from fuzzrel_gui.widgets.basic import column, combo_box, label, row, set_options
from fuzzrel_gui.widgets.table_view import TableView


class ViewPane(QWidget):
    def __init__(self, name: str, is_wide: bool) -> None:
        super().__init__()
        self.views: Mapping[str, View] = {}
        self.wanted = ""
        self.list = combo_box("View", [])
        self.list.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.list.setMaximumWidth(340 if is_wide else 2000)
        self.list.activated.connect(lambda: self.want(self.list.currentData()))
        self.text = label("", "muted", wrap=True)
        self.plot = PlotView(name)
        self.table = TableView(name)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.parts = QSplitter(
            Qt.Orientation.Horizontal if is_wide else Qt.Orientation.Vertical, childrenCollapsible=False
        )
        self.parts.addWidget(self.plot)
        self.parts.addWidget(self.table)
        self.parts.setSizes([4200, 5800] if is_wide else [6800, 3200])
        head = self.head = row(self.list, self.text, grow=self.text) if is_wide else column(self.list, self.text)
        self.setLayout(column(head, self.parts, grow=self.parts))
        self.show_views({})

    def want(self, title: str) -> None:
        """The choice is kept while that view is missing, as it is during an edit."""
        self.wanted = title
        self.show_views(self.views)

    def show_views(self, views: Mapping[str, View]) -> None:
        self.views = views
        set_options(self.list, list(views), self.wanted)
        self.list.setVisible(len(views) > 1)
        view = views.get(self.list.currentData(), View(""))
        self.text.setText(view.text)
        self.plot.show_chart(view.chart)
        self.plot.setVisible(bool(view.chart or not view.table))
        self.table.setVisible(bool(view.table))
        if view.table:
            self.table.show_table(view.table)
