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


@cache
def sobol() -> Any:
    """Checked, since SciPy carries on with wrong points when its table of direction numbers is missing."""
    from scipy.stats.qmc import Sobol

    if Sobol(3, scramble=False).random(4)[2:].tolist() != [[0.75, 0.25, 0.25], [0.25, 0.75, 0.75]]:
        raise RuntimeError("SciPy's Sobol sequence is wrong, so this installation is damaged. Install FuzzRel again.")
    return Sobol


def preload() -> None:
    networkx()
    sobol()
