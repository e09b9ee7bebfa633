"""The tabs over the editor area: the diagram, and the other views of the project."""

from PySide6.QtWidgets import QTabWidget, QWidget


class Views(QTabWidget):
    """A view that is slow to fill should wait for its `showEvent`, because only one is visible at a time."""

    def __init__(self) -> None:
        super().__init__(documentMode=True, tabBarAutoHide=True)
        self.setAccessibleName("Views")
        self.pages: dict[str, QWidget] = {}
        """By title. The View menu lists them, with the keys Alt+1, Alt+2 and so on."""

    def add(self, title: str, view: QWidget) -> None:
        self.pages[title] = view
        self.addTab(view, title)

    def show_view(self, view: QWidget) -> None:
        self.setCurrentWidget(view)
        view.setFocus()
