"""The Python names, commands and flags that the manual of the first release promised."""

import inspect
import json
import math
import subprocess
import sys
import tomllib
from importlib.metadata import EntryPoint

import jsonschema
import numpy as np
import pytest

import fuzzrel
from builders import RELEASED, workbook
from fuzzrel.cli import main

FORMAT_1 = RELEASED / "format-1"
PLANT = FORMAT_1 / "odd-names.fuzzrel"
TREE = """<opsa-mef><define-fault-tree name="F">
<define-gate name="Both"><and><event name="a"/><event name="b"/></and></define-gate>
<define-gate name="Either"><or><event name="a"/><event name="b"/></or></define-gate>
</define-fault-tree></opsa-mef>"""
TREE_DATA = """<opsa-mef><model-data><define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><exponential><float value="1e-4"/><system-mission-time/></exponential>
</define-basic-event></model-data></opsa-mef>"""


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command that must succeed, in an empty folder, and gives what it printed."""
    monkeypatch.chdir(tmp_path)

    def printed(*arguments):
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert status == 0, err
        return out

    return printed


@pytest.mark.parametrize(
    ("name", "positional", "keywords"),
    [
        ("load", ["path"], {}),
        ("save", ["project", "path"], {}),
        ("system_band", ["project"], {}),
        ("analyze", ["project"], {"sets": False, "importance": False}),
    ],
)
def test_signatures(name, positional, keywords):
    signature = inspect.signature(getattr(fuzzrel, name))
    by_name = {parameter: parameter for parameter in positional}
    assert signature.bind(*positional).arguments == signature.bind(**by_name).arguments == by_name
    assert {keyword: signature.parameters[keyword].default for keyword in keywords} == keywords


def test_the_python_names():
    assert {"ProjectError", "__version__", "analyze", "load", "save", "system_band"} <= set(fuzzrel.__all__)
    assert all(hasattr(fuzzrel, name) for name in fuzzrel.__all__)


def test_python_gives_what_the_command_prints(run):
    project = fuzzrel.load(str(PLANT))
    results = fuzzrel.analyze(project, sets=True, importance=True).to_dict()
    assert json.loads(run("analyze", PLANT, "--json", "--sets", "--importance")) == results
    band = fuzzrel.system_band(project)
    for edge in ("lower", "upper"):
        np.testing.assert_allclose(getattr(band, edge), results["system"]["reliability"][edge], 1e-12)


def test_the_python_errors(tmp_path):
    with pytest.raises(fuzzrel.ProjectError):
        fuzzrel.load(tmp_path / "absent.fuzzrel")
    for function in (fuzzrel.analyze, fuzzrel.system_band):
        with pytest.raises(fuzzrel.ProjectError):
            function(fuzzrel.load(FORMAT_1 / "unfinished-plant.fuzzrel"))
    with pytest.raises(OSError, match="absent"):
        fuzzrel.save(fuzzrel.load(PLANT), str(tmp_path / "absent" / "copy.fuzzrel"))


def test_the_installed_commands():
    declared = tomllib.loads((RELEASED.parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    assert EntryPoint("fuzzrel", declared["scripts"]["fuzzrel"], "").load() is main
    assert callable(EntryPoint("fuzzrel-gui", declared["gui-scripts"]["fuzzrel-gui"], "").load())


def test_the_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"FuzzRel {fuzzrel.__version__}\n"


@pytest.mark.parametrize(
    ("flags", "keys"),
    [
        (["--sets"], {"minimal_safe_sets", "minimal_cut_sets", "most_probable_cut_sets"}),
        (["--failure-rate"], {"failure_rate"}),
        (["--importance"], {"importance", "narrowing"}),
        (["--target", "0.5"], {"requirement"}),
        (["--summary"], {"summaries"}),
    ],
)
def test_each_flag_of_analyze_adds_its_results(run, flags, keys):
    without, with_flag = (json.loads(run("analyze", PLANT, "--json", *more))["system"] for more in ([], flags))
    assert keys <= with_flag.keys() - without.keys()
    assert len(run("analyze", PLANT, *flags)) > len(run("analyze", PLANT)) > 0


def test_the_summary_of_a_component(run):
    results = json.loads(run("analyze", FORMAT_1 / "default-times.fuzzrel", "--json", "--summary", "Pump"))
    assert "summaries" in results["components"]["Pump"]


@pytest.mark.parametrize(
    ("table", "flags", "rate"),
    [
        ("a,b\n10,1\n30,3\n", ["--time", "a"], 2 / 40),
        ("a,b\n10,1\n30,3\n", ["--time", "2"], 2 / 4),
        ("a,b\n10,1\n30,3\n", ["--time", "a", "--count", "b"], 4 / 100),
        ("time,count\n10,1\n30,3\n", ["--count", ""], 2 / 40),
        ("a,b\n10,1\n30,3\n", ["--time", "a", "--entry", "b"], 2 / 36),
        ("a,b\n10,1\n30,3\n", ["--time", "a", "--width", "b"], 2 / 40),
        ("a,b\n10,10\n30,\n", ["--lower", "a", "--upper", "b"], 1 / 40),
        ("a,b\n10,1\n30,0\n60,0\n", ["--time", "a", "--state", "b", "--one-means", "failed"], 1 / 100),
        ("a,b\n10,1\n30,0\n60,0\n", ["--time", "a", "--state", "b", "--one-means", "running"], 2 / 100),
        ("time\n1.250\n", ["--decimal", "point"], 1 / 1.25),
        ("time\n1.250\n", ["--decimal", "comma"], 1 / 1250),
        ("čas,x\n10,1\n", ["--encoding", "cp1250", "--time", "čas"], 1 / 10),
        ("time\n12,5\n", ["--separator", "none"], 1 / 12.5),
        *(
            (f"time{mark}count\n10{mark}1\n30{mark}3\n", ["--separator", name], 4 / 100)
            for name, mark in {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}.items()
        ),
    ],
)
def test_each_flag_of_fit(run, tmp_path, table, flags, rate):
    """The best exponential rate is the number of failures over the total time observed."""
    (tmp_path / "a.csv").write_bytes(table.encode("cp1250"))
    found = json.loads(run("fit", "a.csv", "--distribution", "exponential", "--json", *flags))
    assert found["parameters"]["rate"] == pytest.approx(rate, rel=1e-6)


@pytest.mark.parametrize(
    ("distribution", "parameters"),
    [("exponential", "rate"), ("Weibull", "scale shape"), ("normal", "mean std"), ("lognormal", "mu sigma")],
)
def test_what_fit_prints(run, tmp_path, distribution, parameters):
    book = workbook(tmp_path / "a.xlsx", Rig1=[["time"], [1]], Rig2=[["time"], [10], [30], [45]])
    command = ["fit", book, "--sheet", "Rig2", "--distribution", distribution]
    found = json.loads(run(*command, "--json"))
    assert {"parameters", "log_likelihood", "failures", "units", "notes"} <= found.keys()
    assert (found["failures"], found["units"]) == (3, 3)
    for name in parameters.split():
        assert name in found["parameters"]
        assert name in run(*command)


@pytest.mark.parametrize(
    ("quantity", "field", "factor"),
    [("mtbf", "mean", 1), ("rate", "rate", 1), ("per-million", "rate", 1e-6), ("fit", "rate", 1e-9)],
)
def test_each_flag_of_parts(run, tmp_path, quantity, field, factor):
    (tmp_path / "a.csv").write_bytes("a;b;c;d\n4.000;Čep;1.000;2.000\n".encode("cp1250"))
    columns = ["--name", "b", "--low", "c", "--likely", "4", "--high", "a"]
    reading = ["--encoding", "cp1250", "--separator", "semicolon", "--decimal", "comma"]
    run("parts", "a.csv", "-o", "a.fuzzrel", "--quantity", quantity, *columns, *reading)
    part = json.loads((tmp_path / "a.fuzzrel").read_bytes())["components"]["Čep"]
    assert part[field]["triangular"] == pytest.approx([1000 * factor, 2000 * factor, 4000 * factor])


def test_parts_from_a_sheet_stand_in_series(run, tmp_path):
    book = workbook(tmp_path / "a.xlsx", Old=[["none"]], New=[["name", "rate"], ["A", 0.01], ["B", 0.03]])
    run("parts", book, "--sheet", "New", "--output", "a.fuzzrel")
    assert json.loads(run("analyze", "a.fuzzrel", "--json"))["system"]["mttf"]["lower"][0] == pytest.approx(25)


@pytest.mark.parametrize(
    ("flags", "time", "q"),
    [
        (["-o", "a.fuzzrel", "--top", "Both"], 8760, 0.1 * -math.expm1(-0.876)),
        (["--output", "a.fuzzrel", "--top", "Either", "--mission-time", "100"], 100, 1 - 0.9 * math.exp(-0.01)),
    ],
)
def test_each_flag_of_import(run, tmp_path, flags, time, q):
    (tmp_path / "tree.xml").write_text(TREE)
    (tmp_path / "data.xml").write_text(TREE_DATA)
    run("import", "tree.xml", "data.xml", *flags)
    results = json.loads(run("analyze", "a.fuzzrel", "--json"))
    assert results["times"] == [time]
    assert results["system"]["unreliability"]["upper"][0] == pytest.approx([q])


def test_the_printed_schema_accepts_what_is_saved(run, tmp_path):
    validator = jsonschema.Draft202012Validator(json.loads(run("schema")))
    for path in FORMAT_1.glob("*.fuzzrel"):
        fuzzrel.save(fuzzrel.load(path), "a.fuzzrel")
        validator.validate(json.loads((tmp_path / "a.fuzzrel").read_bytes()))
    assert not validator.is_valid({"fuzzrel": 0})


@pytest.mark.parametrize(
    "command", ["analyze bad", "fit bad --distribution normal", "parts bad -o new", "import bad -o new"]
)
def test_bad_input_gives_status_2_and_names_the_file(command, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad").write_text("nonsense")
    assert main(command.split()) == 2
    out, err = capsys.readouterr()
    assert "bad" in err
    assert not out
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(("arguments", "status"), [(["analyze", PLANT], 0), (["analyze", "absent"], 2), (["--no"], 2)])
def test_the_status_reaches_the_shell(arguments, status):
    done = subprocess.run([sys.executable, "-m", "fuzzrel", *arguments], capture_output=True)
    assert (done.returncode, bool(done.stderr)) == (status, status != 0)
