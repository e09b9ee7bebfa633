from fuzzrel.modelling.values import exact_time
from fuzzrel.project.schema import Project

TREE = """<open-psa><define-event-tree name="Response"/><define-fault-tree name="T">
<define-gate name="G1"><label>No flow</label><or><basic-event name="BE1"/><basic-event name="Valve"/></or></define-gate>
<define-basic-event name="BE1"><label>Pump stops</label><float value="0.1"/></define-basic-event>
</define-fault-tree></open-psa>"""


def test_notes_and_labels_reach_the_window(user, tmp_path):
    (tree := tmp_path / "t.xml").write_text(TREE)
    user.start(Project())
    user.answering(tree)
    user.window.menus.actions["fault_tree"].trigger()
    user.settle()
    assert user.dialog.summary.text() == "2 components in 2 blocks."
    notes = user.dialog.notes.text()
    assert 'the event tree "Response"' in notes and "defined in none of the files: Valve" in notes
    user.type("5 years", into=user.dialog.time)
    user.settle()
    user.press("Return")
    user.settle()
    assert exact_time(user.project.analysis.mission_time, "h") == 43800
    assert "No flow" in user.canvas.captions.tooltip("G1")
    assert "Pump stops" in user.canvas.captions.tooltip("BE1")
    assert "a probability is needed" in user.canvas.captions.tooltip("Valve").lower()


def test_a_tick_makes_repaired_components(user, tmp_path):
    law = '<GLM><float value="0"/><float value="0.001"/><float value="0.1"/><system-mission-time/></GLM>'
    (tree := tmp_path / "t.xml").write_text(TREE.replace('<float value="0.1"/>', law))
    user.start(Project())
    user.answering(tree)
    user.window.menus.actions["fault_tree"].trigger()
    user.settle()
    user.click(user.dialog.repair)
    user.settle()
    assert "Repaired or tested: BE1" in user.dialog.notes.text()
    user.press("Return")
    assert user.project.components["BE1"].repair.rate == 0.1


def test_a_galileo_tree_is_imported_or_refused_with_its_line(user, tmp_path):
    text = 'toplevel "Pumps";\n"Pumps" pand "A" "B";\n"A" lambda=1e-4;\n"B" lambda=1e-4 dorm=0.2;'
    (tree := tmp_path / "t.dft").write_text(text)
    user.start(Project())
    user.answering(tree)
    user.window.menus.actions["fault_tree"].trigger()
    user.settle()
    assert 'line 2: "Pumps" is a priority-and gate' in user.dialog.notes.text()
    user.press("Escape")
    tree.write_text(text.replace("pand", "wsp"))
    user.answering(tree)
    user.window.menus.actions["fault_tree"].trigger()
    user.settle()
    assert user.dialog.summary.text() == "3 components in 1 block."
    assert not user.dialog.repair.isVisible()
    user.press("Return")
    user.settle()
    assert user.project.components["Pumps"].dormancy == 0.2
