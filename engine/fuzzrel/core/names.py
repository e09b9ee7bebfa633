"""Names that are not yet taken."""

import re
from collections.abc import Container


def fresh_name(wanted: str, taken: Container[str]) -> str:
    """`wanted` if it is free; else the same with the next free number at its end."""
    if wanted not in taken:
        return wanted
    match = re.fullmatch(r"(.*?)([0-9]{1,9})", wanted, re.DOTALL)
    stem, number = (match[1], int(match[2])) if match else (f"{wanted} ", 2)
    while f"{stem}{number}" in taken:
        number += 1
    return f"{stem}{number}"
