"""Colours, fonts and icons, for the light and the dark palette."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication

SCHEMES = ("System", "Light", "Dark")


@dataclass(frozen=True)
class Colours:
    paper: str  # background of the diagram, the plots and the text fields
    panel: str  # background of the window
    card: str  # fill of blocks and buttons
    ink: str  # text
    muted: str  # secondary text, and links
    rule: str  # dividing lines
    accent: str  # the selection, and a plot's first series
    second: str  # the further series of a plot
    third: str
    fourth: str
    good: str
    warning: str
    danger: str

    def tint(self, colour: str, share: float) -> QColor:
        """An opaque blend of a colour into the paper."""
        a, b = QColor(self.paper), QColor(colour)
        pairs = (a.red(), b.red()), (a.green(), b.green()), (a.blue(), b.blue())
        red, green, blue = (round(x + share * (y - x)) for x, y in pairs)
        return QColor(red, green, blue)


LIGHT = Colours(
    paper="#ffffff",
    panel="#f3f4f6",
    card="#ffffff",
    ink="#1b2430",
    muted="#5b6675",
    rule="#d5d9e0",
    accent="#1f62b8",
    second="#c2570c",
    third="#7a3fb0",
    fourth="#0b7f7a",
    good="#1a7f43",
    warning="#9a6700",
    danger="#c22a2a",
)
DARK = Colours(
    paper="#1b1e24",
    panel="#262a32",
    card="#2d323c",
    ink="#e6e9ee",
    muted="#a0a9b8",
    rule="#424955",
    accent="#6aaaff",
    second="#f59e5b",
    third="#c39bf0",
    fourth="#4fd1c5",
    good="#5ccb8a",
    warning="#e3b341",
    danger="#ff8080",
)


def colours() -> Colours:
    """Those of the palette in use."""
    return DARK if QGuiApplication.palette().window().color().lightness() < 128 else LIGHT


def font(pixels: int, bold: bool = False) -> QFont:
    """For drawings: sized in their own units and unhinted, so that text scales with them."""
    result = QFont(QGuiApplication.font().family())
    result.setPixelSize(pixels)
    result.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    result.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    result.setFeature(QFont.Tag("liga"), 0)  # a PDF's "ﬁ" is not found by a search for "fi"
    return result


def icon(name: str, colour: str | None = None) -> QIcon:
    return _icon(name, colour or colours().ink, colours().rule)


@cache
def _icon(name: str, colour: str, disabled: str) -> QIcon:
    return QIcon(_icon_font().icon(f"mdi6.{name}", color=colour, color_disabled=disabled))


def chosen_scheme() -> str:
    return str(QSettings().value("appearance", SCHEMES[0]))


def apply() -> None:
    scheme = chosen_scheme()
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    c = DARK if scheme == "Dark" or (scheme == "System" and system_is_dark) else LIGHT
    palette = QPalette(QColor(c.card), QColor(c.panel))
    role = QPalette.ColorRole
    text_roles = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for colour, roles in (
        (c.ink, text_roles),
        (c.accent, (role.Highlight, role.Link, role.Accent)),
        (c.muted, (role.PlaceholderText,)),
        (c.paper, (role.Base, role.HighlightedText, role.ToolTipBase)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    palette.setColor(role.AlternateBase, c.tint(c.muted, 0.07))
    for each in text_roles:
        palette.setColor(QPalette.ColorGroup.Disabled, each, c.tint(c.muted, 0.6))
    application.setStyle("Fusion")
    application.setPalette(palette)
    application.setStyleSheet(
        f"""
        QLabel[tone="muted"] {{ color: {c.muted}; }}
        QLabel[tone="danger"] {{ color: {c.danger}; }}
        QLabel[tone="warning"] {{ color: {c.warning}; }}
        QLabel[tone="good"] {{ color: {c.good}; }}
        QLineEdit, QPlainTextEdit {{ border: 1px solid {c.tint(c.muted, 0.5).name()}; border-radius: 3px;
                                     padding: 2px; background: {c.paper}; }}
        QLineEdit:focus, QPlainTextEdit:focus {{ border-color: {c.accent}; }}
        QLineEdit[wrong="true"], QPlainTextEdit[wrong="true"] {{ border-color: {c.danger};
                                     background: {c.tint(c.danger, 0.06).name()}; }}
        QLineEdit:disabled {{ background: {c.panel}; }}
        QAbstractSpinBox QLineEdit, QComboBox QLineEdit {{ border: none; padding: 0; }}
        QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked {{ width: 12px; height: 12px;
                                     border: 1px solid {c.muted}; background: {c.paper}; }}
        QToolBar {{ border: none; border-bottom: 1px solid {c.rule}; spacing: 2px; padding: 2px; }}
        QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
        QSplitter::handle {{ background: {c.rule}; }}
        QSplitter#quiet::handle {{ background: none; }}
        QStatusBar {{ border-top: 1px solid {c.rule}; }}
        QStatusBar::item {{ border: none; }}
        """
    )


@cache
def _icon_font() -> Any:
    """Only this one of QtAwesome's fonts is loaded, and the bundle holds no other."""
    import qtawesome

    folder = Path(qtawesome.__file__).with_name("fonts")
    font_file, names = (next(folder.glob(f"materialdesignicons6*.{suffix}")).name for suffix in ("ttf", "json"))
    return qtawesome.IconicFont(("mdi6", font_file, names))
