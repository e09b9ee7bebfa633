"""All that a project says about repairs and tests, checked. What cannot be analysed is refused here."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from fuzzrel.analysis.catalogue import Catalogue
from fuzzrel.analysis.dependent_units import dependent_units
from fuzzrel.analysis.system import System
from fuzzrel.core.errors import ProblemCollector, listing, refusal
from fuzzrel.modelling.diagram import Block
from fuzzrel.modelling.marks import TextMark, fields_to_visit
from fuzzrel.modelling.quantity import Quantity
from fuzzrel.modelling.repair import Restoration, checked_time
from fuzzrel.project.nesting import blocks_by_path, instances, levels, place_of, units_by_path
from fuzzrel.project.schema import Project

UNUSED_PREFIX = "·/"
"""What the paths start with in a subsystem that the system does not use."""


@dataclass(frozen=True, eq=False)
class RepairPlan:
    restorations: Mapping[str, Restoration]
    """By component, for those that are repaired or tested."""
    detected_betas: Mapping[str, Quantity]
    """By common cause, for those that state one."""
    first_tests: Mapping[str, float]
    """By unit, for those whose block states one."""


def repair_plan(project: Project, catalogue: Catalogue) -> RepairPlan | None:
    """None if nothing is repaired or tested. The diagrams of `project` must be sound."""
    problems = ProblemCollector()
    restorations = catalogue.restorations()
    tested = {name for name, restoration in restorations.items() if restoration.test}
    with problems:
        first_tests = _first_tests(project, tested)
    with problems:
        detected_betas = catalogue.betas("beta_detected")
        _check_detected_betas(project, detected_betas, tested)
    for name in project.components if restorations else ():
        if restored := [f'"{part}"' for part in catalogue.parts_of(name) if part in restorations]:
            cause = (
                f"this set cannot hold units that are repaired or tested ({listing(restored)}); "
                "remove the repair and the test, or draw the units in parallel"
            )
            spec = project.components[name]
            field = next(
                key for key, is_name in fields_to_visit(type(spec), TextMark.COMPONENT_NAME).items() if is_name
            )
            problems.add(("components", name, field), cause)
    problems.refuse_if_any()
    return RepairPlan(restorations, detected_betas, first_tests) if restorations else None


def require_independent_units(systems: Iterable[System]) -> None:
    """Refuses units that share a random variable."""
    for system in systems:
        if dependent := dependent_units(system):
            names = [f'"{unit}"' for unit in dependent.units]
            cause = (
                f"the units {listing(names)} share a random variable, which cannot be analysed with repairs or tests; "
                "give each component its own variable, or analyse them in a project without repair"
            )
            raise refusal(next(iter(dependent.units.values())).place[:2], cause)


def _check_detected_betas(project: Project, betas: Mapping[str, Quantity], tested: set[str]) -> None:
    problems, blocks = ProblemCollector(), blocks_by_path(project) if betas else {}
    for name, beta in betas.items():
        if (component := blocks[project.common_causes[name].units[0]].component) not in tested:
            problems.add(beta.place, f'"{component}" has no proof test, and so no failures that diagnostics detect')
    problems.refuse_if_any()


def _first_tests(project: Project, tested: set[str]) -> dict[str, float]:
    problems, diagrams = ProblemCollector(), levels(project)
    stated: dict[str | None, dict[str, float]] = {}
    for level, diagram in diagrams.items():
        for name, node in diagram.blocks.items():
            if isinstance(node, Block) and node.first_test is not None:
                place = (*place_of(level), "blocks", name, "first_test")
                if node.component not in tested:
                    problems.add(place, f'"{node.component}" has no proof test, so its block can have no first test')
                with problems:
                    stated.setdefault(level, {})[name] = checked_time(node.first_test, place, project.time_unit)
    problems.refuse_if_any()
    if not stated:
        return {}
    uses = list(instances(project))
    for unused in diagrams.keys() - {level for _, level in uses}:
        uses += instances(project, unused, f"{UNUSED_PREFIX}{unused}/")
    unit_at, first_tests = units_by_path(blocks_by_path(project)), dict[str, float]()
    for prefix, level in uses:
        for name, time in stated.get(level, {}).items():
            unit = unit_at.get(prefix + name, prefix + name)
            if first_tests.setdefault(unit, time) != time:
                cause = f'another block that is the same unit, "{unit}", has a different first test'
                problems.add((*place_of(level), "blocks", name, "first_test"), cause)
    problems.refuse_if_any()
    return first_tests
