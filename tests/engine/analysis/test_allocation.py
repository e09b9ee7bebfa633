"""The allocation of redundancy, against every design drawn and analysed in turn."""

import json
import math
from collections import Counter
from functools import partial
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

import fuzzrel
from builders import fixed, life, limit, normal, parallel, project, series, tri
from fuzzrel.analysis.allocation import series as solvers
from fuzzrel.analysis.mean_unavailability import mean_unavailability
from fuzzrel.cli.arguments import main
from fuzzrel.core.job import Cancelled, Job, running
from fuzzrel.editing.slots import with_design_drawn
from fuzzrel.reporting.allocation_wording import allocation_text

BRIDGE = [*series("A", "B"), *series("C", "D"), ["A", "E"], ["C", "E"], ["E", "B"], ["E", "D"]]


def every_design(design):
    """With its totals, if it keeps within the budget."""
    ways = []
    for slot in design["slots"].values():
        sizes = range(slot.get("needs", 1), slot["most"] + 1)
        held = [units for size in sizes for units in combinations_with_replacement(slot["choices"], size)]
        ways.append([units for units in held if slot.get("mix", True) or len(set(units)) == 1])
    for held in product(*ways):
        totals = Counter()
        for unit in sum(held, ()):
            totals.update(design["costs"][unit])
        if all(totals[name] <= most + 1e-9 for name, most in design.get("budget", {}).items()):
            yield dict(zip(design["slots"], held, strict=True)), totals


def drawn_failure(components, links, blocks, design, held, alpha, more, variables):
    """Each slot is drawn as a subsystem."""
    components, blocks = dict(components), dict(blocks)
    for slot, units in held.items():
        inner = {f"u{i}": {"component": name} for i, name in enumerate(units)}
        inner_links = [link for name in inner for link in (["in", name], [name, "vote"])] + [["vote", "out"]]
        inner["vote"] = {"needs": design["slots"][slot].get("needs", 1)}
        components[f"in {slot}"] = {"model": "subsystem", "diagram": {"blocks": inner, "links": inner_links}}
        for name, block in blocks.items():
            if slot in (name, block.get("unit")):
                blocks[name] = {**block, "component": f"in {slot}"}
    drawn = project(components, links, blocks, variables, more, mission_time=300, times=[300], alphas=[alpha])
    if any("repair" in part for part in components.values()):
        return mean_unavailability(drawn, alpha)[1]
    return 1 - fuzzrel.system_band(drawn).lower[0, -1]


def blocks_of(**components):
    return {name: {"component": component} for name, component in components.items()}


def two_slots(most=2, **more):
    slots = {name: {"choices": ["X", "Y"], "most": most} for name in "AB"}
    return {"slots": slots, "costs": {"X": {"cost": 3}, "Y": {"cost": 2}}, "budget": {"cost": 8}, **more}


def mirrors_and_votes():
    parts = {"X": life("weibull", scale=tri(500, 900, 1000), shape=tri(1, 2, 3)), "Y": fixed(tri(0.6, 0.7, 0.9))}
    blocks = blocks_of(A="X", B="X") | {"C": {"component": "Y", "quantity": 2}, "A2": {"component": "X", "unit": "A"}}
    design = two_slots(3, alpha=0.4, budget={"cost": 12})
    design["slots"]["B"] |= {"needs": 2, "mix": False}
    return parts, series("A", "B") + series("C", "A2"), blocks, design, {}, {}


def an_unknown_that_pulls_both_ways():
    parts = {"X": fixed("0.5 + 0.45 * w"), "Y": fixed("0.95 - 0.5 * w")}
    return parts, parallel("A", "B"), blocks_of(A="X", B="X"), two_slots(), {}, {"w": tri(0, 0.5, 1)}


def a_common_cause_beside_the_slots():
    parts = {"X": fixed(tri(0.8, 0.9, 0.95)), "Y": fixed(0.75)}
    causes = {"common_causes": {"heat": {"units": ["C", "D"], "beta": tri(0.05, 0.1, 0.4)}}}
    return parts, series("A", "C") + series("B", "D"), blocks_of(A="X", B="X", C="X", D="X"), two_slots(), causes, {}


def proof_tests():
    parts = {
        "X": life("exponential", rate=tri(1e-4, 2e-4, 5e-4), repair={"time": 5}, proof_test={"interval": 100}),
        "Y": life("exponential", rate=1e-3, repair={"time": 5}, proof_test={"interval": 70}),
    }
    return parts, series("A", "B"), blocks_of(A="X", B="X"), two_slots(), {}, {}


def wear_and_repair():
    repair = {"distribution": "exponential", "mean": 20}
    parts = {
        "X": life("weibull", scale=tri(300, 500, 600), shape=2, repair=repair),
        "Y": life("exponential", rate=3e-3, repair=repair),
    }
    return parts, series("A", "B"), blocks_of(A="X", B="X"), two_slots(budget={"cost": 7}), {}, {}


@pytest.mark.parametrize(
    "case",
    [mirrors_and_votes, an_unknown_that_pulls_both_ways, a_common_cause_beside_the_slots, proof_tests, wear_and_repair],
)
def test_against_every_design_drawn(case):
    parts, links, blocks, design, more, variables = case()
    found = fuzzrel.optimize(project(parts, links, blocks, variables, {**more, "design": design}, mission_time=300))
    least = min(
        drawn_failure(parts, links, blocks, design, held, design.get("alpha", 0), more, variables)
        for held, _ in every_design(design)
    )
    assert found.proved_best
    assert found.best.failure == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("target", [0.85, 0.9, 0.95])
def test_a_target_with_an_unknown_that_pulls_both_ways(target):
    parts, links, blocks, design, _, variables = an_unknown_that_pulls_both_ways()
    design |= {"target": target, "minimize": "cost", "budget": {}}
    found = fuzzrel.optimize(project(parts, links, blocks, variables, {"design": design}))
    assert found.best.totals["cost"] == min(
        totals["cost"]
        for held, totals in every_design(design)
        if drawn_failure(parts, links, blocks, design, held, 0, {}, variables) <= 1 - target
    )


def test_a_slot_in_a_subsystem_and_one_that_is_a_mirror():
    inner = {"model": "subsystem", "diagram": {"blocks": blocks_of(A="X"), "links": series("A")}}
    blocks = blocks_of(S="Inner") | {name: {"component": "X", "unit": "pump"} for name in "BC"}
    design = two_slots()
    design["slots"]["S/A"] = design["slots"].pop("A")
    model = project({"X": fixed(0.5), "Y": fixed(0.8), "Inner": inner}, None, blocks, more={"design": design})
    best = fuzzrel.optimize(model).best
    assert best.reliability == pytest.approx(0.96**2)
    assert fuzzrel.system_band(with_design_drawn(model, best.design)).lower[0, -1] == pytest.approx(0.96**2)


def random_problem(seed, names, scale):
    rng = np.random.default_rng(seed)
    q = {f"{name}{i}": scale * rng.uniform(0.05, 0.5) for name in names for i in (1, 2)}
    costs = {name: {key: round(rng.uniform(1, 5), seed % 3 * 2) for key in ("cost", "weight")} for name in q}
    slots = {name: {"choices": [f"{name}1", f"{name}2"], "most": 2} for name in names}
    design = {"slots": slots, "costs": costs, "budget": {"cost": 4.6 * len(names), "weight": 5 * len(names)}}
    parts = {name: life("exponential", rate=-math.log1p(-each)) for name, each in q.items()}
    return q, parts, blocks_of(**{name: f"{name}1" for name in names}), design


def line_failure(*slots):
    return -math.expm1(sum(math.log1p(-q) for q in slots))


def bridge_failure(a, b, c, d, e):
    """E joins the two halves one way or the other."""
    return e * (a + b - a * b) * (c + d - c * d) + (1 - e) * line_failure(a * c, b * d)


@pytest.mark.parametrize(("seed", "scale"), [(0, 1), (1, 1), (0, 1e-7), (2, 1e-7)])
@pytest.mark.parametrize(
    ("names", "links", "failure"), [("ABCD", None, line_failure), ("ABCDE", BRIDGE, bridge_failure)]
)
def test_budget_target_and_front_against_a_formula(names, links, failure, seed, scale, monkeypatch):
    if seed:  # problems this small are otherwise solved before the local search starts
        monkeypatch.setattr("fuzzrel.analysis.allocation.search._STEPS_PER_LOCAL_SEARCH", 1)
    q, parts, blocks, design = random_problem(seed, names, scale)
    designs = [
        (failure(*(math.prod(q[unit] for unit in units) for units in held.values())), totals["cost"])
        for held, totals in every_design(design)
    ]
    found = fuzzrel.optimize(project(parts, links, blocks, more={"design": design}, mission_time=1), front=True)
    assert found.best.failure == pytest.approx(min(designs)[0], rel=1e-9, abs=0)
    assert len(found.front) > 2
    for each in found.front:
        least = min(failure for failure, cost in designs if cost <= each.totals["cost"] + 1e-9)
        assert each.failure == pytest.approx(least, rel=1e-9, abs=0)
    allowed = max(round(sorted(designs)[len(designs) // 5][0], 13), 1e-13)
    design |= {"target": 1 - allowed, "minimize": "cost"}
    found = fuzzrel.optimize(project(parts, links, blocks, more={"design": design}, mission_time=1))
    assert found.best.totals["cost"] == pytest.approx(min(cost for failure, cost in designs if failure <= allowed))


def test_both_solvers_for_a_series_agree_over_forty_decades():
    rng = np.random.default_rng(1)
    for _ in range(10):
        amounts = [rng.integers(0, 12, (8, 2)) for _ in range(6)]
        hazards = [10.0 ** (-2.0 * amount.sum(axis=1) - rng.random(8)) for amount in amounts]
        sums = [
            sum(hazard[row] for hazard, row in zip(hazards, solver(hazards, amounts, np.array([40, 45])), strict=True))
            for solver in (solvers._dynamic_programme, partial(solvers._integer_programme, keep=print))
        ]
        assert sums[0] == pytest.approx(sums[1], rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(3))
def test_branch_and_bound_agrees_with_the_series_solvers(seed):
    """A slot beside a perfect unit changes nothing, but is not in series."""
    _, parts, blocks, design = random_problem(seed, "ABCDEFGH", 1)
    in_line = fuzzrel.optimize(project(parts, None, blocks, more={"design": design}, mission_time=1))
    design["slots"]["Z"], design["costs"]["P"] = {"choices": ["P"]}, {"cost": 0}
    links = [*series(*blocks, "Z"), ["H", "Y"], ["Y", "out"]]
    blocks |= blocks_of(Y="P", Z="P")
    found = fuzzrel.optimize(project(parts | {"P": fixed(1)}, links, blocks, more={"design": design}, mission_time=1))
    assert found.best.failure == pytest.approx(in_line.best.failure, rel=1e-10)


def simple(**more):
    parts = {"X": fixed(tri(0.5, 0.95, 0.99)), "Y": fixed(0.8)}
    return project(parts, blocks=blocks_of(A="X", B="X"), more={"design": two_slots(**more)})


def test_the_worst_case_and_the_most_plausible_can_differ():
    found = fuzzrel.optimize(simple(budget={"cost": 6}))
    assert found.best.reliability == pytest.approx(0.8 * 0.96)
    assert found.other_best.design == {"A": {"X": 1}, "B": {"X": 1}}
    assert "Another design is best in the most plausible case" in allocation_text(found)


def test_exact_limits_count_as_met():
    found = fuzzrel.optimize(simple(costs={"X": {"cost": 1}, "Y": {"cost": 0.1}}, budget={"cost": 0.3}, target=0.768))
    assert found.best.totals == {"cost": 0.3}


@pytest.mark.parametrize("goal", [{}, {"target": 0.95, "minimize": "cost"}])
def test_a_stopped_search_gives_the_best_so_far_and_a_true_bound(goal, monkeypatch):
    monkeypatch.setattr("fuzzrel.analysis.allocation.search._BATCH", 100)
    _, parts, blocks, design = random_problem(1, "ABCDE", 1)
    model = project(parts, BRIDGE, blocks, more={"design": design | goal}, mission_time=1)
    best, early = fuzzrel.optimize(model).best, []
    for calls in range(1, 24, 2):
        left = iter(range(calls))
        job = Job(lambda step, share: next(left, None) is None and job.cancel.set())  # noqa: B023
        try:
            with running(job):
                early += [found] if not (found := fuzzrel.optimize(model)).proved_best else []
        except Cancelled:
            assert not early
    assert early
    for found in early:
        assert "Stopped early" in allocation_text(found)
        if goal:
            assert found.least_total <= best.totals["cost"] <= found.best.totals["cost"]
        else:
            assert found.least_failure <= best.failure <= found.best.failure


def ladder(length):
    """The links and junctions of two lines of blocks, T0… and B0…, with a two-way rung R0… after each pair."""
    links, junctions = [["in", "T0"], ["in", "B0"], [f"T{length - 1}", "out"], [f"B{length - 1}", "out"]], {}
    for i in range(length - 1):
        for side in "TB":
            junction = f"after {side}{i}"
            junctions[junction] = {"needs": 1}
            links += [[f"{side}{i}", junction], [junction, f"{side}{i + 1}"], [junction, f"R{i}", "both"]]
    return links, junctions


def test_ctrl_c_early_in_a_large_network_gives_a_design_that_reaches_the_target():
    names = [f"{side}{i}" for i in range(5) for side in "TBR"][:-1]
    _, parts, blocks, design = random_problem(0, names, 1)
    for slot in design["slots"].values():
        slot |= {"most": 4, "choices": ["T01", "T02", "B01", "B02"]}
    links, junctions = ladder(5)
    design |= {"target": 0.995, "minimize": "cost", "budget": {"cost": 70, "weight": 70}}
    model = project(parts, links, blocks | junctions, more={"design": design}, mission_time=1, times=[1])
    steps = iter(range(40))

    def interrupt(step, share):
        if next(steps, None) is None:
            raise KeyboardInterrupt

    with running(Job(interrupt)):
        found = fuzzrel.optimize(model)
    assert found.stopped
    assert max(found.best.totals.values()) <= 70
    assert fuzzrel.system_band(with_design_drawn(model, found.best.design)).lower[0, 0] >= 0.995


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"budget": {"cost": 3}}, "budget, cost: it is too small: every design needs at least 4"),
        ({"budget": {"cots": 3}}, 'did you mean "cost"'),
        ({"target": 0.99}, "no design reaches it; the best within the budget has 0.9216"),
        ({"costs": {"X": {"cost": 1}}}, 'none for "Y"'),
        ({"slots": {"Z": {"choices": ["X"]}}}, 'no block "Z"'),
        ({"slots": {"A": {"choices": ["X"], "most": 1, "needs": 2}}}, "most: it must be from 2"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(fuzzrel.ProjectError, match=words):
        fuzzrel.optimize(simple(**change))


def test_dependent_choices_are_refused_by_name():
    causes = {"heat": {"units": ["A", "B"], "beta": 0.1}}
    parts, blocks = {"X": fixed(0.9), "Y": limit("load <= 3")}, blocks_of(A="X", B="X")
    with pytest.raises(fuzzrel.ProjectError, match='common cause "heat"'):
        fuzzrel.optimize(
            project(parts, None, blocks, {"load": normal()}, {"design": two_slots(), "common_causes": causes})
        )
    with pytest.raises(fuzzrel.ProjectError, match='"Y" share a random variable'):
        fuzzrel.optimize(project(parts, None, blocks, {"load": normal()}, {"design": two_slots()}))


def test_a_sampled_choice_is_not_proved_best():
    parts = {"X": fixed(0.6), "Y": limit("x * x * x <= 1", {"x": normal()})}
    found = fuzzrel.optimize(project(parts, blocks=blocks_of(A="X", B="X"), more={"design": two_slots()}))
    assert found.best.reliability == pytest.approx((1 - 0.158655**2) ** 2, abs=3e-3)
    assert not found.proved_best


def test_the_command(tmp_path, capsys):
    fuzzrel.save(simple(), tmp_path / "a.fuzzrel")
    assert main(["optimize", str(tmp_path / "a.fuzzrel"), "--json", "-o", str(tmp_path / "b.fuzzrel")]) == 0
    assert fuzzrel.system_band(fuzzrel.load(tmp_path / "b.fuzzrel")).lower[0, -1] == pytest.approx(0.96**2)
    data = json.loads(capsys.readouterr().out)
    assert (data["design"], data["totals"], data["proved_best"]) == ({"A": {"Y": 2}, "B": {"Y": 2}}, {"cost": 8}, True)
    assert data["reliability"] == pytest.approx(0.96**2)
