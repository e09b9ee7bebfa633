"""Shows a problem of the project at the field that it concerns."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from fuzzrel.core.errors import Place, Problem


class Markable(Protocol):
    def mark(self, cause: str = "") -> None: ...

    def setFocus(self) -> None: ...


def mark_problems(fields: Mapping[Place, Markable], problems: Sequence[Problem], inside: Place) -> list[Problem]:
    """Shows each problem at its field, and returns those that have none."""
    causes = {p.place[len(inside) :]: p.cause for p in problems if p.place[: len(inside)] == inside}
    for place in sorted(fields, key=causes.__contains__):  # a field may answer to several places
        fields[place].mark(causes.get(place, ""))
    return [p for p in problems if p.place[: len(inside)] != inside or p.place[len(inside) :] not in fields]
