"""How large a structure may grow before it is refused."""

from fuzzrel.core.errors import ProjectError, refusal

MAX_GATES = 2_000_000
MAX_NODES = 1 << 24
"""Decision-diagram nodes alive at once while one module is built."""
MAX_KEPT_NODES = 3_000_000
"""Nodes in one module's finished decision diagram."""


def too_hard() -> ProjectError:
    return refusal(
        ("diagram",),
        "the structure is too tangled to solve exactly within the memory limit of about 2 GB. Use fewer "
        "cross-links and mirrors, or analyse a meshed part on its own and enter its result as one component",
    )
