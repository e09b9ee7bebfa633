import json

import pytest

from builders import normal, tri, workbook
from fuzzrel import load
from fuzzrel.cli.arguments import main
from fuzzrel.core.errors import ProjectError
from fuzzrel.importers.tables.life_table import read_life_data
from fuzzrel.importers.tables.pasted import pasted_variables
from fuzzrel.importers.tables.sheets import sheets_in

CLEAN = [{"time": 1250.5}, {"time": 980, "state": "running", "count": 3}, {"time": 2100.25}]


def rows(content):
    sheet = sheets_in(content if isinstance(content, bytes) else content.encode())[0]
    return [row.model_dump(mode="json", exclude_defaults=True) for row in read_life_data(sheet).settled().rows]


@pytest.mark.parametrize(
    "content",
    [
        "time,state,count\n1250.5,F,1\n980,S,3\n2100.25,F,1\n",
        "TIME (h);Status;Qty\r\n1.250,5;failed;1\r\n980;Suspended;3\r\n2.100,25;failed;1\r\n",
        'hours,event,n\n"1,250.5",1,1\n980,0,3\n"2,100.25",1,1',
        "Pump failures\nExported,2024\n\ntime,censored,count\n1250.5,no,1\n,,\n980,yes,3\n2100.25,no,1\nTotal,,5\n",
        "sep=;\nage;type;count;remark\n1 250,5;exact;1;leak\n980;right;3\n2\u00a0100,25;exact;1\n",
        "lower\tupper\tcount\n1250.5\t1250.5\t1\n980\t\t3\n2100.25\t2100.25\t1\n".encode("utf-16"),
        "Prüfstand\nZeit;Zustand;Anzahl\n1250,5;F;1\n980;S;3\n2100,25;F;1\n".encode("cp1252"),
    ],
)
def test_a_table_reads_alike_however_it_was_saved(content):
    assert rows(content) == CLEAN


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("12\n17.5\n", [{"time": 12}, {"time": 17.5}]),
        ("Lebensdauer\n12,25\n17,5\n", [{"time": 12.25}, {"time": 17.5}]),
        ("12,F\n17,S\n", [{"time": 12}, {"time": 17, "state": "running"}]),
        ("centre,width\n231,2.4\n", [{"time": tri(228.6, 231, 233.4)}]),
        ("low,likely,high\n1,2,4\n", [{"time": tri(1, 2, 4)}]),
        ("time\n1 .. 2 .. 4\n", [{"time": tri(1, 2, 4)}]),
        ("lower,upper\n0,5\n5,9\n", [{"time": 5, "after": 0}, {"time": 9, "after": 5}]),
        ("time,event,entry\n9,1.0,4\n", [{"time": 9, "entry": 4}]),
    ],
)
def test_the_usual_layouts(content, expected):
    assert rows(content) == expected


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("time,Censoring\n5,1\n7,0\n", 'column "Censoring", does 1 mean failed or still running'),
        ("time,xyz\n5,1\n7,0\n", "does 1 mean failed"),
        ("time;state\n1.250;F\n980;S\n", 'Row 2, column "time": is 1.250 meant as 1250 or as 1.250'),
        ("time,state\n5,F\n7,5,F\n", "Row 3: it has 3 cells"),
        ("time,state\n5,F\n\n7x,F\n", 'Row 4, column "time": "7x" is not a number'),
        ("time,status\n5,1\n7,2\n", 'Row 3, column "status": "2" does not say'),
        ("100 200 300\n400 500 600\n", "not clear which column"),
        ("100 h\n200\n", "times in column 1 have no unit"),
        ("Hours,Failure mode\n100,Seal\n300,Censored\n", '"Seal" does not say'),
        ("12,5\n17,8\n", "not clear which column"),
        ('time,note\n5,"open\n7,x\n9,y\n', "Row 2: a quotation mark"),
    ],
)
def test_what_could_flip_the_answer_is_never_guessed(content, words):
    with pytest.raises(ProjectError, match=words):
        rows(content)


def test_fit_from_a_workbook(tmp_path, capsys):
    data = [["Run 7"], ["time", "Censoring"], [10, 0], [30, 0], [60, 1]]
    command = [
        "fit",
        workbook(tmp_path / "a.xlsx", Other=data, Data=data),
        "--distribution",
        "exponential",
        "--json",
    ]
    assert (main(command), main([*command, "--sheet", "Data"])) == (2, 2)
    assert "--sheet" in capsys.readouterr().err
    assert main([*command, "--sheet", "Data", "--one-means", "running"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["parameters"]["rate"], found["failures"], found["units"]) == (pytest.approx(0.02), 2, 3)
    assert found["notes"][0] == "2 failures and 1 survivor."


@pytest.mark.parametrize(
    "text",
    [
        "load\tnormal\t90 .. 100 .. 120\t20\nsize\t2,5\nstress\tload / size\n",
        "Name\tDistribution\tStd\tMean\tUnit\nload\tNormal\t20\t90 .. 100 .. 120\tkN\n"
        "size\t\t\t2.5\tm\nstress\t\t\tload / size\n",
    ],
)
def test_pasted_variables(text):
    found = pasted_variables(text)
    assert found["load"].model_dump(mode="json", exclude_none=True) == normal(tri(90, 100, 120), 20)
    assert (found["size"], found["stress"]) == (2.5, "load / size")


@pytest.mark.parametrize("head", ["Status (failed=1 censored=0)", "Code (0 = censored / 1 = failed)", "Event"])
def test_a_heading_that_gives_the_code(head):
    assert rows(f"time,{head}\n5,1\n7,0\n") == [{"time": 5}, {"time": 7, "state": "running"}]


@pytest.mark.parametrize("head", ["Frequency (Hz)", "Weight [kg]", "Min temp", "Low load"])
def test_another_quantity_is_not_taken_for_a_count_or_a_bound(head):
    assert rows(f"{head},Cycles\n50,100\n60,200\nMTTF,150\n") == [{"time": 100}, {"time": 200}]


def test_names_in_an_unknown_code_page_are_not_garbled(tmp_path):
    (table := tmp_path / "parts.csv").write_text("name,MTBF\nНасос,100\n", "cp1251")
    command = ["parts", str(table), "-o", str(tmp_path / "parts.fuzzrel")]
    assert (main(command), main([*command, "--encoding", "cp1251"])) == (2, 0)
    assert list(load(tmp_path / "parts.fuzzrel").components) == ["Насос"]
