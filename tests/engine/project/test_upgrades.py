"""The upgrade mechanism, tried on pretend versions 2 and 3."""

import json

import pytest

from builders import RELEASED
from fuzzrel import ProjectError
from fuzzrel.project import file, schema, upgrades
from fuzzrel.project.schema import Project


def versions_without_an_upgrade():
    return set(range(upgrades.FIRST_VERSION, schema.FORMAT_VERSION)) - upgrades.UPGRADES.keys()


def test_every_older_version_has_an_upgrade():
    assert not versions_without_an_upgrade()


def test_raising_the_version_alone_is_noticed(monkeypatch):
    present = schema.FORMAT_VERSION
    monkeypatch.setattr(schema, "FORMAT_VERSION", present + 1)
    assert versions_without_an_upgrade() == {present}


def test_every_older_version_has_saved_projects():
    for version in range(upgrades.FIRST_VERSION, schema.FORMAT_VERSION):
        assert list((RELEASED / f"format-{version}").glob("*.fuzzrel"))


def test_new_projects_are_saved_in_the_present_version():
    assert json.loads(file.dumps(Project()))["fuzzrel"] == schema.FORMAT_VERSION


def renaming(old, new):
    return lambda raw: {new if key == old else key: value for key, value in raw.items()}


@pytest.fixture
def version_3(monkeypatch):
    """The title was "name" in version 1 and "heading" in version 2."""

    class Project3(Project):
        fuzzrel: int = 3

    monkeypatch.setattr(schema, "FORMAT_VERSION", 3)
    monkeypatch.setattr(file, "Project", Project3)
    monkeypatch.setattr(upgrades, "UPGRADES", {2: renaming("heading", "title"), 1: renaming("name", "heading")})


def opened(**fields):
    return file.loads(json.dumps(fields).encode())


@pytest.mark.parametrize(("version", "field"), [(1, "name"), (1.0, "name"), (2, "heading"), (3, "title")])
def test_upgrades_run_in_turn(version_3, version, field):
    project = opened(fuzzrel=version, notes="kept", **{field: "Plant"})
    assert (project.fuzzrel, project.title, project.notes) == (3, "Plant", "kept")


@pytest.mark.parametrize(("version", "field"), [(2, "name"), (3, "heading")])
def test_an_upgrade_does_not_run_on_a_later_version(version_3, version, field):
    with pytest.raises(ProjectError, match=field):
        opened(fuzzrel=version, **{field: "Plant"})


@pytest.mark.parametrize("version", [0, -1, 1.5, "1", True, None, [1], float("nan")])
def test_what_is_no_version_is_refused(version_3, version):
    with pytest.raises(ProjectError, match="from 1 to 3"):
        opened(fuzzrel=version)


def test_a_newer_version_asks_for_an_update(version_3):
    with pytest.raises(ProjectError, match=r"version 4.*up to 3; update"):
        opened(fuzzrel=4)
