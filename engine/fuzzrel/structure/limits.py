"""How large a structure may grow before it is refused."""

from fuzzrel.core.errors import ProjectError, refusal

MAX_GATES = 2_000_000
CAPACITIES = (2**12, 2**17, 2**20, 2**22, 2**24)
"""Decision-diagram nodes held at once while one module is built. Room takes time to set up, so it grows in steps."""
MAX_KEPT_NODES = 3_000_000
"""Nodes in one module's finished decision diagram."""
MAX_UNITS_FOR_SETS = 80_000
"""Listing the minimal sets of n units takes about n² / 4 bytes."""


def too_hard() -> ProjectError:
    return refusal(
        ("diagram",),
        "the structure is too tangled to solve exactly within the memory limit of about 2 GB. Use fewer "
        "cross-links and mirrors, or analyse a meshed part on its own and enter its result as one component",
    )


def short_of_memory() -> ProjectError:
    return refusal(("diagram",), "there is not enough free memory to solve the structure")
