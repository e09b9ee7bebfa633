"""Reading and saving project files."""

import os
import sys
from types import SimpleNamespace

import pytest

from builders import CASES, project
from fuzzrel import ProjectError, load, save
from fuzzrel.project.file import dumps, loads

BRIDGE = CASES / "diagrams" / "bridge.fuzzrel"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_projects_saved_from_notepad_open(encoding):
    assert loads(BRIDGE.read_text("utf-8").replace("\n", "\r\n").encode(encoding)) == load(BRIDGE)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (BRIDGE.read_bytes()[:200], "cut short"),
        (b'{"fuzzrel": 1, "titel": ""}', 'did you mean "title"'),
        (b'{"fuzzrel": 2}', "update FuzzRel"),
        (b'{"fuzzrel": 1, "analysis": {"times": "soon"}}', "Analysis, times: expected a list"),
        (b'{"fuzzrel": 1, "title": "a", "title": "b"}', "given twice"),
        (b"[" * 100_000, "nested"),
    ],
)
def test_damaged_projects_are_refused_with_the_cause(content, words):
    with pytest.raises(ProjectError, match=words):
        loads(content)


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path = tmp_path / "plant.fuzzrel"
    save(load(BRIDGE), path)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match="No space"):
        save(project({}), path)
    assert path.read_bytes() == dumps(load(BRIDGE))
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(sys.platform != "linux", reason="the other systems sync in other ways")
def test_the_folder_is_synced_after_the_rename_and_may_refuse_that(tmp_path, monkeypatch):
    path, synced = tmp_path / "plant.fuzzrel", []

    def sync(descriptor):
        is_folder = os.path.samestat(os.fstat(descriptor), tmp_path.stat())
        synced.append((is_folder, path.exists()))
        if is_folder:
            raise OSError(22, "Invalid argument")

    monkeypatch.setattr("os.fsync", sync)
    save(project({}), path)
    assert synced == [(False, False), (True, True)]


@pytest.mark.skipif(sys.platform == "win32", reason="a folder cannot be opened")
@pytest.mark.parametrize(("is_supported", "expected"), [(True, ["full"] * 2), (False, ["full", "plain"] * 2)])
def test_macos_is_asked_to_empty_the_drives_cache(tmp_path, monkeypatch, is_supported, expected):
    calls = []

    def control(descriptor, request):
        calls.append(request)
        if not is_supported:
            raise OSError(45, "Operation not supported")

    monkeypatch.setitem(sys.modules, "fcntl", SimpleNamespace(fcntl=control, F_FULLFSYNC="full"))
    monkeypatch.setattr("fuzzrel.core.files.sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr("os.fsync", lambda descriptor: calls.append("plain"))
    save(project({}), tmp_path / "plant.fuzzrel")
    assert calls == expected
