import re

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
