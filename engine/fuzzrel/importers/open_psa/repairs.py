"""The `GLM` and `periodic-test` laws as repaired and tested components, where those have the same unavailability."""

from collections.abc import Callable, Sequence

from fuzzrel.modelling.repair import ProofTest, RandomRepair
from fuzzrel.modelling.values import Value
from fuzzrel.models.lifetime import Lifetime

LAWS = (("GLM", 4), ("periodic-test", 4), ("periodic-test", 5), ("periodic-test", 11))
"""Each tag with its number of arguments, of which the last is the time."""


class DoesNotFitError(Exception):
    """The message says what the law has that a component has not."""


def repaired_component(tag: str, arguments: Sequence[Value], number: Callable[[Value], float]) -> Lifetime:
    """`arguments` are without the time. Rates stay formulas, but the times of tests become numbers."""
    repair_rate: Value | None
    if tag == "GLM":
        on_demand, rate, repair_rate = arguments
        if number(on_demand) != 0:
            raise DoesNotFitError("it may fail on demand")
        repair = RandomRepair(distribution="exponential", rate=repair_rate) if number(repair_rate) else None
        return Lifetime(distribution="exponential", rate=rate, repair=repair)

    if len(arguments) == 3:
        (rate, interval, first), repair_rate = arguments, None
    elif len(arguments) == 4:
        rate, repair_rate, interval, first = arguments
    else:
        rate, _, repair_rate, interval, first, test_failure, duration, _, coverage, bad_restart = arguments
        if number(duration) != 0:
            raise DoesNotFitError("its test takes time")
        if number(test_failure) != 0 or number(bad_restart) != 0:
            raise DoesNotFitError("a test or a restart may make it fail")
        # Here a later test may find what one test missed. A proof test's coverage misses it for good.
        if number(coverage) != 1:
            raise DoesNotFitError("each test may miss a failure by chance")
    if repair_rate is not None and number(repair_rate) == 0:
        return Lifetime(distribution="exponential", rate=rate)
    repair = None if repair_rate is None else RandomRepair(distribution="exponential", rate=repair_rate)
    test = ProofTest(interval=number(interval), first=number(first))
    return Lifetime(distribution="exponential", rate=rate, repair=repair, proof_test=test)
