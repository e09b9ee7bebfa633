"""The best design at one level: the most reliable within the budget, or the cheapest that reaches the target."""

from fuzzrel.analysis.allocation.search import Search
from fuzzrel.analysis.allocation.slots import SlotSystem


def allowed_failure(target: float) -> float:
    """1 − 0.999 is 0.001, without rounding error, and a design that meets it exactly counts."""
    return float(f"{1 - target:.16f}" if 1 - target < 1e-14 else f"{1 - target:.15f}") * (1 + 1e-12)


class Goal:
    """Keeps the best so far, for when it is stopped."""

    def __init__(self, system: SlotSystem, step: str) -> None:
        self.system, self.step, self.target = system, step, system.plants.design.target
        self.search = Search(system, system.resources.limits, step)
        self.least_steps = system.fewest_steps
        """No design reaches the target with less."""
        self._reaching: list[int] | None = None

    @property
    def rows(self) -> list[int] | None:
        return self.search.rows if self.target is None else self._reaching

    def run(self) -> "Goal":
        if self.target is None:
            self.search.run()
        else:
            self._cheapest(allowed_failure(self.target))
        return self

    def _within(self, steps: int) -> Search:
        return Search(self.system, self.system.resources.with_main_limit(steps), self.step)

    def _cheapest(self, allowed: float) -> None:
        """Bisects the limit. Every other try is just below the best so far, which ends it if costs are fine-grained."""
        limit, halves = self.system.most_steps, True
        while True:
            found = self._within(limit).run(enough=allowed)
            if found.rows is not None and found.failure <= allowed:
                self._reaching = found.rows
            else:
                self.least_steps = limit + 1
            if self._reaching is None:
                return
            total = self.system.steps(self._reaching)
            if total <= self.least_steps:
                break
            limit, halves = (self.least_steps + total - 1) // 2 if halves else total - 1, not halves
        self._reaching = self._within(total).run().rows  # the most reliable of the cheapest
