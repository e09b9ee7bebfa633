import csv
import math
import subprocess
import sys

import numpy as np
import pytest
from PySide6.QtGui import QImage

import fuzzrel_resources
from builders import fixed, life, project
from fuzzrel import save
from fuzzrel.analysis.run import analyze_for_report
from fuzzrel_gui.report.exports import write_report


def report(plant, path, paper="A4"):
    list(write_report(analyze_for_report(plant), "test", path, paper))
    return subprocess.check_output(["pdftotext", "-layout", path, "-"], text=True)


def test_the_report_needs_no_display_and_is_all_vectors(tmp_path):
    pdf, example = tmp_path / "plant.pdf", fuzzrel_resources.examples()[0].path
    command = [sys.executable, "-m", "fuzzrel_gui", example, "--pdf", pdf, "--paper", "Letter"]
    subprocess.run(command, check=True, env={"HOME": str(tmp_path)})
    assert "letter" in subprocess.check_output(["pdfinfo", pdf], text=True)
    assert len(subprocess.check_output(["pdfimages", "-list", pdf], text=True).splitlines()) == 2
    text = subprocess.check_output(["pdftotext", pdf, "-"], text=True)
    assert all(part in text for part in ("Block diagram", "α-cuts", "minimal cut sets", "Warnings", "seed 0"))


def test_a_refused_project_gets_no_report(tmp_path):
    save(project({"A": fixed(1.5)}), tmp_path / "a.fuzzrel")
    command = [sys.executable, "-m", "fuzzrel_gui", "a.fuzzrel", "--pdf", "a.pdf"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, (tmp_path / "a.pdf").exists()) == (2, False)
    assert 'Component "A", reliability' in done.stderr


def test_the_printed_curve_agrees_with_the_printed_axes(qapp, tmp_path):
    pdf = tmp_path / "r.pdf"
    report(project({"A": life("exponential", mean=500)}, end_time=1000, mission_time=100), pdf)
    boxes = subprocess.check_output(["pdftotext", "-l", "1", "-tsv", pdf, "-"], text=True)
    centre = {}
    for word in sorted(csv.DictReader(boxes.splitlines(), delimiter="\t"), key=lambda word: -float(word["top"])):
        centre[word["text"]] = [
            2 * (float(word[a]) + float(word[b]) / 2) for a, b in (("left", "width"), ("top", "height"))
        ]
    subprocess.run(["pdftoppm", "-r", "144", "-singlefile", "-png", pdf, tmp_path / "page"], check=True)
    page, (top, bottom) = QImage(str(tmp_path / "page.png")), (centre["0.8"][1], centre["0.2"][1])
    for label in ("400", "600"):
        x = round(centre[label][0])
        blue = [y for y in range(round(top), round(bottom)) if page.pixelColor(x, y).hsvSaturation() > 120]
        read = np.interp(np.mean(blue), [top, bottom], [0.8, 0.2])
        assert read == pytest.approx(math.exp(-int(label) / 500), abs=0.012)


def test_users_text_stays_text_in_the_report(qapp, tmp_path):
    text = report(
        project({"<b>A&B": fixed(0.9)}, more={"title": "<i>Plant</i>", "notes": "load < limit"}), tmp_path / "r.pdf"
    )
    assert all(part in text for part in ("<i>Plant</i>", "load < limit", "<b>A&B"))


def test_a_report_asked_for_at_once_shows_the_latest_edit(user, tmp_path):
    user.start(project({"A": fixed(0.9), "B": fixed(0.8)}))
    user.answering(pdf := tmp_path / "r.pdf")
    user.press("Right", "Del", "Ctrl+E")
    user.qtbot.waitUntil(pdf.exists, timeout=30_000)
    assert "is 0.800" in subprocess.check_output(["pdftotext", pdf, "-"], text=True)


def test_pictures_and_tables(user, tmp_path):
    user.start(project({"=1+1": life("exponential", mean=3)}, mission_time=1))
    for command, pick, name in (
        ("diagram", "", "d.svg"),
        ("plot", "Reliability band", "p.png"),
        ("table", "Comp", "t.csv"),
    ):
        user.answering(tmp_path / name)
        user.window.menus.actions[f"export_{command}"].trigger()
        if pick:
            user.type(f"{pick}\n")
    assert "=1+1" in (tmp_path / "d.svg").read_text()
    assert QImage(str(tmp_path / "p.png")).width() == 1800
    row = list(csv.reader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))[1]
    assert (row[0], float(row[1])) == ("'=1+1", pytest.approx(math.exp(-1 / 3), rel=1e-15))


def test_descriptions_and_sources_are_printed_with_the_inputs(qapp, tmp_path):
    described = {**fixed(0.9), "description": "Feed pump <b>", "source": "Site log"}
    text = report(project({"BE168": described, "B": fixed(0.8)}), tmp_path / "r.pdf")
    assert "Feed pump <b>" in text and "Source: Site log" in text
