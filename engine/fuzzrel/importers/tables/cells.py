"""What one cell holds: words, a number, an amount with its unit, or a mark for nothing."""

import re
import unicodedata
from functools import lru_cache

from fuzzrel.core.digits import exact
from fuzzrel.importers.tables.dates import is_date
from fuzzrel.importers.tables.sheets import Cell

_NUMBER = r"[-+]?[.,]?[0-9](?:[0-9.,' ]*[0-9.,])?(?:[eE][-+]?[0-9]+)?"
_AMOUNT = re.compile(rf"({_NUMBER}) ?((?:[^\W\d]|[/%]).{{0,30}})?")
_RANGE = re.compile(r"(\d.*?)(?<![eE^])(?: ?[-–—] ?| (?:to|bis|à) )(\d[^-–—]*(?:(?<=[eE^])-\d[^-]*)?)")
_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?")
_SUPERSCRIPTS = re.compile("[⁻⁺]?[⁰¹²³⁴-⁹]+")
_UNKNOWN = {"*", ".", "na", "n/a", "n.a.", "nan", "null", "<na>"}
_NOTHING = {"", "-", "--", "–", "—", "none"} | _UNKNOWN


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else exact(cell)


@lru_cache(maxsize=4096)
def words(cell: Cell) -> str:
    """Lower-case words without accents or punctuation: `Time_toFailure (h)` is `time to failure h`."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text_of(cell)[:200])
    text = re.sub(r"±|\+/-", " plusminus ", text).replace("#", " number ")
    letters = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", letters))


def says(pattern: str, cell: Cell) -> bool:
    """Whether some of the cell's whole words match."""
    return bool(re.search(rf"\b(?:{pattern})\b", words(cell)))


def tidy(text: str) -> str:
    """In plain characters, with `10⁶` as `10^6`."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text)).replace("−", "-").replace("’", "'")
    return text.removeprefix("'")


def amount(cell: str) -> tuple[str, str] | None:
    """The number and the unit as text: `2×10³ h` is `2e3` and `h`, and `36:30` is seconds by the `clock`."""
    text = tidy(cell)
    if "^" in text:
        text = re.sub(r"^([-+0-9.,]+) ?[x×*·] ?10\^(?=[-+]?[0-9])", r"\1e", re.sub(r"^10\^", "1x10^", text))
    if clock := _CLOCK.fullmatch(text):
        seconds = int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)
        return f"{round(seconds * 1000)}e-3", "clock"
    found = _AMOUNT.fullmatch(text) if len(text) < 400 else None
    return (found[1], found[2] or "") if found else None


def ends(cell: Cell) -> tuple[str, str] | None:
    """The two amounts of a range such as `100-200 h` or `1E-6 to 3E-6`. The unit of the second holds for both."""
    found = _RANGE.fullmatch(tidy(cell)) if isinstance(cell, str) and len(cell) < 100 else None
    if not found or is_date(cell):
        return None
    low, high = amount(found[1]), amount(found[2])
    return (f"{found[1]} {'' if low[1] else high[1]}".strip(), found[2]) if low and high else None


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or ((found := amount(cell)) is not None and not found[1])


def has_figures(cell: Cell) -> bool:
    """Whether the cell is a number or like one, as an amount, a range or a date is."""
    return (
        not isinstance(cell, str)
        or is_date(cell)
        or bool(re.match(r"[-+−(.,' <>≤≥~]*\d[^a-df-z]*[a-z]{0,6}\W*$", cell[:100], re.IGNORECASE))
    )


def is_nothing(cell: Cell) -> bool:
    """Empty, or one of the marks that programs write for a missing value."""
    return isinstance(cell, str) and cell.lower() in _NOTHING


def may_be_unknown(cell: Cell) -> bool:
    """A mark that can also mean "not recorded", unlike a dash or `none`."""
    return isinstance(cell, str) and cell.lower() in _UNKNOWN


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.match(r"#([A-Z]{3}|N/A|formula|error)", cell))
