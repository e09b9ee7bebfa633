"""What is asked, what is warned of, and what needs no question. Tables have | between their rows."""

import pytest

from fuzzrel.cli.arguments import main
from fuzzrel.importers.tables.life_table import read_life_data
from fuzzrel.importers.tables.parts_list import read_parts
from fuzzrel.importers.tables.reading import Choices
from fuzzrel.importers.tables.sheet_choice import only_table
from fuzzrel.importers.tables.sheets import from_text


def sheet(text, name=""):
    return from_text(text.replace("|", "\n"))._replace(name=name)


@pytest.mark.parametrize(
    "text",
    [
        "Hours,State,Weight|100,F,12|250,S,14|420,F,12",
        "Hours,State,Weight|100,F,120|250,S,140|420,F,125",
        "Hours,State,Meter at removal,Meter at install|100,F,150,50|250,S,900,20|420,F,500,80",
        *(
            f"Unit,Hours,Notes|A,100,seized|B,250,{remark}|C,420,leak|D,610,worn"
            for remark in ("still running", "removal for upgrade", "no sign of failure", "taken out", "working fine")
        ),
        "Hours,Notes|100,2 cracks|250,3 checks and no failure|420,1 crack",
        "Installed,Date failed,Notes|2020-01-01,2021-01-01,leak|2020-02-01,2021-05-01,removed with no failure",
    ],
)
def test_a_column_that_could_change_the_answer_is_a_question(text):
    read = read_life_data(sheet(text))
    assert read.result is None
    assert any(head in read.questions[0].text for head in ("Weight", "Meter at removal", "Notes"))


def test_a_weight_counts_when_told():
    table = sheet("Hours,State,Weight|100,F,12|250,S,14")
    assert read_life_data(table, Choices(roles={2: "count"})).counts == "12 failures and 14 survivors."


@pytest.mark.parametrize("head", ["Hours per day", "Usage (h/day)", "Duty cycle (%)", "Utilisation"])
def test_usage_beside_a_log_is_not_passed_over(head):
    read = read_life_data(sheet(f"Installed,Date failed,{head}|2020-01-01,2021-01-01,8|2020-02-01,2021-05-01,24"))
    assert any(head in text for text in [*read.warnings, *(q.text for q in read.questions)])


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        (",State,Hours|1,F,100|2,S,250|3,F,420|4,,|5,,", [5, 6]),
        ("Unit,Hours,State|A1,100,F|A2,250,S|A3,420,F|A4,*,", [5]),
        ("Meter at install,Meter at removal,Hours,State|50,150,100,F|20,270,250,S|80,500,420,F", []),
    ],
)
def test_no_needless_question(text, left_out):
    read = read_life_data(sheet(text))
    assert (read.counts, list(read.left_out)) == ("2 failures and 1 survivor.", left_out)


@pytest.mark.parametrize("text", ["Unit,State,Hours|1,F,100|2,S,250|3,F,420|4,,", "No,Hours|1,100|2,250|3,420|4,"])
def test_a_unit_with_no_time_is_not_dropped(text):
    assert read_life_data(sheet(text)).result is None


def test_the_command_line_warns_of_a_missing_time(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("Unit,Hours,State\nA1,100,F\nA2,250,S\nA3,*,\n")
    assert main(["fit", str(tmp_path / "a.csv"), "--distribution", "exponential"]) == 0
    assert "Warning: Row 4: the time is missing" in capsys.readouterr().out


@pytest.mark.parametrize(("head", "is_asked"), [("Handbook section", False), ("Clause", False), ("Per section", True)])
def test_a_clause_is_no_factor(head, is_asked):
    assert bool(read_parts(sheet(f"Part,{head},FIT|R1,9.2,3|C1,10.1,5")).questions) == is_asked


def test_the_only_sheet_with_a_table_is_chosen():
    cover, data = sheet("Item,Bracket|Engineer,Kim|Date,2024-05-07", "Cover"), sheet("Hours,State|100,F|250,S", "Data")
    assert '"Cover"' in " ".join(read_life_data(only_table([cover, data], read_life_data)).notes)
    for other in ("Hours,State|100,F|2x0,S|300,F", "Foo,Bar|100,70|250,30"):
        assert only_table([cover, data, sheet(other, "More")], read_life_data) is None


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        ("Nr;Laufzeit [h];Bemerkung|1;812;Lagerschaden|2;1130;|3;1475;läuft|4;1688;Riss", "Bemerkung"),
        ("Durée (h);Observations|520;fuite|745;usure|910;essai arrêté|1120;rupture", "Observations"),
        ("Probe;Zyklen;Befund|P1;1200;Riss|P2;1800;Bruch|P3;2500;Durchläufer|P4;2100;Fresser", "Befund"),
        ("Hours,Notes|812,Lagerschaden|1130,Riss|1475,vorsorglich getauscht|1688,Bruch", "Notes"),
        ("Hours,Notes|812,seized|1130,|2000,reached target|1688,cracked|2000,reached target", "Notes"),
        ("Hours,Notes|812,fatigue|1130,fuite|1475,déposé|1688,rupture", "Notes"),
        ("Hours,Failure mode|812,fuite|1130,usure|1500,aucun|1688,rupture", "Failure mode"),
        ("Laufzeit [h];Status;Menge [Stk]|450;F;1|460;S;4|1150;F;2", "Menge"),
        ("Durée (h);État;Effectif|450;F;25|900;F;40|2000;S;900", "Effectif"),
        ("Letzte Prüfung;Betriebsstunden;Status|500;1000;F|1000;1500;F|2000;2000;S", "Letzte Prüfung"),
        ("Anlage;Reparaturzeit [h]|A;4,5|B;2|C;8", "Reparaturzeit"),
        ("Asset,Reported date,Duration (h)|P-1,2021-03-14,4.5|P-2,2021-06-20,2|P-1,2021-11-17,8", "Duration"),
        ("Failure no.,Cumulative hours|1,120|2,410|3,530", "Cumulative hours"),
        ("Vehicle,Odometer (km)|T1,52000|T2,61000|T1,118000|T2,133000", "Odometer"),
    ],
)
def test_what_is_not_understood_is_not_passed_over(text, asked):
    assert asked in read_life_data(sheet(text)).questions[0].text


@pytest.mark.parametrize(
    "text",
    [
        "Hours,Notes|100,seized|250,|420,seal leak",
        "Prüfling;Laufzeit [h];Auftrag|P1;100;400213|P2;250;400377|P3;420;400290",
        "Pumpe;Lebensdauer [h];Drehmoment [Nm]|Nord;100;12|Süd;250;14|Ost;420;12",
        "Event,Time between failures (h),Repair time (h)|1,100,4.5|2,250,2|3,420,8",
        "Hours,Tested by|100,Kim|250,Osei|420,Novak",
        "Vehicle,Odometer (km)|T1,100|T2,250|T3,420",
        "C1,C2-T,C3|Hours,Censor,Freq|100,F,1|250,F,2",
    ],
)
def test_three_failures_need_no_question(text):
    assert read_life_data(sheet(text)).counts == "3 failures and 0 survivors."


def test_a_doubted_time_is_read_when_told():
    table = sheet("Unit,Cumulative hours|A,120|B,410|C,530")
    assert read_life_data(table, Choices(roles={1: "time"})).counts == "3 failures and 0 survivors."


def test_unread_remarks_are_warned_of():
    assert '"Notes"' in read_life_data(sheet("Hours,Notes|100,seized|250,sold")).warnings[0]
