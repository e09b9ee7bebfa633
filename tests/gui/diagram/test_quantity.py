import subprocess

from builders import fixed, project
from fuzzrel.analysis.run import analyze_for_report
from fuzzrel_gui.report.exports import write_report


def test_a_quantity_from_the_dialog_to_the_report(user, tmp_path):
    part = fixed(0.99) | {"description": "<b>Ceramic</b>", "source": "Maker's sheet"}
    user.start(project({"Capacitor": part}, mission_time=1))
    user.click_on("Capacitor")
    user.press("M")
    user.click_on("Capacitor")
    user.press("F2")
    user.type("0\n", into=user.dialog.quantity)
    assert "from 1 to" in user.dialog.quantity.note.text()
    user.type("40\n", into=user.dialog.quantity)
    assert [block.quantity for block in user.project.diagram.blocks.values()] == [40, 40]
    assert f"{0.99**40:.3f}" in user.figures
    lines = user.canvas.captions.tooltip("Capacitor").splitlines()
    assert set(lines) >= {"<b>Ceramic</b>", "Source: Maker's sheet", "Quantity: 40 in series"}

    list(write_report(analyze_for_report(user.project), "Board", tmp_path / "r.pdf", "A4"))
    text = subprocess.run(["pdftotext", tmp_path / "r.pdf", "-"], capture_output=True, text=True, check=True).stdout
    assert "× 40" in text and "Quantity in series" in text
