"""Repairs and proof tests in words, and as values of the components table."""

from fuzzrel.modelling.distributions import distribution_for
from fuzzrel.modelling.input_wording import assignments, distribution_title, parameter_title
from fuzzrel.modelling.quantity import NOT_NEGATIVE, POSITIVE, PROBABILITY
from fuzzrel.modelling.repair import FixedRepair, ProofTest, RandomRepair, Repair
from fuzzrel.modelling.spec import EditableValue, InputDescription
from fuzzrel.modelling.units import DURATION, PURE_NUMBER
from fuzzrel.modelling.value_text import write_value
from fuzzrel.modelling.values import Value

REPAIR_PREFIX = "repair_"
REPAIR_TIME, TEST_INTERVAL = "repair_time", "test_interval"
TEST_COVERAGE, DIAGNOSTIC_COVERAGE = "test_coverage", "diagnostic_coverage"
TEST_FIELDS = {TEST_INTERVAL: "interval", TEST_COVERAGE: "coverage", DIAGNOSTIC_COVERAGE: "diagnostic_coverage"}
"""By column, the field of a proof test."""


def described(life: InputDescription, repair: Repair | None, test: ProofTest | None = None) -> InputDescription:
    """The description of a life, with its repair and its proof test."""
    lines = []
    if isinstance(repair, FixedRepair):
        lines.append(f"repair: always takes {write_value(repair.time)}")
    elif repair:
        lines.append(", ".join([f"repair: {distribution_title(repair.distribution)}", *assignments(repair.parameters)]))
    if test:
        first = "" if test.first is None else f", first at {write_value(test.first)}"
        lines.append(f"proof test: every {write_value(test.interval)}{first}")
        lines += assignments({TEST_COVERAGE: test.coverage, DIAGNOSTIC_COVERAGE: test.diagnostic_coverage or None})
    if not lines:
        return life
    return life._replace(lines=[*life.lines, *lines], block_note="tested" if test else "repaired", block_tooltip=lines)


def repair_values(repair: Repair | None) -> list[EditableValue]:
    """A fixed time and a mean share one column. A distribution's other parameters have a column each."""
    time = EditableValue(REPAIR_TIME, "Repair time", None, DURATION, NOT_NEGATIVE, is_optional=True)
    if not isinstance(repair, RandomRepair):
        return [time._replace(value=repair.time if repair else None)]
    values, given = [], repair.parameters
    for name, domain, _, dimension, _ in distribution_for(repair.distribution, given).parameters:
        if name == "mean":
            values.append(time._replace(value=repair.mean, domain=domain))
        else:
            label = f"Repair {parameter_title(name).lower()}"
            values.append(
                EditableValue(REPAIR_PREFIX + name, label, given.get(name), dimension, domain, is_optional=True)
            )
    return values


def proof_test_values(test: ProofTest | None) -> list[EditableValue]:
    interval = EditableValue(TEST_INTERVAL, "Test interval", None, DURATION, POSITIVE, is_optional=True, is_exact=True)
    if test is None:
        return [interval]
    coverage = EditableValue(TEST_COVERAGE, "Test coverage", test.coverage, PURE_NUMBER, PROBABILITY, is_optional=True)
    diagnostics = coverage._replace(
        field=DIAGNOSTIC_COVERAGE, label="Diagnostic coverage", value=test.diagnostic_coverage
    )
    return [interval._replace(value=test.interval), coverage, diagnostics]


def changed_repair(repair: Repair | None, field: str, value: Value | None) -> Repair | None:
    """A first repair time is the mean of an exponential repair, and an empty one removes the repair."""
    if field != REPAIR_TIME and repair:
        return repair.replace(**{field.removeprefix(REPAIR_PREFIX): value})
    if value is None:
        return None
    if isinstance(repair, FixedRepair):
        return FixedRepair(time=value)
    return (repair or RandomRepair(distribution="exponential")).replace(mean=value)


def changed_proof_test(test: ProofTest | None, field: str, value: Value | None) -> ProofTest | None:
    """An empty interval removes the test, and an empty coverage takes its default."""
    name = TEST_FIELDS[field]
    if value is None and field == TEST_INTERVAL:
        return None
    if test is None:
        return ProofTest.model_validate({name: value})
    return test.replace(**{name: ProofTest.model_fields[name].default if value is None else value})
