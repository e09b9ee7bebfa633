import re
import subprocess

import pytest
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

import fuzzrel_resources
from builders import fixed, parallel, project
from fuzzrel import load
from fuzzrel.editing.diagram_edits import move
from fuzzrel.modelling.diagram import Block
from fuzzrel_gui.diagram.captions import Captions
from fuzzrel_gui.report.diagram_pages import add_diagram
from fuzzrel_gui.report.page_layout import PageLayout, draw_text
from fuzzrel_gui.widgets.labels import NAME_WIDTH, Labels, metrics
from fuzzrel_gui.widgets.theme import font

LONG = "Main feedwater isolation valve of the steam generator {} on the turbine hall side of the wall"


def test_a_name_wraps_between_its_words_in_camel_case(qapp):
    name = "LossOfSystem1PowerSupply"
    lines = Labels([name])[name].lines
    assert "".join(lines) == name and len(lines) > 1 and all(line[0].isupper() for line in lines)


@pytest.mark.parametrize(
    "names",
    [
        [LONG.format(number) for number in range(12)],
        ["x" * 80 + letter + "x" * 80 for letter in "abc"],
        ["Pump A", "Pump  A", "Pump\nA"],
    ],
)
def test_two_blocks_never_read_alike(qapp, names):
    labels = Labels(names)
    assert len({labels[name].lines for name in names}) == len(names)
    for lines, size in (labels[name] for name in names):
        assert len(lines) <= 3 and all(metrics(size, True).horizontalAdvance(line) <= NAME_WIDTH for line in lines)


def test_all_blocks_show_one_measure_chosen_in_the_view_menu(user):
    user.start(project({"Good": fixed(0.99999), "Poor": fixed(0.9)}, mission_time=1))
    user.settle()

    def figures():
        return [user.canvas.captions.band(*item) for item in user.canvas.diagram.blocks.items()]

    assert figures() == ["Q 1.0e-5", "Q 0.10"]
    view = next(action.menu() for action in user.window.menuBar().actions() if action.text() == "&View")
    measures = next(action.menu() for action in view.actions() if action.text() == "&Blocks show").actions()
    measures[1].trigger()
    assert [figure[:5] for figure in figures()] == ["R 0.9", "R 0.9"]


def test_the_window_routes_a_large_diagram_to_the_end(user, qtbot):
    user.start(project({f"P{i}": fixed(0.9) for i in range(400)}))
    qtbot.waitUntil(lambda: len(user.canvas.shapes.wires) == 401)


PARTS = {f"Part{i}": fixed(0.9) for i in range(30)}
PRINTED = {example.path.stem: load(example.path) for example in fuzzrel_resources.examples()}
PRINTED |= {"series": project(PARTS), "parallel": project(PARTS, parallel(*PARTS))}
PRINTED["placed"] = PRINTED["series"].replace(diagram=move(PRINTED["series"].diagram, {}))


@pytest.mark.parametrize("name", PRINTED)
def test_no_text_of_a_printed_diagram_is_under_6_pt(qapp, tmp_path, name):
    layout = PageLayout(665, 990)
    add_diagram(layout, Captions(PRINTED[name]))
    writer = QPdfWriter(str(tmp_path / "d.pdf"))
    writer.setResolution(96)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    with QPainter(writer) as painter:
        draw_text(painter, QRectF(0, 0, 100, 20), "yardstick", font(8))  # 8 pixels at 96 to the inch are 6 pt
        for page in layout.pages():
            writer.newPage()
            for y, item in page:
                item.paint(painter, QRectF(50, y, layout.width, item.height))
    boxes = subprocess.check_output(["pdftotext", "-bbox", tmp_path / "d.pdf", "-"], text=True)
    words = re.findall(r'yMin="(.*?)".*yMax="(.*?)">(.*)</word>', boxes)
    six_points, *heights = [float(bottom) - float(top) for top, bottom, _ in words]
    assert min(heights) >= six_points
    names = [block for block, node in PRINTED[name].diagram.blocks.items() if isinstance(node, Block)]
    assert set(" ".join(names).split()) <= {word for *_, word in words}
