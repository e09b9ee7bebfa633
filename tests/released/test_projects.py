"""Projects saved by earlier releases open whole and give the figures that they gave then."""

import json
from functools import cache

import numpy as np
import pytest

from builders import RELEASED
from fuzzrel import ProjectError, analyze, load, save
from fuzzrel.project.upgrades import upgrade
from released.paths import key_paths

FORMATS = sorted(RELEASED.glob("format-*"))
PROJECTS = sorted(RELEASED.glob("format-*/*.fuzzrel"))
UNFINISHED = [path for path in PROJECTS if path.name.startswith("unfinished")]
FINISHED = [path for path in PROJECTS if path not in UNFINISHED]

# A better method may move a figure within the accuracy that it promises.
SAMPLED = {"rel": 0.05, "abs": 0.005}
TOLERANCES = {"limit-states": SAMPLED, "wear": SAMPLED, "life-data": {"rel": 1e-3, "abs": 1e-9}}
USUAL_TOLERANCE = {"rel": 1e-5, "abs": 1e-12}


def label(path):
    return f"{path.parent.name}/{path.stem}"


def read(path):
    return json.loads(path.read_bytes())


def leaves(data, place=()):
    """Each number, text or empty collection with its place, in the order of the file."""
    if data and isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from leaves(value, (*place, key))
    else:
        yield place, data


def is_weibull_summary(place):
    return "summaries" in place and place[-2] == "weibull"


@cache
def results_of(path):
    return analyze(load(path), sets=True, importance=True).to_dict()


@pytest.mark.parametrize("path", PROJECTS, ids=label)
def test_nothing_is_lost_on_opening_and_saving(path, tmp_path):
    copy = tmp_path / path.name
    save(load(path), copy)
    assert read(copy) == upgrade(read(path))
    assert load(copy) == load(path)
    for named in ("variables", "components"):
        assert list(read(copy).get(named, ())) == list(read(path).get(named, ()))


@pytest.mark.parametrize("path", UNFINISHED, ids=label)
def test_only_the_analysis_of_an_unfinished_project_is_refused(path):
    project = load(path)
    with pytest.raises(ProjectError):
        analyze(project)


@pytest.mark.parametrize("path", FINISHED, ids=label)
def test_the_figures_are_those_of_the_release(path):
    found = dict(leaves(results_of(path)))
    tolerance = TOLERANCES.get(path.stem, USUAL_TOLERANCE)
    for place, released in leaves(read(path.with_suffix(".results.json"))):
        if released == {}:
            continue  # it may gain keys
        assert place in found
        if is_weibull_summary(place):
            continue  # compared as a curve, below
        if not isinstance(released, float):
            assert found[place] == released, place
        elif not any(str(key).endswith("standard_error") for key in place):  # these belong to the method
            assert found[place] == pytest.approx(released, **tolerance), place


@pytest.mark.parametrize("path", [path for path in FINISHED if "summary" in read(path).get("analysis", {})], ids=label)
def test_the_weibull_summaries_are_the_curves_of_the_release(path):
    """Over a short range, very different parameters give one curve, and the processor's rounding picks among them."""
    component = read(path)["analysis"]["summary"].get("component")
    released, found = (
        (results["components"][component] if component else results["system"])["summaries"]
        for results in (read(path.with_suffix(".results.json")), results_of(path))
    )
    t = np.linspace(released["start_time"], released["end_time"], 30)
    for name, forms in released["curves"].items():
        fits = forms["weibull"], found["curves"][name]["weibull"]
        old, new = (np.exp(-((np.maximum(t - fit["location"], 0) / fit["scale"]) ** fit["shape"])) for fit in fits)
        assert new == pytest.approx(old, abs=1e-7 + 0.01 * fits[0]["largest_error"])
        assert fits[1]["largest_error"] == pytest.approx(fits[0]["largest_error"], rel=0.01, abs=1e-7)


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_every_released_result_key_is_still_there(folder):
    released = set((folder / "result-keys.txt").read_text("utf-8").split())
    present = set().union(*(key_paths(results_of(path)) for path in FINISHED if path.parent == folder))
    assert released
    assert not released - present


def resolved(shape, schema):
    """The shapes that a part of a JSON Schema allows, each with the name of its record if it is one."""
    if "$ref" in shape:
        name = shape["$ref"].rpartition("/")[2]
        return [(name, schema["$defs"][name])]
    options = shape.get("anyOf", shape.get("oneOf"))
    return [found for option in options for found in resolved(option, schema)] if options else [(None, shape)]


def fits(data, record):
    fields = record["properties"]
    if not set(record.get("required", ())) <= data.keys() <= fields.keys():
        return False
    return all(value == fields[key].get("const", value) for key, value in data.items())


def fields_in(data, shape, schema):
    """(record, field, value) for each field that the data sets, at any depth."""
    for name, option in resolved(shape, schema):
        if isinstance(data, list) and "items" in option:
            for item in data:
                yield from fields_in(item, option["items"], schema)
        elif isinstance(data, dict) and "properties" in option and fits(data, option):
            for key, value in data.items():
                yield name, key, value
                yield from fields_in(value, option["properties"][key], schema)
        elif isinstance(data, dict) and option.get("additionalProperties"):
            for value in data.values():
                yield from fields_in(value, option["additionalProperties"], schema)


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_the_projects_use_every_field_model_and_choice_of_their_release(folder):
    schema = read(folder / "schema.json")
    used = [found for path in folder.glob("*.fuzzrel") for found in fields_in(read(path), schema, schema)]
    for name, record in {None: schema, **schema["$defs"]}.items():
        for key, shape in record["properties"].items():
            values = [value for *field, value in used if field == [name, key]]
            assert values, (name, key)
            for choice in shape.get("enum", ()):
                assert choice in values or choice == shape.get("default"), (name, key, choice)
