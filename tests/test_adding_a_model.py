"""Follows "Adding a model" in docs/architecture.md on a copy of the code, so that the page stays true."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from builders import series, tri

ROOT = Path(__file__).parent.parent


def add_to_list(path, module, name, before):
    text = path.read_text("utf-8").replace(f"    {before},\n", f"    {name},\n    {before},\n")
    path.write_text(text.replace("\n\nfrom ", f"\n\nfrom {module} import {name}\nfrom ", 1), "utf-8")


def follow_the_page(folder):
    for package in ("engine/fuzzrel", "fuzzrel_gui"):
        shutil.copytree(ROOT / package, folder / package)
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    for path, code in re.findall(r"`(\S+/start_and_run\.py)`.*?```python\n(.*?)```", page, re.DOTALL):
        (folder / path).write_text(code, "utf-8")
    specs, forms = folder / "engine/fuzzrel/models/__init__.py", folder / "fuzzrel_gui/model_forms/__init__.py"
    add_to_list(specs, "fuzzrel.models.start_and_run", "StartAndRun", "Subsystem")
    add_to_list(forms, "fuzzrel_gui.model_forms.start_and_run", "StartAndRunForm", "SubsystemForm")


OPEN_THE_FORM = """
import fuzzrel
from fuzzrel_gui.app import prepare
from fuzzrel_gui.model_forms.component_dialog import ComponentDialog
application, project = prepare(), fuzzrel.load("engine.fuzzrel")
dialog = ComponentDialog(None, project, "Engine")
fuzzrel.save(dialog.value().project, "saved.fuzzrel")
dialog.reject()
"""


def test_one_module_and_one_form_reach_the_file_the_window_the_report_and_the_json(tmp_path):
    follow_the_page(tmp_path)
    components = {"Engine": {"model": "start_and_run", "rate": 0.001, "no_start": tri(0.01, 0.02, 0.05)}}
    diagram = {"blocks": {"A": {"component": "Engine"}}, "links": series("A")}
    data = {"fuzzrel": 1, "components": components, "diagram": diagram, "analysis": {"times": [100]}}
    (tmp_path / "engine.fuzzrel").write_text(json.dumps(data))

    def run(*words):
        folders = os.pathsep.join(map(str, [tmp_path, tmp_path / "engine", ROOT / "resources"]))
        done = subprocess.run(words, cwd=tmp_path, env=os.environ | {"PYTHONPATH": folders}, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    run(sys.executable, "-c", OPEN_THE_FORM)
    assert json.loads((tmp_path / "saved.fuzzrel").read_text()) == data
    result = json.loads(run(sys.executable, "-m", "fuzzrel", "analyze", "saved.fuzzrel", "--json"))["components"]
    assert result["Engine"]["reliability"]["lower"][0] == pytest.approx([0.95 * np.exp(-0.1)])
    assert result["Engine"]["worst_start"] == pytest.approx(0.05)
    run(sys.executable, "-m", "fuzzrel_gui", "saved.fuzzrel", "--pdf", "report.pdf")
    report = run("pdftotext", "report.pdf", "-")
    assert "Start and run" in report and "not starting" in report
