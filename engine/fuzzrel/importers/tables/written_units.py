"""The unit in a heading or a cell, among other words: `λ (×10⁻⁶/h)`, `MTBF, million hours`, `km to failure`."""

import re
from functools import lru_cache
from typing import NamedTuple

from fuzzrel.importers.tables.cells import tidy, words
from fuzzrel.modelling.units import Unit, parse_unit


class WrittenUnit(NamedTuple):
    """`unit` is None unless `text` is a unit of time or of rate. Empty text means that no unit is given."""

    text: str = ""
    unit: Unit | None = None


USAGE = r"(kilo|mega|k)?cycles?|km|kilomet(er|re)s?|mi|miles?|mileage|rev(olution)?s?|demands?|operations?|actuations?"
_SYNONYMS = {
    r"stunden?|std|heures?|horas?|(betriebs|lauf)stunden|fh|oph": "h",
    r"tagen?|jours?|dias?": "days",
    r"jahren?|ans|annum|annual(i[sz]ed)?|afr": "year",
    r"mos?|mths?|monate?n?|mois": "months",
    r"kh|khrs?|khours": "thousand h",
    r"mh|mhrs?|mhours": "million h",
    r"fpmh|pmh": "per million h",
    r"fits?": "per billion h",
    r"mio|millions": "million",
    r"k|thousands": "thousand",
}
_OTHER = r"°.?|[kMGmcµμunp]?([VAWFNJKgΩ]|Hz|Pa|Nm|bar)|C|[mcµμu]?m(/s)?|rpm|[kp]si|lb[fs]?|dB|[$€£]|USD|EUR"
_POWERS = {"hundred": 2, "thousand": 3, "million": 6, "billion": 9}
# Words that may stand in a unit's brackets and leave it as it is.
_FILLER = (
    r"per|pro|in|of|x|f|failures?|fails?|each|unit|part|piece|item|total|operating|calendar|flight|running|service"
    r"|low|high|likely|min|max|typ|typical|nominal|predicted|base|λ\w*|lambda|mt[bt]f|rate|time|percent"
)


@lru_cache(maxsize=1024)
def unit_in(text: str, is_rate: bool = False) -> WrittenUnit:
    """With `is_rate`, the text belongs to a rate, so that `10⁶ h` means per 10⁶ hours."""
    text = tidy(text[:200]).strip()
    if whole := parse_unit(text):
        return WrittenUnit(text, whole) if whole.dimension < 0 or not is_rate else unit_in(f"per {text}", True)
    brackets = " ".join(re.findall(r"[(\[]([^)\]]*)", text))
    plain, power = _without_scale(text)
    tokens = plain.split()
    # Outside brackets, "min" is the minimum and "s" or "d" a suffix, as in λ_S.
    short = {"min", "s", "d", "y"} - set(words(brackets).split()) - set(re.findall(r"(?:per|in) (\w+)", plain))
    times = {unit.factor: word for word in tokens if word not in short and (unit := parse_unit(word))}
    if len(times) > 1:
        times.pop(1 / 60, None)
    strange = [
        word for word in _without_scale(brackets)[0].split() if not parse_unit(word) and not re.fullmatch(_FILLER, word)
    ]
    usage = re.search(rf"\b({USAGE})\b", plain)
    is_scaled = power != 0 or "percent" in tokens
    if len(times) != 1 or usage or power is None or any(word.isdecimal() for word in tokens):
        unknown = times or strange or usage or is_scaled or re.search(r"\bper (?!unit|part|piece|item|comp)", plain)
        return WrittenUnit((brackets or (usage[0] if usage and not is_scaled else text)) if unknown else "")
    ((hours, word),) = times.items()
    before_scale = re.split(r"million|billion|thousand|hundred|10|e\+?\d", _spelled(text))[0]
    if strange and any(parse_unit(word) for word in _without_scale(brackets)[0].split()):
        return WrittenUnit(brackets)
    if not is_rate and not re.search(rf"\bper {word}\b|^per\b", plain):
        return WrittenUnit(f"10^{power} {word}" if power else word, Unit(1, hours * 10.0**power))
    # "per 10⁶ h" and "10⁻⁶ per h" are the same. "10⁶ per h" and "per 10⁻⁶ h" are written for it too, but say otherwise.
    divides = bool(re.search(r"per|/", before_scale)) or "per" not in tokens
    if power and (power > 0) != divides and "per" in tokens:
        return WrittenUnit(brackets or text)
    power = abs(power) + 2 * ("percent" in tokens)
    name = "FIT" if (power, hours) == (9, 1) else f"per 10^{power} {word}" if power else f"per {word}"
    return WrittenUnit(name, Unit(-1, 10.0**-power / hours))


def _spelled(text: str) -> str:
    text = re.sub(r"(?<=[(\[/])a(?=[)\]])", "year", text).lower().replace("_", " ")
    for pattern, meaning in _SYNONYMS.items():
        text = re.sub(rf"\b({pattern})\b", meaning, text)
    return re.sub(r"\b(h|hr|yr?|year)\^?-1\b", r"per \1", text)


def _without_scale(text: str) -> tuple[str, int | None]:
    """The words, and the power of ten among them. The power is None if several disagree."""
    text = _spelled(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))
    # Conditions such as "at 40 °C" and "60% CL" are no part of the unit.
    text = re.sub(r"(@|\bat )? ?\d+ ?(°\s?c?|deg ?c|c\b|% ?(cl|ucl|conf\w*)?)|\b1 ?(?=/)", " ", text)
    powers = []
    for pattern, power_of in (
        (r"(?:10 ?(?:\^|\*\*) ?|10(?=-\d)|(?<![a-z\d])(?:1|1\.0|10)?e|(?<=x)1e)([-+]?\d\d?)(?!\d)", int),
        (r"(?<![\d.])1((?:[,.' ]?000){1,3})(?!\d)s?", lambda zeros: zeros.count("0")),
        (rf"\b({'|'.join(_POWERS)})\b", _POWERS.__getitem__),
    ):
        powers += [power_of(found) for found in re.findall(pattern, text)]
        text = re.sub(pattern, " ", text)
    plain = words(text.replace("/", " per ").replace("%", " percent "))
    if len({abs(power) for power in powers}) > 1:
        return plain, None
    return plain, max(powers, default=0)


def unread_words(text: str) -> list[str]:
    """Those that may be a unit or its scale. With a unit, they stand before it, as `Tsd.` does in `in Tsd. Stunden`."""
    tokens = _without_scale(text)[0].split()
    end = next((i for i, word in enumerate(tokens) if word != "min" and parse_unit(word)), len(tokens))
    return [word for word in tokens[:end] if not word.isdecimal() and not re.fullmatch(_FILLER, word)]


def has_other_unit(heading: str) -> bool:
    """Whether it names a physical unit or a currency, so that its numbers are neither times nor counts."""
    return bool(re.search(rf"[(\[]\s*({_OTHER})\s*[)\]]", heading))


def is_unit(text: str) -> bool:
    """Whether the cell holds a unit and nothing else."""
    tokens = _without_scale(text)[0].split()
    named = [word for word in tokens if parse_unit(word) or re.fullmatch(USAGE, word)]
    return bool(named) and all(
        word in named or re.fullmatch("per|x|f|failures?|percent|in|of", word) for word in tokens
    )
