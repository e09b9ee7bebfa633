"""A day's study by clicks and keys, from a spreadsheet's parts list to a report with a title block."""

import math
import subprocess

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

KINDS = "Resistor", "Capacitor", "Diode", "Relay", "Connector", "Regulator", "Optocoupler"
# Name, quantity and FIT. The fan is the weakest unit, but the 40 capacitors together fail more often.
PARTS = [(f"{KINDS[i % 7]} {i + 1}", 1 + i % 5, 2 + 3 * i) for i in range(28)]
PARTS += [("Fan", 1, 900), ("Bulk capacitor", 40, 60)]
FIVE_YEARS = 5 * 8760


def unreliability(factor):
    """All in series, with a second bank of bulk capacitors in parallel with the first."""
    *others, bank = (math.exp(-factor * quantity * fit * 1e-9 * FIVE_YEARS) for _, quantity, fit in PARTS)
    return 1 - math.prod(others) * (1 - (1 - bank) ** 2)


def test_from_a_parts_list_to_a_report(user, tmp_path):
    window, table = user.window, user.window.table
    rows = [f"{name}\t{quantity}\t{fit}\tIllustrative" for name, quantity, fit in PARTS]
    QApplication.clipboard().setText("\n".join(["Part\tQty\tFailure rate (FIT)\tSource", *rows]))
    user.press("Ctrl+V")
    user.settle()
    user.press("Return")
    user.settle()

    user.press("Ctrl+M")
    user.press("Return")
    user.settle()

    headings = table.grid.horizontalHeader()
    section = [column.key for column in table.content.columns].index("gain")
    QTest.mouseClick(
        headings.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(headings.sectionPosition(section) + 15, 8)
    )
    user.settle()
    user.click_row(table.grid, 0)
    assert table.grid.selected_names() == ["Bulk capacitor"]
    user.press("Alt+1", "D")

    fields = window.results.settings
    user.type("5 years\n", into=fields["mission_time"])
    user.type("0.7\n", into=fields["target_reliability"])

    user.press("Ctrl+Shift+E")
    user.type("Power supply\tRA-0042\tB\tExample Ltd\tA. Author\tC. Checker")
    user.click(user.dialog.sections["failure_rate"])
    report = tmp_path / "supply.pdf"
    user.answering(report)
    user.click(user.dialog.export_button)
    user.qtbot.waitUntil(report.exists, timeout=30_000)

    results = window.live.current
    q, mission = results.system.curves.q, results.grid.mission
    found = q.lower[0, mission], q.lower[-1, mission], q.upper[0, mission]
    assert found == pytest.approx([unreliability(factor) for factor in (0.7, 1, 1.3)])
    first_page = subprocess.check_output(["pdftotext", "-l", "1", report, "-"], text=True).replace("\u00a0", " ")
    for text in ("Power supply", "RA-0042", "Example Ltd", "C. Checker", "43,800 h", "R ≥ 0.7 is met for all"):
        assert text in first_page
    assert f"{1 - unreliability(1):.3f}" in first_page
    assert "Failure rate (per h)" in subprocess.check_output(["pdftotext", report, "-"], text=True)
