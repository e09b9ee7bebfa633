"""Shows a problem of the project at the field that it concerns."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from fuzzrel.core.errors import Place, Problem


class Markable(Protocol):
    def mark(self, cause: str = "") -> None: ...

    def setFocus(self) -> None: ...


def mark_problems(fields: Mapping[Place, Markable], problems: Sequence[Problem], inside: Place) -> list[Problem]:
    """Shows each problem at its field, and returns those that have none. Field places are relative to `inside`."""
    causes: dict[Place, str] = {}
    unplaced = []
    for problem in problems:
        prefix = problem.place[: len(inside)]
        place = problem.place[len(inside) :]
        if prefix == inside and place in fields:
            causes[place] = problem.cause
        else:
            unplaced.append(problem)
    # One field may stand for several places, so the places with a problem are marked last.
    for place in sorted(fields, key=lambda place: place in causes):
        fields[place].mark(causes.get(place, ""))
    return unplaced
