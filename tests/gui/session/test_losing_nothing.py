import errno
import os
import subprocess
import sys
import threading

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test
from PySide6.QtWidgets import QApplication

from builders import fixed, life, limit, normal, project, tri
from fuzzrel import load, save
from fuzzrel.editing import grouping
from fuzzrel.editing.edits import rename_variable, set_component
from fuzzrel_gui.session import live
from fuzzrel_gui.session.recovery import data_folder
from fuzzrel_gui.shell.crashes import CrashDialog

HALF_FINISHED = """
from PySide6.QtCore import QTimer
from fuzzrel.models.probability import Probability
from fuzzrel.project.schema import Project
from fuzzrel_gui.app import prepare
from fuzzrel_gui.shell.window import MainWindow
application, window = prepare(), MainWindow()
window.document.start(Project())
window.document.edit("add", Project(title={title!r}, components={{"Pump": Probability(reliability="unnamed")}}))
application.exec()
"""


def test_unsaved_work_comes_back_after_a_kill(user):
    processes = [
        subprocess.Popen([sys.executable, "-c", HALF_FINISHED.format(title=title)]) for title in ("One", "Two")
    ]
    try:
        user.qtbot.waitUntil(lambda: len(list(data_folder().glob("recovery/*.fuzzrel"))) == 2, timeout=90_000)
        assert not user.window.recovery.offer()  # both are still alive
        processes[1].kill()
        processes[1].wait()
        asked = user.answering("Restore")
        assert user.window.recovery.offer()
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert "Two" in asked[0] and not user.window.document.is_saved
    assert user.project.components["Pump"].reliability == "unnamed"
    user.close()
    assert [load(path).title for path in data_folder().glob("recovery/*.fuzzrel")] == ["One"]


@pytest.fixture
def edited(user, tmp_path):
    save(project({"A": fixed(0.9), "B": fixed(0.8)}), path := tmp_path / "a.fuzzrel")
    user.window.file_commands.open(path)
    user.press("Right", "Del")
    return path


@pytest.mark.parametrize(("step", "number"), [("fsync", errno.ENOSPC), ("replace", errno.EROFS)])
def test_a_failed_save_offers_a_choice_and_keeps_the_old_file(user, edited, monkeypatch, step, number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    before = edited.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(os, step, fail)
        asked = user.answering("Try again", "Cancel")
        user.press("Ctrl+S")
    assert os.strerror(number).lower() in asked[1]
    assert (edited.read_bytes(), user.window.document.is_saved) == (before, False)
    assert not list(edited.parent.glob(".*.tmp"))


@pytest.mark.parametrize(
    ("answer", "on_disk", "open_"), [("Cancel", "X", "B"), ("Overwrite it", "B", "B"), ("Load it", "X", "X")]
)
def test_a_file_that_another_program_changed(user, edited, answer, on_disk, open_):
    save(project({"X": fixed(0.5)}), edited)
    user.answering(answer)
    user.press("Ctrl+S")
    assert ([*load(edited).diagram.blocks], [*user.project.diagram.blocks]) == ([on_disk], [open_])


@pytest.mark.qt_no_exception_capture
@pytest.mark.parametrize("in_worker", [True, False])
def test_an_unexpected_error_is_shown_and_logged_and_the_work_can_be_saved(user, edited, monkeypatch, in_worker):
    for module in (sys, threading):
        monkeypatch.setattr(module, "excepthook", module.excepthook)
    user.window.crashes.install()
    if in_worker:
        monkeypatch.setattr(live, "stages", lambda *_, **__: 1 / 0)
    else:
        user.window.menus.actions["compute"].triggered.connect(lambda: 1 / 0)
    user.press("F5")
    user.qtbot.waitUntil(lambda: isinstance(user.dialog, CrashDialog))
    user.click(user.dialog.copy_button)
    assert "ZeroDivisionError" in QApplication.clipboard().text()
    assert "ZeroDivisionError" in (data_folder() / "errors.log").read_text()
    user.click(user.dialog.save_button)
    assert list(load(edited).diagram.blocks) == ["B"]


def test_edits_undo_redo_save_and_reload_change_nothing(user, tmp_path):
    window, path = user.window, tmp_path / "state.fuzzrel"
    editor, document = window.editor, window.document
    document.changed.disconnect(window.live.follow_edit)
    names = st.sampled_from(["A", "in", "σ & <b>", "Pump 2", '"'])
    picks = st.integers(0, 50)
    parts = {
        "A": fixed("x"),
        "B": life("weibull", scale=tri(1, 2, 3), shape=0.1 + 0.2),
        "C": limit("y < x", {"y": normal()}),
    }

    class Editing(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            document.start(project(parts, variables={"x": tri(0.1, 0.2, 1 / 3)}), path)
            self.states, self.at = [document.project], 0

        def did(self, action):
            action()
            if document.project != self.states[self.at]:
                self.states[self.at + 1 :] = [document.project]
                self.at += 1

        def pick(self, among, index):
            return list(among)[index % len(among)]

        @rule(chosen=st.lists(picks, max_size=3), links=st.booleans())
        def select(self, chosen, links):
            if among := editor.diagram.links if links else editor.diagram.blocks:
                editor.canvas.select(self.pick(among, index) for index in chosen)

        @rule(
            key=st.sampled_from(
                [
                    "junction",
                    "mirror",
                    "in_series",
                    "in_parallel",
                    "two_way",
                    "reverse",
                    "delete",
                    "cut",
                    "copy",
                    "paste",
                    "tidy",
                    "ungroup",
                    "up",
                ]
            )
        )
        def command(self, key):
            self.did(window.menus.actions[key].trigger)

        @rule(index=picks, parallel=st.booleans())
        def add(self, index, parallel):
            self.did(lambda: editor.add(self.pick(document.project.components, index), parallel))

        @precondition(lambda self: editor.canvas.selected_blocks)
        @rule(name=names)
        def group(self, name):
            chosen = editor.canvas.selected_blocks
            if name not in document.project.components and not grouping.grouping_fault(editor.diagram, chosen):
                self.did(
                    lambda: document.edit(
                        "group", grouping.group(document.project, editor.breadcrumb.level, chosen, name)
                    )
                )

        @precondition(lambda self: editor.selected_subsystem)
        @rule()
        def open_subsystem(self):
            editor.open_selected()

        @rule(index=picks, name=names)
        def rename(self, index, name):
            now, old = document.project, self.pick(document.project.components, index)
            if name not in now.components:
                self.did(lambda: document.edit("rename", set_component(now, name, now.components[old], old)))
            elif "λ" not in now.variables:
                self.did(lambda: document.edit("rename", rename_variable(now, "x", "λ")))

        @precondition(lambda self: self.at)
        @rule()
        def undo(self):
            window.menus.actions["undo"].trigger()
            self.at -= 1

        @precondition(lambda self: self.at < len(self.states) - 1)
        @rule()
        def redo(self):
            window.menus.actions["redo"].trigger()
            self.at += 1

        @rule(reloads=st.booleans())
        def save(self, reloads):
            assert window.file_commands.save()
            if reloads:
                window.file_commands.open(path)
                self.states, self.at = [self.states[self.at]], 0

        @invariant()
        def nothing_differs(self):
            assert document.project == self.states[self.at]
            assert list(document.project.components) == list(self.states[self.at].components)

    run_state_machine_as_test(Editing, settings=settings(max_examples=min(settings().max_examples // 2, 1500)))
