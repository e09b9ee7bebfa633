"""An allocation from start to end: the best design, the best at the other level, and the trade-off front."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fuzzrel.analysis.allocation.checks import checked_design
from fuzzrel.analysis.allocation.goal import Goal, allowed_failure
from fuzzrel.analysis.allocation.plants import Plants
from fuzzrel.analysis.allocation.resources import Resources
from fuzzrel.analysis.allocation.results import Allocation, Candidate
from fuzzrel.analysis.allocation.search import Search
from fuzzrel.analysis.allocation.slots import SlotSystem
from fuzzrel.core import digits
from fuzzrel.core.errors import Problem, ProjectError, listing, refusal
from fuzzrel.core.job import Cancelled, Job, running
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.project.schema import Project

FRONT_POINTS = 16
_SAMPLED = "some units are sampled, so a design within their sampling error of this one may be better"


def allocate(project: Project, *, front: bool = False) -> Allocation:
    """If it is cancelled, it gives what it has, with `stopped`. It raises Cancelled only if it has no design yet."""
    design = checked_design(project)
    plants = Plants(project, design)
    system = SlotSystem(plants, Resources(design), design.alpha)
    goal, stopped = Goal(system, "Searching for the best design"), False
    try:
        goal.run()
    except (Cancelled, KeyboardInterrupt):
        if goal.rows is None:
            raise
        stopped = True
    if goal.rows is None:
        raise _no_design(system)
    with running(Job()):  # the answer is wanted even after a cancel
        best = _candidate(system, goal.rows)
    is_sampled = plants.every_unit.sampled
    warnings = [*plants.drawn.warnings, *plants.with_design(best.design).warnings] if not stopped else []
    found = Allocation(
        design,
        best,
        proved_best=not stopped and not is_sampled,
        with_repair=plants.units is not None,
        mission_time=None if plants.grid.timeless and not plants.units else plants.grid.mission_time,
        time_unit=project.time_unit,
        resource=system.resources.main,
        notes=tuple(dict.fromkeys(warnings + [Problem(("design",), _SAMPLED)] * is_sampled)),
    )
    if stopped and design.target is None:
        return replace(found, stopped=True, least_failure=min(goal.search.bound, best.failure))
    if stopped:
        return replace(found, stopped=True, least_total=float(goal.least_steps * system.resources.steps[0]))
    others: list[Candidate] = []
    try:
        found = _with_other_level(found, system)
        for limit in _front_limits(system, goal.rows) if front else ():
            search = Search(system, system.resources.with_main_limit(limit), "Trading reliability against cost").run()
            if search.rows is not None and all(system.counts(search.rows) != each.design for each in others):
                others.append(_candidate(system, search.rows))
    except (Cancelled, KeyboardInterrupt):
        found = replace(found, stopped=True)
    return replace(found, front=_front(best, others, found.resource or "")) if front else found


def _candidate(system: SlotSystem, rows: Sequence[int]) -> Candidate:
    """Its `reliability` is at the level that was asked for, whichever level `system` searches."""
    counts, levels = system.counts(rows), sorted({0, system.plants.design.alpha, 1})
    r, q = system.plants.bounds(counts, AlphaCuts.both_bounds(levels))
    asked, (greatest, least) = levels.index(system.plants.design.alpha), q.reshape(2, -1).tolist()
    totals = system.resources.totals(counts)
    return Candidate(
        counts, totals, float(r[asked]), greatest[asked], (least[0], greatest[0]), (least[-1], greatest[-1])
    )


def _with_other_level(found: Allocation, system: SlotSystem) -> Allocation:
    alpha, name = (0.0, "worst") if system.alpha == 1 else (1.0, "most plausible")
    found, best = replace(found, other_alpha=alpha), found.best
    if not system.plants.every_unit.monotonicity:
        return found
    other = SlotSystem(system.plants, system.resources, alpha)
    rows = Goal(other, f"Searching for the best design in the {name} case").run().rows
    if rows is None:
        return replace(found, other_is_out_of_reach=True)
    rival = _candidate(other, rows)
    own, rivals = ((each.most_plausible_failure if alpha else each.plausible_failure)[1] for each in (best, rival))
    if found.asked.target is None:
        differs = rivals < own * (1 - 1e-9)
    else:
        resource = found.resource or ""
        differs = own > allowed_failure(found.asked.target) or rival.totals[resource] < best.totals[resource]
    return replace(found, other_best=rival) if differs and rival.design != best.design else found


def _front_limits(system: SlotSystem, best: Sequence[int]) -> list[int]:
    """From the cheapest design to the budget, or some way past the best, to show what more would buy."""
    fewest, steps = system.fewest_steps, system.steps(best)
    most = system.most_steps
    if system.plants.design.target is not None or system.resources.main not in system.plants.design.budget:
        most = min(most, steps + max(steps - fewest, fewest) // 2 + 1)
    return sorted({round(limit) for limit in np.linspace(fewest, most, FRONT_POINTS)})


def _front(best: Candidate, others: list[Candidate], resource: str) -> tuple[Candidate, ...]:
    kept: list[Candidate] = []
    rest = [each for each in others if each.totals.get(resource, 0) != best.totals.get(resource, 0)]
    for each in sorted([best, *rest], key=lambda each: (each.totals.get(resource, 0), each.failure)):
        if each is best or not kept or each.failure < kept[-1].failure * (1 - 1e-9):
            kept.append(each)
    return tuple(kept)


def _no_design(system: SlotSystem) -> ProjectError:
    design, resources = system.plants.design, system.resources
    least = np.sum([slot.amounts.min(axis=0) for slot in system.options], axis=0)
    short = [
        Problem(
            ("design", "budget", name), f"it is too small: every design needs at least {digits.plain(n * step, 12)}"
        )
        for name, n, step, limit in zip(resources.names, least, resources.steps, resources.limits, strict=True)
        if n > limit
    ]
    if short:
        return ProjectError(*short)
    rows = Search(system, resources.limits, "Searching for the most reliable design").run().rows
    if rows is None:
        names = listing(f'"{name}"' for name in design.budget)
        return refusal(("design", "budget"), f"it is too small: no design keeps within {names} together")
    best = _candidate(system, rows)
    within = "within the budget" if design.budget else "with these choices"
    reached = digits.probability(best.reliability, best.failure)
    return refusal(("design", "target"), f"no design reaches it; the best {within} has {reached}")
