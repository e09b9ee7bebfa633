"""How a project's numbers were computed, in sentences for the report."""

from collections.abc import Iterator

from fuzzrel.analysis.replacement.details import METHOD as REPLACEMENT_METHOD
from fuzzrel.analysis.results import Computation, Results
from fuzzrel.core.digits import count, counted
from fuzzrel.core.errors import listing
from fuzzrel.project.nesting import has_quantities
from fuzzrel.reporting.wording import is_exact, unrepaired
from fuzzrel.sampling.sample import REPLICATES

_SAMPLING = {
    "auto": "importance sampling: subset simulation finds each way of failing, and {} scrambled quasi-random "
    "samples are aimed at those regions and weighted",
    "monte_carlo": "counting the failures among {} scrambled quasi-random samples",
    "saddlepoint": "the saddlepoint approximation of Wang et al. (2012), from four cumulants of {} samples; its "
    "standard error does not include the error of the approximation",
}


def methods(results: Results) -> list[str]:
    """A paragraph for each method that was used. The results must be complete."""
    computation = results.computation
    assert computation
    size = (
        f", with a binary decision diagram of {counted(computation.bdd_nodes, 'node')}" if computation.bdd_nodes else ""
    )
    paragraphs = []
    if not is_exact(results.system):
        paragraphs.append(
            "Each fuzzy input is one unknown. The range of a result at level α is its range as all unknowns move "
            "within their own α-cuts: α = 0 covers every plausible value, and α = 1 only the most plausible."
        )
    paragraphs.append(f"The diagram was solved exactly, for {counted(computation.units, 'unit')}{size}.")
    if computation.searched:
        names = listing(computation.searched)
        paragraphs.append(f"Components share {names}, which may help one and harm another; that range was searched.")
    paragraphs += dict.fromkeys(filter(None, (result.details.method for result in results.components.values())))
    if any(component.replacement_costs for component in results.project.components.values()):
        paragraphs.append(REPLACEMENT_METHOD)
    if has_quantities(results.project):
        paragraphs.append(
            "A block marked × n is n like units in series. They are solved as one unit with R to the power n, unless "
            "they are subsystems or share a random variable; those are repeated n times."
        )
    if results.project.common_causes:
        paragraphs.append(
            "In a common cause, each unit keeps R^(1−β) of its own, and one event with R^β stops them all."
        )
    if found := results.system.with_repair:
        paragraphs.append(
            "A repaired unit's availability solves the renewal equation, and the diagram combines the units at each "
            "time. The mean unavailability is the average of the system's curve over the mission, not the diagram "
            "applied to the units' averages. Expected failures add up each unit's failure frequency times its "
            "Birnbaum importance."
        )
        if found.is_tested:
            paragraphs.append(
                "A tested unit is three parts in series: failures that diagnostics detect, that the test finds, and "
                "that are never found. In a common cause, each unit keeps 1 − β of each rate, and the shared event "
                "has β of it."
            )
    if sampling := list(_sampling(results, computation)):
        paragraphs += sampling
        paragraphs.append(
            f"Standard errors come from the scatter of {REPLICATES} independent replicates. They measure the "
            "sampling alone, and are not part of the fuzzy band."
        )
    if any(result.ages and not result.restored for result in (results.system, *results.components.values())):
        paragraphs.append(
            f"The {unrepaired('MTTF', results.system)} is the range of the integral of reliability from 0 to infinity, "
            "by adaptive quadrature. It does not depend on the plotted times."
        )
    if results.system.ages and results.system.reliable_life_error:
        paragraphs.append("Lives come from a sample that is followed to its failures; ± gives one standard error.")
    return paragraphs


def _sampling(results: Results, computation: Computation) -> Iterator[str]:
    for name, result in results.components.items():
        if result.method and result.samples:
            kind = results.project.components[name].describe().kind
            yield f'{kind} "{name}" was solved by {_SAMPLING[result.method].format(count(result.samples))}.'
    if computation.joint_method and computation.joint_samples:
        how = _SAMPLING[computation.joint_method].format(count(computation.joint_samples))
        yield f"The system, whose units share random variables, was solved by {how}."
