import subprocess

from PySide6.QtCore import QPointF

SERIES, PARALLEL = "3.62 / 3.92 / 5.38", "9.42 / 10.48 / 14.00"


def test_three_units_from_an_empty_window_to_a_report(user, tmp_path):
    window = user.window
    user.click(window.start_page.new)
    for name, slope in (
        ("A", "0.0176 .. 0.0272 .. 0.03882"),
        ("B", "0.0231 .. 0.05 .. 0.051"),
        ("C", "(0.01348, 0.025, 0.02976)"),
    ):
        user.click(window.sidebar.new_component)
        user.type(f"{name}\t\t")
        user.choose(user.dialog.form.law, "linear_hazard slope")
        user.type(f"\t{slope}\n")
    assert SERIES in user.figures

    corners = user.canvas.shapes.rects
    user.drag(corners["A"].topLeft() - QPointF(10, 20), corners["C"].bottomRight() + QPointF(5, 20))
    user.press("Shift+P")
    assert PARALLEL in user.figures
    user.press("Ctrl+Z")
    assert SERIES in user.figures
    user.press("Ctrl+Shift+Z")
    assert PARALLEL in user.figures

    file, report = tmp_path / "three.fuzzrel", tmp_path / "three.pdf"
    user.answering(file)
    user.press("Ctrl+S", "Ctrl+N")
    assert "Add a component" in user.figures
    user.answering(file)
    user.press("Ctrl+O")
    assert PARALLEL in user.figures

    user.answering(report)
    user.press("Ctrl+E")
    user.qtbot.waitUntil(report.exists, timeout=30_000)
    text = subprocess.check_output(["pdftotext", report, "-"], text=True)
    assert PARALLEL in text
    assert "Page 1 of" in text
