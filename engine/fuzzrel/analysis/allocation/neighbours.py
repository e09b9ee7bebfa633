"""Local search: designs that differ from a given one in a few slots."""

from collections.abc import Sequence

import numpy as np

from fuzzrel.analysis.allocation.slots import SlotSystem
from fuzzrel.core.arrays import Indices

_MOST_CHANGED = 4


def best_neighbour(
    system: SlotSystem, rows: Sequence[int], limits: Indices, count: int, random: np.random.Generator
) -> tuple[list[int], float] | None:
    """Of `count` designs with up to four slots refilled at random, the most reliable within the limits, and its Q."""
    slots = system.options
    sizes = np.array([len(slot.q) for slot in slots])
    designs = np.tile(rows, (count, 1))
    changes = random.integers(1, _MOST_CHANGED + 1, count)
    for change in range(_MOST_CHANGED):
        changed = np.flatnonzero(changes > change)
        refilled = random.integers(len(slots), size=len(changed))
        designs[changed, refilled] = random.integers(sizes[refilled])
    totals = sum(slot.amounts[column] for slot, column in zip(slots, designs.T, strict=True))
    designs = designs[np.all(totals <= limits, axis=1)]
    if not len(designs):
        return None
    failures = system.failure([slot.q[column] for slot, column in zip(slots, designs.T, strict=True)])
    best = int(failures.argmin())
    return designs[best].tolist(), float(failures[best])
