"""The files of a fault tree, in whichever format their names show."""

from collections.abc import Sequence
from pathlib import Path

from fuzzrel.core.errors import Problem, ProjectError, refusal
from fuzzrel.core.files import read_bytes
from fuzzrel.importers.galileo import importing as galileo
from fuzzrel.importers.galileo.tree import read_tree
from fuzzrel.importers.open_psa import importing as open_psa
from fuzzrel.importers.open_psa.definitions import read_files
from fuzzrel.modelling.values import ExactTime
from fuzzrel.project.schema import Project


class OpenPsaFiles:
    def __init__(self, paths: Sequence[Path]) -> None:
        self.definitions = read_files(paths)

    def top_gates(self) -> list[str]:
        return [gate.name for gate in open_psa.top_gates(self.definitions)]

    def imported(self, mission_time: ExactTime, top: str | None, repair: bool) -> Project:
        return open_psa.imported(self.definitions, mission_time, top, repair)


class GalileoFile:
    def __init__(self, path: Path) -> None:
        try:
            content = read_bytes(path)
        except ProjectError as error:
            raise ProjectError(*(Problem((f"File {path}",), problem.cause) for problem in error.problems)) from None
        self.tree = read_tree(path.name, content)

    def top_gates(self) -> list[str]:
        return [self.tree.top]

    def imported(self, mission_time: ExactTime, top: str | None, repair: bool) -> Project:
        """`repair` changes nothing: a repair rate has only one reading, so it is always kept."""
        return galileo.imported(self.tree, mission_time, top)


def is_galileo(paths: Sequence[Path]) -> bool:
    return any(path.suffix.lower() == ".dft" for path in paths)


def read_fault_tree(paths: Sequence[Path]) -> OpenPsaFiles | GalileoFile:
    if not is_galileo(paths):
        return OpenPsaFiles(paths)
    if len(paths) > 1:
        raise refusal((), "a Galileo tree is a single file; give the .dft file alone")
    return GalileoFile(paths[0])
