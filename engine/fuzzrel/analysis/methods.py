"""How a project's numbers were computed, in sentences for the report."""

from fuzzrel.analysis.system import System
from fuzzrel.digits import counted
from fuzzrel.errors import listing


def methods(system: System) -> tuple[str, ...]:
    structure = system.plant.structure
    nodes = sum(len(module.decision) - 2 for module in structure.modules.values())
    said = [
        "Each fuzzy input is one unknown. The range of a result at level α is its range as all unknowns move "
        "within their own α-cuts: α = 0 covers every plausible value, and α = 1 only the most plausible.",
        f"The diagram was solved exactly, for {counted(len(structure.events), 'unit')}"
        + (f", with a binary decision diagram of {counted(nodes, 'node')}." if nodes else "."),
    ]
    if system.contested:
        names = listing(unknown.name for unknown in system.contested)
        said.append(f"Components share {names}, which may help one and harm another; that range was searched.")
    said.append(
        "The MTTF is the range of the integral of reliability from 0 to infinity, by adaptive quadrature. "
        "It does not depend on the plotted times."
    )
    return tuple(said)
