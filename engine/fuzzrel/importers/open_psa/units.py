"""The `unit` attributes of Open-PSA. An imported project is in hours."""

import math
from xml.etree.ElementTree import Element

from fuzzrel.core.errors import refusal
from fuzzrel.importers.open_psa.definitions import Definition
from fuzzrel.modelling.units import Unit, parse_unit

_PURE_NUMBERS = ("", "bool", "int", "float", "demands", "demands-1")


def unit_of(element: Element, user: Definition) -> Unit | None:
    """None for a pure number."""
    text = element.get("unit", "").strip()
    if text.lower() in _PURE_NUMBERS:
        return None
    unit = parse_unit(f"per {text.removesuffix('-1')}" if text.endswith("-1") else text)
    if unit is None:
        raise refusal(user.place, f'the unit "{text[:30]}" is not known; use hours, hours-1, years, years-1 or fit')
    return unit


def is_conversion_factor(number: float, unit: Unit) -> bool:
    """Such as 8760 or 8766 beside years, or 1e-9 beside FIT."""
    return unit.factor != 1 and any(math.isclose(number, x, rel_tol=1e-3) for x in (unit.factor, 1 / unit.factor))
