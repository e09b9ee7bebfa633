"""A limit state's own results, put together for the window, the report and the command line."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from fuzzrel.core import digits
from fuzzrel.core.errors import Problem, ProjectError
from fuzzrel.estimation.margins import Margin
from fuzzrel.estimation.sampled_details import SampledRun
from fuzzrel.estimation.sampled_model import SampledModel
from fuzzrel.modelling.correlations import Correlation
from fuzzrel.modelling.details import ModelDetails, View
from fuzzrel.modelling.display import listed
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.scope import Scope
from fuzzrel.modelling.tables import Table
from fuzzrel.modelling.variables import Process, Random, Variable
from fuzzrel.models.limit_state import views
from fuzzrel.models.limit_state.diagnostics import margin_cdf, saddlepoint_diagnostics
from fuzzrel.models.limit_state.reliability_index import index_sentence, reliability_index
from fuzzrel.models.limit_state.sensitivity import Sensitivity, sensitivity
from fuzzrel.models.limit_state.states import Observed, State, observed, state

_INDEX = "Reliability index and shares"
_SHARES = "The shares say whose scatter causes the failures, with the most plausible values."
_CORRELATED = "What correlated variables cause together is divided between them."


@dataclass(frozen=True, eq=False)
class LimitStateDetails(ModelDetails):
    """With the figures behind the views, from which the window draws the state that the user picks."""

    states: Mapping[str, State] = field(default_factory=dict)
    observed: Observed | None = None


def limit_state_details(
    model: SampledModel,
    state_margins: Mapping[str, Margin],
    variables: Mapping[str, Variable],
    correlations: Sequence[Correlation],
    formula: str | None,
    run: SampledRun,
) -> LimitStateDetails:
    """`formula` is the one whose chance distribution is wanted. It may use the component's own `variables`."""
    grid, estimation = run.grid, run.estimation
    key = estimation.model, grid.key
    shown = run.cache.get((*key, "margins"), lambda: list(_margin_views(model, run))) if run.is_drawn else []
    is_random = bool(model.forever.draws)
    index_text = index_sentence(run.curves, grid) if is_random else ""
    if not run.is_complete:
        return LimitStateDetails([View(_INDEX, index_text), *shown] if shown and is_random else shown)

    shown = list(shown)
    tables: dict[str, Table] = {}
    states = {
        name: run.cache.get((*key, "state", name), partial(state, margin, estimation.estimator, grid))
        for name, margin in state_margins.items()
    }
    warnings: list[Problem] = [warning for found in states.values() for warning in found.warnings]
    json: dict[str, Any] = {"states": {name: _state_json(grid, found) for name, found in states.items()}}
    json["reliability_index"] = listed(grid, reliability_index(run.curves))
    if run.wants_importance or run.is_drawn:
        found = _sensitivity(model, variables, run)
        json |= {"sensitivity": found.shares, "sensitivity_standard_error": found.errors}
        if found.reason:
            json["sensitivity_reason"] = found.reason
            index_text = index_text and f"{index_text} The variables have no shares, because {found.reason}."
            view = View(_INDEX, index_text)
        else:
            tables["Shares of the random variables"] = table = views.share_table(found)
            text = f"{index_text} {_SHARES} {_CORRELATED}" if found.is_correlated else f"{index_text} {_SHARES}"
            view = View(_INDEX, text, views.share_chart(found), table)
        if is_random:
            shown.insert(0, view)

    if states:
        tables["States"] = views.state_table(grid, states)
        text = f"The table gives the probability P and the chance of being in each state at {grid.mission_text}."
        shown.append(View("States", text, views.states_chart(grid, states), tables["States"]))

    if estimation.method == "saddlepoint" and estimation.estimator.margin_set.draws:
        steps = run.cache.get((*key, "saddlepoint"), partial(saddlepoint_diagnostics, estimation, grid))
        json["cumulants"] = {f"k{order}": band for order, band in enumerate(steps.cumulants, 1)}
        tables["Saddlepoint"] = views.cumulant_table(grid, steps)
        samples = digits.count(estimation.estimator.sample.size)
        text = f"The margin's density and fuzzy cumulants at {grid.mission_text}, from {samples} samples."
        shown.append(View("Saddlepoint", text, views.density_chart(steps), tables["Saddlepoint"]))

    distribution = None
    if formula:
        # The model's own scope may be older than a project variable that only this formula uses.
        scope = Scope(variables, run.project_scope, model.place, correlations=correlations)
        try:
            distribution = observed(scope, formula, (*model.place, "observed"), grid, run.seed)
        except ProjectError as error:
            warnings += error.problems
        else:
            json["chance_distribution"] = {"formula": formula, "x": distribution.x, "chance": distribution.chance}
            text = f"The chance that {formula} is at most each value, over the band of that probability."
            shown.append(View("Chance distribution", text, views.observed_chart(grid, distribution)))
    summary = index_text.replace(digits.GAP, " ")
    return LimitStateDetails(shown, json, summary, tables, warnings=warnings, states=states, observed=distribution)


def _sensitivity(model: SampledModel, variables: Mapping[str, Variable], run: SampledRun) -> Sensitivity:
    """A random variable of the component that no criterion uses has the share 0."""
    time = run.grid.mission_time
    found = run.cache.get(
        (model, "sensitivity", time, run.seed), lambda: sensitivity(model.forever.until(time), run.seed)
    )
    if found.reason:
        return found
    random = [name for name, variable in variables.items() if isinstance(variable, Random | Process)]
    unused = {name: 0.0 for name in random if name not in found.shares}
    return found._replace(shares=found.shares | unused, errors=found.errors | unused)


def _margin_views(model: SampledModel, run: SampledRun) -> Iterator[View]:
    when = run.grid.mission_text
    cdf = margin_cdf(model, run.estimation, run.grid)
    text = f"The least margin up to {when}, from a small sample. Its height at 0 is the unreliability."
    yield View("Margin", text, views.margin_chart(run.grid, cdf))
    for criterion, overlap in cdf.overlaps.items():
        text = f"At {when}, with each random variable at its median, it is satisfied to degree {overlap.degree:.3f}."
        yield View(f"Criterion {criterion}", text, views.overlap_chart(overlap))


def _state_json(grid: Grid, found: State) -> dict[str, Any]:
    return {
        "probability": listed(grid, found.curves.q),
        "standard_error": listed(grid, found.curves.error),
        "chance": found.chance.q[grid.listed_times],
    }
