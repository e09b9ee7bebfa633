"""Names that are not yet taken."""

import re
from collections.abc import Container


def fresh_name(wanted: str, taken: Container[str]) -> str:
    """`wanted` if it is free. Else `Pump` becomes `Pump 2`, and then `Pump 3`.

    A number that belongs to the name is never counted on, as PN-1001 may be another real part: it is `PN-1000 (2)`.
    """
    if wanted not in taken:
        return wanted
    numbered = re.fullmatch(r"(.*?)( #| |_)([0-9]{1,2})", wanted, re.DOTALL)
    if numbered and numbered[1] in taken:
        start, end = numbered[1] + numbered[2], ""
    elif re.search(r"[0-9]", wanted):
        start, end = re.sub(r" \([0-9]+\)$", "", wanted) + " (", ")"
    else:
        start, end = f"{wanted} ", ""
    number = 2
    while f"{start}{number}{end}" in taken:
        number += 1
    return f"{start}{number}{end}"
