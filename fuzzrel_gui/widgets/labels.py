"""Fits names into blocks: wrapped, cut short only if they must be, and never so that two read alike."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetricsF

from fuzzrel_gui.widgets.theme import font

SMALLEST_TEXT = 11
"""No text in a diagram is smaller, so this sets how far the report may shrink one."""
NAME_WIDTH = 114
_MAX_LINES = 3
_SIZES_AND_LINES = (13, 1), (12, 1), (12, 2), (SMALLEST_TEXT, 2), (SMALLEST_TEXT, _MAX_LINES)
_MAX_CHARACTERS = 90
# After a space or a separator, and before the capital that starts a word in CamelCase.
_WORD_BREAK = re.compile(r"(?<=[ _/\-])(?! )|(?<=\.)(?=[A-Za-z])|(?<=[a-zß-ÿ0-9])(?=[A-ZÀ-Þ])|(?<=[A-Z])(?=[A-Z][a-z])")


class Label(NamedTuple):
    lines: tuple[str, ...]
    size: int


@lru_cache(maxsize=16)
def metrics(size: int, bold: bool) -> QFontMetricsF:
    return QFontMetricsF(font(size, bold))


def _wrapped(text: str, size: int, width: float = NAME_WIDTH, bold: bool = True) -> tuple[str, ...]:
    """A word is broken only if it is longer than a line."""
    width_of = metrics(size, bold).horizontalAdvance
    lines = [""]
    for word in _WORD_BREAK.split(text):
        for piece in [word] if width_of(word.rstrip()) <= width else word:
            if width_of((lines[-1] + piece).rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return tuple(line.strip() for line in lines)


@lru_cache(maxsize=4096)
def fitted_lines(text: str, size: int, width: float, max_lines: int, bold: bool = True) -> tuple[str, ...]:
    """What is too long loses its middle, since names often differ at the end."""
    text = " ".join(text.split())
    if not text or not max_lines:
        return ()
    lines = _wrapped(text[:_MAX_CHARACTERS], size, width, bold)
    if len(text) <= _MAX_CHARACTERS and len(lines) <= max_lines:
        return lines
    if max_lines == 1:
        return (metrics(size, bold).elidedText(text, Qt.TextElideMode.ElideMiddle, width),)
    tail = text[-_MAX_CHARACTERS // 3 :]
    while metrics(size, bold).horizontalAdvance(f"…{tail}") > width:
        _, *rest = _WORD_BREAK.split(tail, maxsplit=1)
        tail = rest[0] if rest and len(rest[0]) > 2 else tail[1:]
    return *lines[: max_lines - 1], f"…{tail}"


@lru_cache(maxsize=4096)
def _fitted(text: str) -> Label:
    """In the largest size that fits a block."""
    text = " ".join(text.split())
    if len(text) <= _MAX_CHARACTERS:
        words = _WORD_BREAK.split(text)
        for size, max_lines in _SIZES_AND_LINES:
            breaks_a_word = any(metrics(size, True).horizontalAdvance(word.rstrip()) > NAME_WIDTH for word in words)
            if (size == SMALLEST_TEXT or not breaks_a_word) and len(lines := _wrapped(text, size)) <= max_lines:
                return Label(lines, size)
    return Label(fitted_lines(text, SMALLEST_TEXT, NAME_WIDTH, _MAX_LINES), SMALLEST_TEXT)


def _common_start(word_lists: list[list[str]]) -> int:
    """How many words they all start with."""
    differing = (index for index, words in enumerate(zip(*word_lists, strict=False)) if len(set(words)) > 1)
    return next(differing, min(map(len, word_lists)))


def _told_apart(names: list[str]) -> list[Label]:
    """Shows the words in which the names differ or, if that is not enough, numbers them."""
    words = [_WORD_BREAK.split(name) for name in names]
    same_start = _common_start(words)
    same_end = _common_start([own[same_start:][::-1] for own in words])
    labels = []
    for own in words:
        start = f"{own[0].strip()}… " if same_start > 1 else "".join(own[:same_start])
        middle = "".join(own[same_start : len(own) - same_end]).strip()
        labels.append(_fitted(start + middle + (f" …{own[-1]}" if same_end else "")))
    if len({label.lines for label in labels}) == len(names):
        return labels
    return [_fitted(f"{name} [{number}]") for number, name in enumerate(names, 1)]


class Labels:
    """The labels of one diagram, each worked out when it is first drawn."""

    def __init__(self, names: Iterable[str]) -> None:
        self._labels: dict[str, Label] = {}
        # A label keeps both ends of its name, so only names with the same ends can read alike.
        self._by_ends: dict[str, list[str]] = defaultdict(list)
        for name in dict.fromkeys(names):
            self._by_ends[self._ends(name)].append(name)

    @staticmethod
    def _ends(name: str) -> str:
        letters = "".join(name.split())
        return letters[:2] + letters[-2:]

    def __getitem__(self, name: str) -> Label:
        if name not in self._labels:
            alike = defaultdict(list)
            for other in self._by_ends[self._ends(name)]:
                alike[_fitted(other).lines].append(other)
            for names in alike.values():
                labels = _told_apart(names) if len(names) > 1 else [_fitted(names[0])]
                self._labels.update(zip(names, labels, strict=True))
        return self._labels[name]
