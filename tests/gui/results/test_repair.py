"""One exponential unit, whose figures have closed forms: U = λ/(λ + μ) if repaired, and PFDavg ≈ λT/2 if tested."""

import numpy as np
import pytest

from builders import life, project, tri
from fuzzrel.analysis.run import analyze_for_report
from fuzzrel.modelling.charts import Line, Text
from fuzzrel.reporting.plain_text import summary
from fuzzrel_gui.diagram.block_measures import block_measure
from fuzzrel_gui.report.exporter import charts_of, tables_of


def repaired(**settings):
    unit = life("exponential", rate=tri(1e-4, 2e-4, 4e-4), repair={"distribution": "exponential", "mean": 5})
    return project({"A": unit}, **{"mission_time": 1e5} | settings)


def proof_tested(interval=8760, **settings):
    unit = life("exponential", rate=tri(1e-7, 2e-7, 1e-6), proof_test={"interval": interval})
    return project({"A": unit}, mission_time=87600, end_time=87600, **settings)


def test_a_repaired_plant_leads_with_its_availability_and_labels_the_rest(user):
    user.start(repaired())
    panel = user.window.results
    assert "available 99.90 %, between 99.80 and 99.95: down about 8.8 h a year" in user.figures
    assert "MTTF without repair  2,500 / 5,000 / 10,000 h" in user.figures
    assert panel.curve.band.chart.y.label == "Unavailability"
    assert block_measure(panel.live.results).text(panel.live.results.components["A"]) == "U 0.0005 – 0.0020"
    user.type("99.7 %\n", panel.target)
    user.settle()
    assert user.project.analysis.target_availability == 0.997 and "met for all plausible" in panel.verdict.text()
    user.choose(panel.curve.scale, "r")
    user.type("5000\n", panel.mission)
    user.settle()
    assert panel.curve.band.chart.y.label == "Reliability without repair"
    user.start(project({"A": life("exponential", rate=1e-4)}, mission_time=100))
    assert "repair" not in user.figures and panel.curve.band.chart.y.label == "Reliability"
    assert not panel.target_kind.isVisible() and not panel.tabs.isTabVisible(panel.pages.index(panel.repair))


def test_a_safety_function_takes_a_sil_or_a_pfd(user):
    user.start(proof_tested())
    panel = user.window.results
    assert "PFDavg 8.75e-4, between 4.38e-4 and 4.37e-3: SIL 2 to 3" in user.figures
    results = panel.live.results  # at the last test U is 0, so the block must show the average
    assert block_measure(results).text(results.components["A"]) == "Ū 0.0004 – 0.0044"
    assert "judges the probability alone" in user.figures
    assert "SIL 3" in [mark.text for mark in panel.curve.band.chart.marks if isinstance(mark, Text)]
    user.type("5\n", panel.target)
    assert "Required SIL: it must be 1, 2, 3 or 4" in user.figures
    user.type("3\n", panel.target)
    user.settle()
    assert "not for every plausible value" in panel.verdict.text() and "values is 2,0" in panel.verdict.text()
    user.choose(panel.target_kind, "target_pfd")
    user.type("1e-4\n", panel.target)
    user.settle()
    assert user.project.analysis.target_sil is None and "none of the plausible" in panel.verdict.text()


def test_fuzzy_repairs_count_among_the_inputs_and_every_block_has_an_average():
    units = {
        "A": life("exponential", mean=tri(1e5, 2e5, 3e5), repair={"distribution": "exponential", "mean": tri(4, 8, 9)}),
        "B": life("exponential", rate=1e-6, proof_test={"interval": 100}),
        "C": life("exponential", rate=1e-6),
    }
    results = analyze_for_report(project(units, mission_time=1000))
    assert set(results.inputs) == set(results.system.with_repair.narrowing) == {"A.mean", "A.repair.mean"}
    assert "2 inputs are fuzzy" in summary(results)
    assert results.components["C"].with_repair.mean_unavailability.lower[0] == pytest.approx(5e-4, rel=1e-3)


def test_every_tooth_is_plotted():
    chart = charts_of(analyze_for_report(proof_tested(interval=219)))["Unavailability band"]
    peak = next(mark for mark in chart.marks if isinstance(mark, Line)).y
    tops = peak[:-1][np.diff(peak) < 0]
    assert len(tops) >= 399 and tops == pytest.approx(2e-7 * 219, rel=1e-3)


@pytest.mark.parametrize("mission", [0, 1e-3, 1e5])
def test_the_text_and_the_exports_hold_the_figures_and_the_assumptions(mission):
    results = analyze_for_report(repaired(mission_time=mission, target_availability=0.999))
    text = summary(results)
    assert "mean availability ≥ 99.9 %" in text and "as good as new" in text and "nan" not in text
    assert "Steady state: mean down time" in text and "Without repair" in text
    assert "Availability band" in charts_of(results) and tables_of(results)["Figures with repair"]().rows
