"""Reading and saving project files."""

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
