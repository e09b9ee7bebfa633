"""Tables are written with | between their rows, and lives as `after<time`, f or r, and the count."""

import json
import random
from datetime import date, timedelta

import pytest

from fuzzrel.cli.arguments import main
from fuzzrel.core.errors import ProjectError
from fuzzrel.importers.tables.life_table import read_life_data
from fuzzrel.importers.tables.reading import UNUSED, Choices
from fuzzrel.importers.tables.sheets import from_text


def reading(text, **choices):
    return read_life_data(from_text(text.replace("|", "\n")), Choices(**choices))


def lives(text, **choices):
    return " ".join(
        ("" if row.after is None else f"{row.after:g}<") + f"{row.time:g}{row.state[0]}{row.count}"
        for row in reading(text, **choices).settled().rows
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Number in State,State F or S,State End Time (hr),Subset ID|2,F,100,1|5,S,400,2", "100f2 400r5"),
        ("Last Inspected,State,State End Time|0,F,100|100,F,250|400,S,400", "0<100f1 100<250f1 400r1"),
        ("Start,End,Frequency|*,500,4|500,1000,9|1000,1500,12|1500,*,25", "0<500f4 500<1000f9 1000<1500f12 1500r25"),
        ("Lower,Upper,N|NULL,5,2|5,NA,3|2,4,1", "0<5f2 5r3 2<4f1"),
        ("Hours,Qty failed,Qty suspended|100,1,0|200,2,3|Total,3,3", "100f1 200f2 200r3"),
        ("Failures,Suspensions|100,500|250,", "500r1 100f1 250f1"),
        ("Hours,Censored at|100,|,300|200,", "100f1 300r1 200f1"),
        ("Specimen,Number of cycles|1,41200|2,65500|3,52800", "41200f1 65500f1 52800f1"),
        ("Hours,Number of starts,State|410,3,F|655,1,S", "410f1 655r1"),
        ("Side,km|Right,410|Left,655|Right,528", "410f1 655f1 528f1"),
        ("Tag,Hours,Condition|P1,410,Failed|P2,900,In service", "410f1 900r1"),
        ("Stress (MPa),Cycles to failure,Runout|300,50000,no|250,10⁶,yes", "50000f1 1e+06r1"),
        ("Failure no.,Hours|1,100|2,300|3,320", "100f1 300f1 320f1"),
        ("Hours,Failed|100,T|200,F", "100f1 200r1"),
        ("Hours,Failures|<100,2|100-200,5|200 to 300,9|>300,8", "0<100f2 100<200f5 200<300f9 300r8"),
        ("Unit,Time (h)|A,130|B,100 – 200|C,1-2 days", "130f1 100<200f1 24<48f1"),
        ("Hours,Failed,Suspended|0-100,2,0|100-200,3,4", "0<100f2 100<200f3 200r4"),
        ('Hours,Count|"500-1,000",2|"1,000-2,000",3', "500<1000f2 1000<2000f3"),
        ("Hours,Qty failed,Qty suspended|100,2,0|200,-,4|300,1,", "100f2 200r4 300f1"),
        ("Hours|100|200+|>350", "100f1 200r1 350r1"),
        ("Serial,Life,Unit,State|1001,3,days,F|1002,50,h,S", "72f1 50r1"),
        ("Time,State|3 d,F|50 h,S|36:30,F", "72f1 50r1 36.5f1"),
        ("Asset,Start date,End date,Status|A,2020-01-01,2020-01-03,Failed|B,2020-01-01,2020-01-05,OK", "48f1 96r1"),
        ("As of 2020-01-20|Asset,Installed,Failure date|A,13/01/2020,14/01/2020|B,10/01/2020,", "24f1 240r1"),
        ("Asset,Failure date,Operating hours|A,2020-01-03,40|B,,600", "40f1 600r1"),
    ],
)
def test_ordinary_tables_need_no_question(text, expected):
    assert lives(text) == expected


@pytest.mark.parametrize(
    ("text", "key", "choices", "expected"),
    [
        ("Hours,Cycles,State|100,3000,F|200,5000,S", "role", {"roles": {1: "time"}}, "3000f1 5000r1"),
        ("Hours,State,Stk|100,F,3|300,S,25", "role", {"roles": {2: "count"}}, "100f3 300r25"),
        ("Hours,Number of pumps|100,30|300,250", "role", {"roles": {1: UNUSED}}, "100f1 300f1"),
        ("Hours,Failed,Surviving|100,2,48|200,3,45", "role", {"roles": {1: "failed-count", 2: UNUSED}}, "100f2 200f3"),
        (
            "Hours,Qty failed,Qty suspended|100,2,NA|200,NA,4|300,1,3",
            "role",
            {"roles": {1: "failed-count", 2: "running-count"}},
            "100f2 200r4 300f1 300r3",
        ),
        ("Hours,Remark|100,leak|300,test stopped", "role", {"absent": {"state"}}, "100f1 300f1"),
        ("Hours,Status|100,Failed|200,Sold", "state sold", {"answers": {"state sold": "running"}}, "100f1 200r1"),
        ("Start hours,End hours|100,500|500,1900", "bounds", {"answers": {"bounds": "readings"}}, "400f1 1400f1"),
        ("Hours|100|250|Note: 20 more units still running", "row", {"rows": {4: False}}, "100f1 250f1"),
        ("Time|3 d|50", "unit", {"units": {0: "h"}}, "72f1 50f1"),
        (
            "Inspection (h),Failures,Removed|100,2,0|200,3,4",
            "found",
            {"answers": {"found": "since"}},
            "0<100f2 100<200f3 200r4",
        ),
        ("Installed,Failed|01/02/2021,02/03/2021", "dates", {"answers": {"dates": "month-first"}}, "768f1"),
        ("Installed,Removed|2021-01-01,2021-01-02", "removed", {"answers": {"removed": "running"}}, "24r1"),
        ("Installed,Failed|2021-01-01,2021-01-02|2021-01-01,", "end", {"answers": {"end": "2021-01-03"}}, "24f1 48r1"),
        ("Hours;Load|1.250;2,5|980;3,5", "decimal", {"answers": {"decimal": "point"}}, "1.25f1 980f1"),
    ],
)
def test_a_question_and_its_answer(text, key, choices, expected):
    asked = reading(text)
    assert asked.result is None
    assert asked.questions[0].key == key
    assert lives(text, **choices) == expected


@pytest.mark.parametrize(
    "text", ["Time (days)|2|5", "Time,State|days,|2,F|5,F", "All times in days|Time,State|2,F|5,F"]
)
def test_times_are_converted_to_the_unit_of_the_project(text):
    assert (lives(text), lives(text, time_unit="h")) == ("2f1 5f1", "48f1 120f1")


@pytest.mark.parametrize("head", ["Life (shifts)", "Cycles"])
def test_an_unknown_unit_is_never_hours(head):
    assert [question.key for question in reading(f"{head}|2|5", time_unit="h").questions] == ["unit"]


def test_every_row_left_out_is_listed():
    found = reading("Rig 2||Unit,Hours|A,410|B,655|C,820|Mean life,628.3|Fleet total,1885|n,3")
    assert (list(found.left_out), found.counts) == ([1, 7, 8, 9], "3 failures and 0 survivors.")


def test_a_unit_without_a_time_is_not_dropped():
    with pytest.raises(ProjectError, match='Row 3, column "Hours": a time is missing'):
        lives("Pump,Hours|A,410|B,|C,820")


@pytest.mark.parametrize("mark", ["n/a", "NULL", "*"])
@pytest.mark.parametrize(("row", "column"), [("200,{},1", "Qty failed"), ("200,1,{}", "Qty suspended")])
def test_a_count_that_may_be_unknown_is_not_zero(mark, row, column):
    with pytest.raises(ProjectError, match=f'Row 3, column "{column}": .* may mean none or not known'):
        lives(f"Hours,Qty failed,Qty suspended|100,2,0|{row.format(mark)}|300,3,5")


@pytest.mark.parametrize("written", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y"])
def test_a_log_gives_failures_over_total_time(written, tmp_path, capsys):
    draw, end = random.Random(3), date(2024, 6, 30)
    lines, days, failures = ["Tag,Date installed,Date of failure,Site"], 0, 0
    for index in range(30):
        start = end - timedelta(draw.randint(10, 900))
        stop = start + timedelta(draw.randint(1, 900))
        lines.append(f"P-{index},{start:{written}},{f'{stop:{written}}' if stop < end else ''},North")
        days, failures = days + (min(stop, end) - start).days, failures + (stop < end)
    (path := tmp_path / "log.csv").write_text("\n".join(lines))
    assert main(["fit", str(path), "--distribution", "exponential", "--json", "--observed-until", str(end)]) == 0
    assert json.loads(capsys.readouterr().out)["parameters"]["rate"] == pytest.approx(failures / (24 * days))


def test_the_fit_names_the_row_of_the_file(tmp_path, capsys):
    (path := tmp_path / "lives.csv").write_text("Rig 2\n\nHours,State\n410,F\n0,F\n900,Sold\n820,F\n")
    command = ["fit", str(path), "--distribution", "weibull", "--running-word", "Sold"]
    assert main(command) == 2
    assert "Row 5, time" in capsys.readouterr().err
    assert main([*command, "--skip-row", "5"]) == 0
    assert "2 failures and 1 survivor" in capsys.readouterr().out


@pytest.mark.parametrize(("row", "cause"), [("300-200,F", "must rise"), ("200-300,S", "needs one time")])
def test_a_bad_range_is_named(row, cause):
    with pytest.raises(ProjectError, match=f"Row 3.*{cause}"):
        lives(f"Hours,State|100,F|{row}")
