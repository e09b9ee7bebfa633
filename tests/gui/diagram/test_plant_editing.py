import subprocess

from PySide6.QtWidgets import QToolButton

from builders import fixed, life, limit, normal, parallel, project, series, units
from driver import PLAIN
from fuzzrel.project.schema import Project
from fuzzrel.reporting.importance_wording import advice
from fuzzrel_gui.report.exports import write_report


def test_a_plant_of_subsystems_with_a_common_cause(user, tmp_path):
    user.start(project({"Pump": fixed(0.9), "Valve": fixed(0.8)}, mission_time=1))
    user.canvas.setFocus()
    user.press("Ctrl+A", "Ctrl+G")
    user.type("Train\n")
    assert "0.720" in user.figures
    user.press("P")
    user.type("Train\n")
    assert "0.9216" in user.figures

    user.double_click_on("Train 2")
    assert list(user.canvas.diagram.blocks) == ["Pump", "Valve"]
    user.click_on("Pump", PLAIN)
    user.press("C")
    user.type("0.5\t\t ")
    user.press("Return")
    assert user.project.common_causes["Common cause"].units == ("Train/Pump", "Train 2/Pump")
    assert user.canvas.captions.marks("Pump") == ["β Common cause"]
    assert f"{0.9**0.5 * (1 - (1 - 0.8 * 0.9**0.5) ** 2):.3f}" in user.figures

    user.tab("Importance")
    assert user.canvas.emphasis.heat["Valve"] > 0
    user.click(next(crumb for crumb in user.window.editor.breadcrumb.findChildren(QToolButton) if crumb.isVisible()))
    assert user.canvas.captions.marks("Train 2") == ["β Common cause"]
    user.press("Ctrl+F")
    user.type("Train/Valve\n")
    assert (user.window.editor.breadcrumb.prefix, user.canvas.selection) == ("Train/", ["Valve"])

    user.answering(pdf := tmp_path / "plant.pdf")
    user.press("Ctrl+E")
    user.qtbot.waitUntil(pdf.exists, timeout=30_000)
    text = subprocess.check_output(["pdftotext", pdf, "-"], text=True)
    # Without the common cause Q would be (1 − 0.8 √0.9)² = 0.058, not 0.106.
    for part in ("Subsystem Train", "Improve Common cause first: if it never failed, 45 %", "Train 2/Pump"):
        assert part in text.replace("\u00a0", " ")

    before = user.figures
    user.canvas.setFocus()
    user.press("Alt+Up", "Ctrl+Shift+G")
    assert user.project.common_causes["Common cause"].units == ("Pump", "Train 2/Pump")
    assert user.figures == before


def test_undoing_a_group_from_inside_it_leads_back_out(user):
    user.start(project({"A": fixed(0.9)}, parallel(*"ab"), units("A", "ab")))
    user.canvas.setFocus()
    user.press("Ctrl+A", "Ctrl+G", "Return", "Return", "Ctrl+Z")
    assert (user.window.editor.breadcrumb.crumbs, list(user.canvas.diagram.blocks)) == ([], ["a", "b"])


def test_a_standby_set(user):
    user.start(project({"Pump": life("exponential", mean=100)}, links=[], blocks={}))
    user.press("Ctrl+K")
    user.type("Pumps\t")
    user.choose(user.dialog.model, "standby")
    user.type("\t")
    user.press("Up", "Return")
    assert "MTTF  300 h" in user.figures
    assert user.canvas.captions.marks("Pumps") == ["2 cold spares"]


def test_a_fault_tree_with_two_top_gates(user, tmp_path):
    events = '<event name="a"/><event name="b"/>'
    gates = "".join(f'<define-gate name="{kind}-top"><{kind}>{events}</{kind}></define-gate>' for kind in ("or", "and"))
    data = "".join(f'<define-basic-event name="{name}"><float value="0.5"/></define-basic-event>' for name in "ab")
    (tree := tmp_path / "t.xml").write_text(
        f'<opsa-mef><define-fault-tree name="T">{gates}{data}</define-fault-tree></opsa-mef>'
    )
    user.start(Project())
    user.answering(tree)
    user.window.menus.actions["fault_tree"].trigger()
    user.settle()
    user.pick(user.dialog.top, "and-top")
    user.settle()
    user.press("Return")
    assert "reliability 0.750" in user.figures and not user.window.document.is_saved


def test_units_under_one_load_are_ranked_by_what_improving_them_gains(user):
    components = {"Girder": limit("load < 2"), "Deck": fixed(0.998)}
    blocks = units("Girder", "AB") | units("Deck", ["Deck"])
    user.start(project(components, series("A", "Deck") + series("B", "Deck")[:2], blocks, {"load": normal()}))
    tab = user.tab("Importance")
    # Criticality puts the deck first, but Q = 1 − 0.998 Φ(2) = 0.0247 falls to 0.002 with a perfect girder.
    assert tab.result.importance["Deck"].criticality > tab.result.importance["A"].criticality
    assert list(advice(tab.result)) == [
        "Improve A or B first: if one never failed, 92\u00a0% of the unreliability would go."
    ]
    assert tab.measure.currentData() == "rrw"
    assert user.canvas.emphasis.heat["A"] > user.canvas.emphasis.heat["Deck"]
    user.choose(tab.measure, "criticality")
    assert "misleads" in tab.meaning.text()


def test_each_use_of_a_subsystem_shows_its_own_figure(user, tmp_path):
    pair = {"model": "subsystem", "diagram": {"blocks": units("P", "pq"), "links": parallel(*"pq")}}
    causes = {"common_causes": {"Dirt": {"units": ["B/p", "B/q"], "beta": 0.5}}}
    user.start(project({"P": fixed(0.9), "Pair": pair}, None, units("Pair", "AB"), more=causes, mission_time=1))
    table = user.tab("Table")
    user.choose(table.whose, "selected")
    for name, figure in (("A", "0.990"), ("B", "0.946")):
        assert figure in user.canvas.captions.band(name, user.canvas.diagram.blocks[name])
        assert figure in user.canvas.captions.tooltip(name)
        user.click_on(name)
        assert figure in table.table.model().index(0, 1).data()
    list(write_report(user.window.live.results, "Plant", tmp_path / "plant.pdf", "A4"))
    text = subprocess.check_output(["pdftotext", "-layout", tmp_path / "plant.pdf", "-"], text=True)
    assert all(part in text for part in ("Used as A.", "Used as B.", "Pair, used as B"))
