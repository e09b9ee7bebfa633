import re

from PySide6.QtCore import QPoint, Qt

import fuzzrel_resources
from fuzzrel_gui.shell.manual import Manual


def test_the_manual_opens_offline_and_its_links_lead_somewhere(user):
    user.press("F1")
    manual = user.window.findChild(Manual)
    assert len(manual.files) == len(list(fuzzrel_resources.MANUAL.glob("*.md")))
    for index, (title, path) in enumerate(manual.files.items()):
        user.click_row(manual.contents, index)
        assert manual.page.toPlainText().startswith(title)
        assert all((path.parent / name).exists() for name in re.findall(r"\]\(([^)#:]+)[)#]", path.read_text("utf-8")))


def test_a_link_scrolls_to_the_heading_that_it_names(user, qtbot):
    user.press("F1")
    manual = user.window.findChild(Manual)
    manual.resize(900, 300)
    page = manual.page
    user.click_row(manual.contents, [path.name for path in manual.files.values()].index("limits.md"))
    link = page.document().find("coherent")
    qtbot.mouseClick(page.viewport(), Qt.MouseButton.LeftButton, pos=page.cursorRect(link).center())
    assert page.source().fileName() == "glossary.md"
    qtbot.wait(20)
    assert page.verticalScrollBar().value() > 0
    assert page.cursorForPosition(QPoint(30, 8)).block().text() == "Systems"
