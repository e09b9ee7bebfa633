"""How a project's numbers were computed, in sentences for the report."""

from fuzzrel.analysis.refinement import Solution
from fuzzrel.core.digits import count, counted
from fuzzrel.core.errors import listing
from fuzzrel.models.life_data.model import LifeDataModel
from fuzzrel.models.standby.model import StandbyModel
from fuzzrel.models.stress_strength.model import StressStrengthModel
from fuzzrel.sampling.sample import REPLICATES

_SAMPLING = {
    "auto": "importance sampling: subset simulation finds each way of failing, and {} scrambled quasi-random "
    "samples are aimed at those regions and weighted",
    "monte_carlo": "counting the failures among {} scrambled quasi-random samples",
    "saddlepoint": "the saddlepoint approximation of Wang et al. (2012), from four cumulants of {} samples; its "
    "standard error does not include the error of the approximation",
}


def methods(solved: Solution) -> tuple[str, ...]:
    system = solved.system
    structure = system.plant.structure
    nodes = sum(len(module.bdd) - 2 for module in structure.modules.values())
    said = [
        "Each fuzzy input is one unknown. The range of a result at level α is its range as all unknowns move "
        "within their own α-cuts: α = 0 covers every plausible value, and α = 1 only the most plausible.",
        f"The diagram was solved exactly, for {counted(len(structure.events), 'unit')}"
        + (f", with a binary decision diagram of {counted(nodes, 'node')}." if nodes else "."),
    ]
    if system.shared_non_monotone:
        names = listing(unknown.name for unknown in system.shared_non_monotone)
        said.append(f"Components share {names}, which may help one and harm another; that range was searched.")
    kinds = {type(model) for model in system.models.values()}
    if LifeDataModel in kinds:
        said.append(
            "Life data are fitted by maximum likelihood. The band covers every fit that the fuzzy times allow and, "
            "where a confidence is given, every fit within the likelihood-ratio region."
        )
    if StandbyModel in kinds:
        said.append("Cold standby lives are added by adaptive convolution; spares do not age.")
    if system.plant.causes:
        said.append("In a common cause, each unit keeps R^(1−β) of its own, and one event with R^β stops them all.")
    if StressStrengthModel in kinds:
        said.append("Discrete stress and strength follow the fuzzy line segments of Wang and Liu (1996).")
    sampled = {f'Limit state "{name}"': estimation for name, estimation in solved.estimations.items()}
    sampled |= {"The system, whose units share random variables,": solved.joint} if solved.joint else {}
    sampled = {subject: estimation for subject, estimation in sampled.items() if estimation.estimator.margin_set.draws}
    for subject, estimation in sampled.items():
        said.append(
            f"{subject} was solved by {_SAMPLING[estimation.method].format(count(estimation.estimator.sample.size))}."
        )
    if sampled:
        said.append(
            f"Standard errors come from the scatter of {REPLICATES} independent replicates. They measure the "
            "sampling alone, and are not part of the fuzzy band. Mean lives follow a plain sample to its failures."
        )
    said.append(
        "The MTTF is the range of the integral of reliability from 0 to infinity, by adaptive quadrature. "
        "It does not depend on the plotted times."
    )
    return tuple(said)
