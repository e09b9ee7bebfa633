import re
import subprocess
import sys

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtGui import QImage

import fuzzrel_resources
from builders import fixed, life, project
from fuzzrel import load, save
from fuzzrel.analysis.run import analyze_for_report
from fuzzrel.modelling.tables import Figure, Table
from fuzzrel.project.digest import input_digest
from fuzzrel.project.report import MAX_LOGO_BYTES, Report
from fuzzrel_gui.report.exports import write_report
from fuzzrel_gui.report.logo import logo_from_file, logo_image
from fuzzrel_gui.report.page_layout import PageLayout, wrapped
from fuzzrel_gui.widgets.theme import font


def pages_of(pdf):
    text = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True)
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def printed(plant, pdf):
    list(write_report(analyze_for_report(plant), "test", pdf, "A4"))
    return pages_of(pdf)


def noise(path, width, height):
    pixels = np.random.default_rng(1).bytes(4 * width * height)
    QImage(pixels, width, height, QImage.Format.Format_RGB32).save(str(path))
    return path


def test_the_title_block_is_filled_in_without_a_new_analysis_and_exported(user, tmp_path):
    user.start(project({"A": fixed(0.9), "B": fixed(0.8)}))
    system, runs = user.window.live.current.system, []
    user.window.live.started.connect(lambda: runs.append(1))
    user.press("Ctrl+Shift+E")
    dialog = user.dialog
    user.type("Feed\tRA-17\tC\t<b>Acme\tAda\tBen")
    user.answering(noise(tmp_path / "logo.png", 60, 20))
    user.click(dialog.choose_logo)
    user.click(dialog.sections["sets"])
    user.answering(pdf := tmp_path / "r.pdf")
    user.click(dialog.export_button)
    user.qtbot.waitUntil(pdf.exists, timeout=30_000)
    pages = pages_of(pdf)
    for part in ("Feed", "RA-17", "<b>Acme", "Ada", "Ben", "Not saved", input_digest(user.project), "Assumptions"):
        assert part in pages[0]
    assert all("RA-17 · revision C" in page and "Minimal sets" not in page for page in pages)
    assert re.search(r"image +60 +20", subprocess.check_output(["pdfimages", "-list", pdf], text=True))
    assert user.project.report.sections == {"sets": False}
    user.press("Ctrl+Z")
    assert user.project.report == Report()
    assert user.window.live.current.system is system and not runs


def test_a_title_block_edited_during_an_analysis_reaches_its_results(user):
    document = user.window.document
    document.start(project({"A": fixed(0.9)}))
    document.edit("", document.project.replace(report=Report(author="Ada")))
    user.settle()
    assert user.window.live.current.complete and user.window.live.current.project.report.author == "Ada"


def test_the_command_uses_the_saved_choices_and_ignores_unknown_sections(tmp_path):
    report = Report(author="Ada", logo="no picture", sections={"inputs": False, "of a later release": True})
    save(project({"A": fixed(0.9)}).replace(report=report), tmp_path / "a.fuzzrel")
    subprocess.run([sys.executable, "-m", "fuzzrel_gui", "a.fuzzrel", "--pdf", "a.pdf"], cwd=tmp_path, check=True)
    text = " ".join(pages_of(tmp_path / "a.pdf"))
    assert all(part in text for part in ("Ada", "a.fuzzrel", "Block diagram", "not a readable picture"))
    assert "Inputs" not in text


def test_a_large_logo_is_scaled_to_fit_and_a_wrong_file_is_refused(qapp, tmp_path):
    logo = logo_from_file(noise(tmp_path / "large.png", 900, 300))
    assert len(Report(logo=logo).logo) <= MAX_LOGO_BYTES * 4 / 3
    assert logo_image(logo).width() / logo_image(logo).height() == pytest.approx(3, rel=0.02)
    (tmp_path / "text.png").write_text("hello")
    with pytest.raises(ValueError, match=r"text\.png cannot be read"):
        logo_from_file(tmp_path / "text.png")


def test_contents_and_bookmarks_lead_to_their_headings(qapp, tmp_path):
    pages = printed(load(fuzzrel_resources.FOLDER / "examples" / "gas-plant.fuzzrel"), tmp_path / "r.pdf")
    reader = PdfReader(tmp_path / "r.pdf")
    page_of = {mark.title: reader.get_destination_page_number(mark) for mark in reader.outline}
    assert page_of["Result"] == page_of["Assumptions"] == 0
    for title in ("Block diagram", "Inputs", "Minimal sets", "How it was computed"):
        assert title in pages[page_of[title]]
        assert f"{title} {page_of[title] + 1}" in pages[page_of["Contents"]]
    assert "The smallest has 48 units" in " ".join(pages)


def test_an_exact_model_prints_each_figure_once_and_the_mission_time(qapp, tmp_path):
    plant = project({"A": life("exponential", mean=1000)}, mission_time=123, end_time=1000)
    text = " ".join(printed(plant, tmp_path / "r.pdf"))
    assert "α" not in text and "R low" not in text
    assert "123 0.8843 0.1157" in text


@pytest.mark.parametrize("rows", range(40, 56))
def test_no_page_holds_only_a_few_rows(qapp, rows):
    layout = PageLayout(660, 990)
    layout.table(Table(["Name"], [["x"]] * rows))
    layout.text("The end.")
    assert all(y + item.height > 0.2 * 990 for y, item in (page[-1] for page in layout.pages()))


def test_a_table_too_wide_for_small_print_is_cut_in_two(qapp):
    layout = PageLayout(660, 990)
    layout.table(Table(["Time", *"ABCDEFGHIJ"], [[Figure(1, "0.999 999 999 123")] * 11]))
    assert sum(item.repeated_header is not None for item in layout.items) > 1


@pytest.mark.parametrize("width", range(150, 260, 10))
def test_a_fuzzy_number_and_its_unit_stay_on_one_line(qapp, width):
    lines = wrapped("repair: Lognormal, mean = 72 .. 96 .. 140 per h", font(11), width)
    assert any("72 .. 96 .. 140 per h" in line.replace("\u00a0", " ") for line in lines)
