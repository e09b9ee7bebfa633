from PySide6.QtCore import Qt

from fuzzrel_gui.shell.about import About


def test_about_leads_to_the_licences_of_the_libraries(user, qtbot):
    user.window.menus.actions["about"].trigger()
    about = user.window.findChild(About)
    qtbot.mouseClick(about.licences, Qt.MouseButton.LeftButton)
    text = about.notices.toPlainText()
    assert about.notices.isVisible()
    for words in ("Lesser General Public License", "NumPy Developers", "NetworkX Developers", "Python Software"):
        assert words in text
    assert "pydantic_core" in text  # needed only by way of another library
    assert "\nhypothesis " not in text
    about.accept()
