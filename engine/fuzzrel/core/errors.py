"""Bad input, described by place and cause."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TypeAlias

Place: TypeAlias = tuple[str | int, ...]
"""The keys that lead to a spot in the project file."""

_NAMED = {
    "components": "component",
    "variables": "variable",
    "blocks": "block",
    "criteria": "criterion",
    "states": "state",
    "common_causes": "common cause",
}
_NUMBERED = {"links": "link", "data": "row"}


def describe(place: Place) -> str:
    """A place in words: `Component "Pump", rate`."""
    words: list[str] = []
    steps = list(place)
    while steps:
        step = steps.pop(0)
        if steps and step in _NAMED:
            words.append(f'{_NAMED[str(step)]} "{steps.pop(0)}"')
        elif steps and step in _NUMBERED and isinstance(steps[0], int):
            words.append(f"{_NUMBERED[str(step)]} {int(steps.pop(0)) + 1}")
        elif isinstance(step, int):
            words.append(f"entry {step + 1}")
        elif step != "diagram" or not steps:
            words.append(step)
    text = ", ".join(words)
    return text[:1].upper() + text[1:]


@dataclass(frozen=True)
class Problem:
    """Something wrong, or worth a warning, at one place."""

    place: Place
    cause: str

    def __str__(self) -> str:
        return f"{describe(self.place)}: {self.cause}" if self.place else self.cause


class ProjectError(ValueError):
    """A file or project that is refused, with every problem found."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__("\n".join(map(str, self.problems)))


def refusal(place: Place, cause: str) -> ProjectError:
    return ProjectError(Problem(place, cause))


class ProblemCollector:
    """Collects the problems of several `with` blocks, so that one refusal lists them all."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if isinstance(error, ProjectError):
            self.problems += error.problems
        return isinstance(error, ProjectError)

    def add(self, place: Place, cause: str) -> None:
        self.problems.append(Problem(place, cause))

    def refuse_if_any(self) -> None:
        if self.problems:
            raise ProjectError(*self.problems)


def suggestion(word: str, known: Iterable[str]) -> str:
    """`; did you mean "scale"?`, or nothing when no known word is near."""
    by_lower = {name.lower(): name for name in known}
    near = get_close_matches(word.lower()[:80], list(by_lower)[:2000], n=1)
    return f'; did you mean "{by_lower[near[0]]}"?' if near else ""


def listing(words: Iterable[str], joiner: str = "and", most: int = 12) -> str:
    """`a, b and c`, cut short past `most` words."""
    items = list(words)
    if len(items) > most + 1:
        items = [*items[:most], f"{len(items) - most} more"]
    return f"{', '.join(items[:-1])} {joiner} {items[-1]}" if len(items) > 1 else "".join(items)
