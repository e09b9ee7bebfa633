import itertools
import json
import math
import random

import pytest

from fuzzrel.analysis.run import analyze_for_report
from fuzzrel.core.errors import ProjectError
from fuzzrel.editing.edits import set_component
from fuzzrel.editing.grouping import group, rename_block, without_components
from fuzzrel.editing.slots import with_design_drawn, with_slots_toggled
from fuzzrel.project.file import loads

R = {"good": 0.9, "poor": 0.6}
BRIDGE = [["in", "A"], ["in", "B"], ["A", "C"], ["B", "D"], ["C", "out"], ["D", "out"]]
BRIDGE += [["A", "E"], ["B", "E"], ["E", "C", "both"], ["E", "D", "both"]]
VOTE = [["in", "A"], ["in", "B"], ["in", "C"], ["A", "V"], ["B", "V"], ["C", "V"], ["V", "out"]]
MIRRORED = [["in", "A"], ["A", "B"], ["B", "out"], ["in", "C"], ["C", "M"], ["M", "out"]]
SYSTEMS = {
    "bridge": ("ABCDE", {}, BRIDGE, lambda a, b, c, d, e: (a and c) or (b and d) or (e and (a or b) and (c or d))),
    "vote": ("ABC", {"V": {"needs": 2}}, VOTE, lambda a, b, c: a + b + c >= 2),
    "mirror": ("ABC", {"M": {"component": "good", "unit": "A"}}, MIRRORED, lambda a, b, c: a and (b or c)),
}


def project_of(system, needs=None):
    names, others, links, _ = SYSTEMS[system]
    slots = {name: {"choices": list(R), "most": 4, "needs": (needs or {}).get(name, 1)} for name in names}
    content = {
        "fuzzrel": 1,
        "components": {name: {"model": "probability", "reliability": r} for name, r in R.items()},
        "diagram": {"blocks": {name: {"component": "good"} for name in names} | others, "links": links},
        "design": {"slots": slots, "costs": {"good": {"cost": 2}, "poor": {"cost": 1}}},
    }
    return loads(json.dumps(content).encode())


def enumerated(chances, works):
    states = (state for state in itertools.product([0, 1], repeat=len(chances)) if works(*state))
    return sum(math.prod(p if up else 1 - p for p, up in zip(chances, state, strict=True)) for state in states)


@pytest.mark.parametrize("is_nested", [False, True])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("system", SYSTEMS)
def test_a_drawn_design_has_the_reliability_of_its_slots(system, seed, is_nested):
    names, _, _, works = SYSTEMS[system]
    draw = random.Random(seed)
    units = {name: draw.choices(list(R), k=draw.randint(1, 4)) for name in names}
    needs = {name: draw.randint(1, len(units[name])) for name in names}
    project = project_of(system, needs)
    if is_nested:
        project = group(project, None, ["A"], "Inner")
    counts = {path: {kind: units[path[-1]].count(kind) for kind in R} for path in project.design.slots}
    drawn = with_design_drawn(project, counts)
    slots = [enumerated([R[kind] for kind in units[n]], lambda *up, k=needs[n]: sum(up) >= k) for n in names]
    assert 1 - analyze_for_report(drawn).system.curves.q.upper.max() == pytest.approx(
        enumerated(slots, works), rel=1e-10
    )
    assert not drawn.design.slots


def test_a_slot_in_a_subsystem_with_several_uses_is_refused():
    project = group(project_of("vote"), None, ["A"], "Inner")
    blocks = {**project.diagram.blocks, "B": project.diagram.blocks["Inner"]}
    with pytest.raises(ProjectError, match="more than once"):
        with_design_drawn(project.replace(diagram=project.diagram.replace(blocks=blocks)), {"Inner/A": {"good": 2}})


def test_slots_follow_renames_and_deletions():
    project = rename_block(project_of("vote"), None, "A", "First")
    project = set_component(project, "cheap", project.components["poor"], was="poor")
    assert project.design.slots["First"].choices == ("good", "cheap") == tuple(project.design.costs)
    project = without_components(project, ["cheap"])
    assert project.design.slots["First"].choices == ("good",) == tuple(project.design.costs)
    assert not without_components(project, ["good"]).design.slots


def test_marking_a_mirror_marks_its_original():
    plain = project_of("mirror").replace(design=None)
    marked = with_slots_toggled(plain, ["M"])
    assert list(marked.design.slots) == ["A"]
    assert with_slots_toggled(marked, ["A"]) == plain
