"""Splits a Galileo file into statements: words up to a semicolon, without the comments."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from fuzzrel.core.errors import Place, refusal
from fuzzrel.core.job import checkpoint

MAX_WORDS = 500_000
MAX_WORD_LENGTH = 200

_TOKEN = re.compile(
    r"""(?P<blank> \s+ | //[^\n]* | /\*.*?\*/ )
      | "(?P<quoted> [^"\n]* )"
      | (?P<bare> [;=] | (?: [^\s";=/] | /(?![/*]) )++ )""",
    re.VERBOSE | re.DOTALL,
)


class Word(NamedTuple):
    text: str
    is_quoted: bool
    line: int


def at_line(file: str, line: int) -> Place:
    return (f"File {file}", f"line {line}")


def statements(file: str, content: bytes) -> Iterator[list[Word]]:
    """An equals sign is a word of its own. A statement may span lines, and a line may hold several."""
    statement: list[Word] = []
    for count, word in enumerate(_words(file, _decoded(file, content)), 1):
        if count > MAX_WORDS:
            raise refusal((f"File {file}",), f"it is longer than the limit of {MAX_WORDS:,} words")
        if word.is_quoted or word.text != ";":
            statement.append(word)
        elif statement:
            yield statement
            statement = []
    if statement:
        # The file may have been cut short, in the middle of a number or a list of inputs.
        raise refusal(at_line(file, statement[0].line), "the statement that starts here does not end in a semicolon")


def _decoded(file: str, content: bytes) -> str:
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeError:
        # The code pages agree on digits and keywords, so only names can come out wrong.
        text = content.decode("latin-1")
    if "\0" in text or re.search(r"[\ud800-\udfff]", text):
        raise refusal((f"File {file}",), "it is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _words(file: str, text: str) -> Iterator[Word]:
    position, line = 0, 1
    while position < len(text):
        checkpoint()
        token = _TOKEN.match(text, position)
        if not token:
            opened = "a quotation mark" if text[position] == '"' else "a comment"
            raise refusal(at_line(file, line), f"{opened} is opened and not closed")
        if token.lastgroup != "blank":
            is_quoted = token.lastgroup == "quoted"
            word = token["quoted" if is_quoted else "bare"]
            if not word.strip() or len(word) > MAX_WORD_LENGTH:
                raise refusal(at_line(file, line), f"a name or a number needs from 1 to {MAX_WORD_LENGTH} characters")
            if not is_quoted and re.search("[“”„]", word):
                raise refusal(at_line(file, line), f'{word} has curly quotation marks; use straight ones (")')
            yield Word(word, is_quoted, line)
        line += token[0].count("\n")
        position = token.end()
