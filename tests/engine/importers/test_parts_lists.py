"""Each expected total is Σ nλ, worked out from the table's own figures, in FIT."""

import pytest

from fuzzrel import analyze, load
from fuzzrel.cli.arguments import main
from fuzzrel.core.names import fresh_name
from fuzzrel.importers.tables.parts_list import read_parts
from fuzzrel.importers.tables.reading import Choices
from fuzzrel.importers.tables.sheets import from_text


@pytest.fixture
def parts(tmp_path, capsys):
    def run(text, *flags):
        (tmp_path / "list.csv").write_text(text.replace("|", "\n"), "utf-8")
        status = main(["parts", str(tmp_path / "list.csv"), "-o", str(tmp_path / "out.fuzzrel"), *map(str, flags)])
        said = "".join(capsys.readouterr())
        return None if status else load(tmp_path / "out.fuzzrel"), said

    return run


def total_fit(project):
    return 1e9 / analyze(project).to_dict()["system"]["mttf"]["lower"][-1]


@pytest.mark.parametrize(
    ("text", "fit"),
    [
        ("Part,Qty,FIT each|R,40,0.5|C,25,2|U,0,9", 70),
        ("Part,FIT|Relay,30", 30),
        ("Assembly,Part,Qty,FIT|PSU,Cap,2,3|PSU,Res,4,1|CPU,Cap,1,3", 13),
        ("Part,Min,Failure rate (FIT),Max|A,1,2,3|B,2,4,9", 6),
        ("Part,FIT,Used|A,2,x2|B,4,x3", 16),
        ("Part,MTBF,Failure rate|A,20000,5e-5|B,40000,2.5e-5", 75_000),
        ("Relay,30 FIT", 30),
        ("Bauteil;Qté;MTTFd [a]|A;2;10", 2e9 / 87600),
        ("Material;Name;FIT;Umgebung (°C)|4711001;A;1;20|4711052;B;2;30|4711013;C;3;20", 6),
        ("Part,Qty,FIT,Total FIT|R,4,2,8|C,3,5,15|Total,7,,23", 23),
        ("Item,Part number,Description,Qty,λ (×10⁻⁶/h),Unit price|1,PN-1,Pump,2,3,99|2,PN-2,Fan,1,4,12.5", 10_000),
        ("Part,Min temp,Max temp,FIT|A,0,125,15|B,0,85,60", 75),
        ("Part,Min (V),Max (V),Value,FIT|A,1,125,100,15|B,2,85,47,60", 75),
        ("Part,Failure rate,Unit|Pump,12,FPMH|Card,250,FIT", 12_250),
        ("Part,Value,Unit|Pump,1000000,hours|Card,250,FIT", 1250),
        ("Part,Qty,Unit,FIT|R,2,pcs,3|C,1,ea,4", 10),
        ("Part,Failure rate|,(FIT)|Relay,30|Fuse,10", 40),
        ("All rates in FIT||Part,Failure rate|Relay,30|Fuse,10", 40),
        ("Part,MTBF (million hours)|Disk,2|Supply,0.5", 2500),
        ("Part,MTBF|Disk,10 years|Supply,87600 h", 2e9 / 87600),
        ("Part,AFR|Disk,0.876%|Fan,1.752%", 3000),
        ("Part,Failures per year|Pump,0.876", 1e5),
        ("Part,FIT,MTBF (h)|A,100,10000000|B,50,20000000", 150),
        ("Part;Low;Likely (FIT);High|Relay;10;25;60|I/O card;;400;", 425),
        ("Type,Ref,FIT|Resistor,R1,1|Resistor,R2,2", 3),
        ("Part,λb (FPMH),πT,πQ,λp (FPMH)|A,0.1,2,3,0.6|B,0.2,1,5,1", 1600),
        ("Part,Qty,Base FIT,πE,Total FIT|A,2,10,4,80|B,3,1,2,6", 86),
        ("Component,FIT,Failure mode,Distribution (%)|R1,10,open,70|R1,10,short,30|C1,4,open,50|C1,4,short,50", 14),
        ("Component,FIT,Failure mode,Share|R1,10,open,70%|,,short,30%|C1,4,open,100%", 14),
        ("Component,Failure mode,FIT|R1,open,7|R1,short,3|C1,open,1|C1,short,3", 14),
        (
            "Part,Ref,FIT,Failure mode,FMD,Mode FIT|R,R1,10,open,0.7,7|R,R1,10,short,0.3,3|R,R2,10,open,1,10",
            20,
        ),
        ("Part,FIT|Relay,30|Fuse,10|Opto,24|System total,64", 64),
    ],
)
def test_an_ordinary_list_needs_no_question(parts, text, fit):
    project, said = parts(text)
    assert project, said
    assert total_fit(project) == pytest.approx(fit, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "asked", "flags", "fit"),
    [
        ("name,low,likely,high|Relay,10,25,60", "failure rates or MTBFs", ["--quantity", "fit"], 25),
        ("Part,Failure rate (per cycle)|A,2", "not understood", ["--unit", "per million h"], 2000),
        ("Part,Failure rate,Unit|A,2,FIT|B,3,f/Gh", '"f/Gh"', ["--unit-means", "f/Gh=FIT"], 5),
        ("Part,Failure rate,Unit|A,2,FIT|B,3,", "names no unit", ["--unit", "FIT"], 5),
        ("Part,FIT,Duty (%)|A,10,50|B,20,25", "Duty", ["--factor", "Duty"], 10),
        ("Part,FIT,πT,πE|A,10,2,3|B,1,4,5", "πT", ["--factor", "πT", "--factor", "πE"], 80),
        ("Part,FIT,Fitted per rack|A,10,2|B,1,4", "Fitted per rack", ["--count", "3"], 24),
        ("Part,λDD (FIT),λDU (FIT)|A,10,2|B,1,4", "could each hold", ["--likely", "λDU"], 6),
        ("Part,Qty,Total FIT|A,2,10|B,4,4", "for one or for all", ["--rate-of", "line"], 14),
        ('Part,Designators,FIT|Res,"R1, R2, R5-R7",2|Cap,C1,4', "for one or for all", ["--rate-of", "each"], 14),
        ("Part,Failure mode,FIT|A,open,5|A,short,5", "whose rate", ["--modes", "add"], 10),
        ("Part,Qty,FIT|Power board,1,10|Cap,2,3|Res,4,1", "row 2 is the sum", ["--skip-row", "2"], 10),
        ("Part,FIT|2 x Relay,3|Fuse (x4),1", "for one or for all", ["--rate-of", "each"], 10),
        ("Part,FIT,Min,Max|A,2,0,85|B,4,0,125", '"Max"', ["--ignore", "Min", "--ignore", "Max"], 6),
        ("Part,FIT,Power-on time (%)|A,10,50|B,20,25", "Power-on", ["--factor", "3"], 10),
        ("Composant;FIT;Temps de marche (%)|A;10;50|B;20;25", "Temps", ["--factor", "3"], 10),
        ("Part,FIT,Valves per line|A,10,2|B,1,4", "per line", ["--count", "3"], 24),
        ("Bauteil;FIT;Verbaut|A;10;2 Stk|B;1;4 Stk", "Verbaut", ["--count", "3"], 24),
        ("Bauteil;FIT;Bestückt|A;5;ja|B;7;nein|C;1;ja", "Bestückt", ["--ignore", "3", "--skip-row", "3"], 6),
        ("Bauteil;MTBF in Tsd. Stunden|A;50", "not understood", ["--unit", "thousand h"], 20_000),
        ("Componente;MTBF anni|A;10", "not understood", ["--unit", "years"], 1e9 / 87600),
        ("Composant;Taux de défaillance par an|A;0,876", "not understood", ["--unit", "per year"], 1e5),
        ("Alle Werte in Jahren|Bauteil;MTBF|A;10|B;10", "names no unit", ["--unit", "years"], 2e9 / 87600),
        ("Tag,FIT,TI (years)|A,10,1|B,20,1", "--test-interval", ["--test-interval", "TI"], 30),
        ("Tag,FIT,Test frequency|A,10,Annual|B,20,Monthly", "Test frequency", ["--ignore", "3"], 30),
        ("Part,FIT,Note|A,5,|B,7,DNP", "not fitted", ["--skip-row", "3"], 5),
    ],
)
def test_a_question_and_its_answer(parts, text, asked, flags, fit):
    project, said = parts(text)
    assert project is None
    assert asked in said
    project, said = parts(text, *flags)
    assert project, said
    assert total_fit(project) == pytest.approx(fit, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Part,Qty,FIT|A,2.5,1|B,1,1", "whole number"),
        ("Part,Qty,FIT|A,2,1|B,,3", "the quantity is missing"),
        ("Part,FIT|A,2|A,3", "listed twice, first in row 2"),
        ("Part,MTBF|A,95%", "not understood"),
    ],
)
def test_a_bad_cell_is_named(parts, text, cause):
    project, said = parts(text)
    assert project is None
    assert cause in said


def test_an_absurd_life_is_warned_of(parts):
    assert "less than a day" in parts("Part,Failure rate|Relay,30|Fuse,10")[1]
    assert "100 million years" in parts("Part,FIT|Relay,3e-8")[1]


def test_a_part_without_figures_is_warned_of(parts):
    assert 'No rate is given for "Pump" (row 3)' in parts("Part,Qty,FIT|Relay,2,30|Pump,,|Fuse,1,5")[1]


def test_the_unit_description_and_source_are_kept(parts):
    relay = parts("Part,Description,FIT,Source|K1,Main relay,30,Field data")[0].components["K1"]
    assert (relay.rate.value, relay.rate.unit, relay.description, relay.source) == (
        30,
        "FIT",
        "Main relay",
        "Field data",
    )


def test_hours_are_refused_in_a_project_that_counts_cycles():
    reading = read_parts(from_text("Part,FIT\nA,3"), Choices(time_unit="cycles"))
    assert "cycles" in str(reading.problems[0])


def test_fit_stays_right_in_a_project_in_years():
    reading = read_parts(from_text("Part,Rate\nA,3"), Choices(answers={"unit": "fit"}, time_unit="year"))
    assert reading.settled().components["A"].rate.unit == "FIT"


def test_importing_again(parts, tmp_path):
    parts("Part,Qty,FIT,Source|PN-1000,2,10,Maker|PN-1001,1,5,Maker")
    old = (tmp_path / "out.fuzzrel").rename(tmp_path / "old.fuzzrel")
    again = "Part,Qty,FIT|PN-1000,3,20|PN-1002,1,1"
    assert "--existing" in parts(again, "--into", old)[1]
    for existing, fit in (("update", 66), ("keep", 26), ("copy", 86)):
        project = parts(again, "--into", old, "--existing", existing)[0]
        assert total_fit(project) == pytest.approx(fit)
        assert project.components["PN-1000"].source == "Maker"
        assert set(project.components) - {"PN-1000 (copy)"} == {"PN-1000", "PN-1001", "PN-1002"}


def test_no_part_number_is_invented():
    taken = {"PN-1000", "PN-1000 (2)", "R1", "Pump", "Pump 2", "Valve 12"}
    names = [fresh_name(name, taken) for name in ("PN-1000", "PN-1000 (2)", "R1", "Pump", "Pump 2", "Valve 12")]
    assert names == ["PN-1000 (3)", "PN-1000 (3)", "R1 (2)", "Pump 3", "Pump 3", "Valve 12 (2)"]


@pytest.mark.parametrize("cell", ["1E-6 - 3E-6", "1e-6-3e-6", "1000 to 3000 FIT", "1×10⁻⁶ – 3×10⁻⁶"])
def test_a_range_is_an_interval(parts, cell):
    mttf = analyze(parts(f"Part,Failure rate (1/h)|A,{cell}|B,1e-6")[0]).to_dict()["system"]["mttf"]
    assert (mttf["lower"][0], mttf["upper"][0]) == pytest.approx((1 / 4e-6, 1 / 2e-6), rel=1e-6)


@pytest.mark.parametrize(("head", "undetected"), [("λDU (FIT)", 100), ("Lambda_DU (FIT)", 100), ("λD (FIT)", 10)])
def test_the_diagnostic_coverage_counts_once(parts, head, undetected):
    project, _ = parts(f"Tag,{head},DC (%),Test interval (h)|PT-1,100,90,1000")
    project = project.replace(analysis=project.analysis.replace(mission_time=10_000.0))
    pfd = analyze(project).to_dict()["system"]["mean_unavailability"]["lower"][-1]
    assert pfd == pytest.approx(undetected * 1e-9 * 1000 / 2, rel=1e-3)
