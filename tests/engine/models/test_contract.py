"""What every listed model must do. The window's part is in tests/gui/model_forms/test_contract.py."""

import json

import jsonschema
import numpy as np
import pytest

from fuzzrel import ProjectError, analyze, system_band
from fuzzrel.analysis.preparation import prepare
from fuzzrel.analysis.refinement import accuracy_target, solve
from fuzzrel.analysis.run import stages
from fuzzrel.core.cache import Cache
from fuzzrel.editing.clipboard import copied, pasted
from fuzzrel.editing.edits import rename_variable, set_component
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import standard_error
from fuzzrel.models import SPECS
from fuzzrel.project.file import dumps, json_schema, loads
from fuzzrel.project.schema import MODELS, Project
from fuzzrel.reporting.plain_text import summary
from model_examples import EXAMPLES, example_project


@pytest.fixture(params=EXAMPLES)
def example(request):
    return example_project(request.param)


def assert_same_band(one, other):
    one, other = system_band(one), system_band(other)
    np.testing.assert_allclose([one.lower, one.upper], [other.lower, other.upper], rtol=1e-9)


def test_every_model_has_an_example():
    assert set(MODELS) <= set(EXAMPLES)


def test_it_is_saved_whole_and_fits_the_schema(example):
    assert loads(dumps(example)) == example
    jsonschema.validate(json.loads(dumps(example)), json_schema())


def test_it_follows_a_renamed_variable_and_a_renamed_component(example):
    renamed = rename_variable(example, "wear", "duty")
    renamed = set_component(renamed, "Piece", renamed.components["Part"], was="Part")
    assert b"wear" not in dumps(renamed) and b"Part" not in dumps(renamed)
    assert_same_band(renamed, example)


def test_a_copy_takes_what_it_needs_into_a_project_where_those_names_are_taken(example):
    copy = copied(example, example.diagram, ["unit"])
    assert "Idle" not in copy.components and "unused" not in copy.variables
    other = Project(variables={"wear": 50}, components={"Part": example.components["Idle"].replace(rate=1)})
    merged, fragment = pasted(other, copy)
    assert_same_band(merged.replace(diagram=fragment, analysis=example.analysis), example)


def test_its_cuts_are_nested_and_follow_its_declared_monotonicity(example):
    assembly, grid = prepare(example, Cache(), drawn=False)
    model = solve(assembly.system, accuracy_target(grid), 0, Cache()).whole
    t, cuts = grid.evaluation_times, AlphaCuts.both_bounds([0, 0.5, 1])
    r, q, _ = np.broadcast_arrays(*model.bounds(cuts, t), np.empty((6, len(t))))
    slack = 1e-9 + 4 * standard_error(model, cuts, t).max()
    np.testing.assert_allclose(r + q, 1, atol=1e-6)
    assert (np.diff(r[[0, 1, 2, 5, 4, 3]], axis=0) >= -slack).all() and (r[3] > r[0]).any()
    assert model.may_rise or (np.diff(r, axis=1) <= slack).all()

    unknowns = list(model.monotonicity)
    low, high = np.array([unknown.number.support for unknown in unknowns]).T
    points = low + (high - low) * np.random.default_rng(1).random((4, len(unknowns)))

    def at(values):
        return model.bounds(AlphaCuts.both_bounds([0, 0]).pin(unknowns, values), t).r

    inside = at(points)
    assert (inside >= r[0] - slack).all() and (inside <= r[3] + slack).all()
    for index, unknown in enumerate(unknowns):
        raised = np.where(np.arange(len(unknowns)) == index, high, points)
        assert (model.monotonicity[unknown] * (at(raised) - inside) >= -slack).all(), unknown.name


def test_an_edit_to_what_it_uses_is_not_answered_from_the_cache(example):
    cache, edited = Cache(), example.replace(variables={**example.variables, "wear": 2.0})
    next(stages(example, cache))
    *_, results = stages(edited, cache)
    np.testing.assert_allclose(results.system.reliability.lower, system_band(edited).lower, rtol=1e-9)


def test_it_describes_itself_and_gives_strict_json_and_text(example):
    description = example.components["Example"].describe()
    assert description.kind and description.lines
    results = analyze(example, importance=True)
    data = json.loads(json.dumps(results.to_dict(), allow_nan=False))["components"]["Example"]
    details = results.components["Example"].details
    assert {"reliability", "mttf", *details.json} <= data.keys()
    assert details.summary in summary(results)


@pytest.mark.parametrize("spec", SPECS)
def test_an_empty_one_is_described_and_refused_by_place(spec):
    empty = spec(**{name: "weibull" for name, field in spec.model_fields.items() if field.is_required()})
    assert spec.title and empty.describe().kind
    with pytest.raises(ProjectError, match='Component "Example"'):
        analyze(set_component(example_project("lifetime"), "Example", empty))
