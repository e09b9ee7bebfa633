"""Units of time and of rate, in their usual spellings."""

import re
from typing import NamedTuple


class Unit(NamedTuple):
    """`dimension` is the power of time: 1 for a time, −1 for a rate. A value × `factor` is in hours, or per hour."""

    dimension: int
    factor: float


_SPELLINGS = {
    "s sec secs second seconds": 1 / 3600,
    "min mins minute minutes": 1 / 60,
    "h hr hrs hour hours": 1.0,
    "d day days": 24.0,
    "wk wks week weeks": 168.0,
    "month months": 730.0,
    "y yr yrs year years": 8760.0,
}
_HOURS = {word: hours for words, hours in _SPELLINGS.items() for word in words.split()}
_MULTIPLES = {"": 1.0, "1000": 1e3, "thousand": 1e3, "million": 1e6, "billion": 1e9}
_MULTIPLES |= {f"{ten}{power}": 10.0**power for ten in ("10^", "1e") for power in range(1, 10)}
_RATES = {"fit": 1e-9, "fits": 1e-9, "fpmh": 1e-6}


def parse_unit(text: str) -> Unit | None:
    """None if the text is not certainly a unit of time or of rate."""
    text = " ".join(text.lower().split())
    if text in _RATES:
        return Unit(-1, _RATES[text])
    rate = re.fullmatch(r"(%|1|failures?|) ?(?:/|per ) ?(.+)", text)
    multiple, _, word = (rate[2] if rate else text).rpartition(" ")
    if multiple not in _MULTIPLES or word not in _HOURS:
        return None
    hours = _MULTIPLES[multiple] * _HOURS[word]
    return Unit(-1, (0.01 if rate[1] == "%" else 1) / hours) if rate else Unit(1, hours)
