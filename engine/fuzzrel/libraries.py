"""Libraries that each take a quarter of a second to import, so that the window can be up before they are."""

from functools import cache
from typing import Any


@cache
def special() -> Any:
    import scipy.special

    return scipy.special


@cache
def networkx() -> Any:
    import networkx

    return networkx


def preload() -> None:
    networkx()
    import scipy.stats.qmc  # noqa: F401
