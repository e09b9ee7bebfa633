"""Times the allocation of redundancy for each project in a folder, beside RePyability for slots in series."""

import time
from functools import partial
from statistics import median
from timeit import repeat

import fuzzrel


def peer(project):
    """For exact probabilities, and slots that share their `most` and `mix`."""
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    design, first = project.design, next(iter(project.design.slots.values()))
    blocks = {name: FixedEventProbability.from_params(0.1) for name in design.slots}
    diagram = NonRepairableRBD([link[:2] for link in project.diagram.links], blocks)
    choices = {
        name: [ComponentOption(c, project.components[c].reliability, dict(design.costs[c])) for c in slot.choices]
        for name, slot in design.slots.items()
    }
    start = time.perf_counter()
    best = diagram.allocate_redundancy(choices, budget=dict(design.budget), max_units=first.most, mixing=first.mix)
    return time.perf_counter() - start, best.reliability


def allocation(options):
    for path in sorted(options.allocation.glob("*.fuzzrel")) if options.allocation else ():
        project = fuzzrel.load(path)
        found = fuzzrel.optimize(project)
        seconds = median(repeat(partial(fuzzrel.optimize, project), number=1, repeat=3))
        line = f"{path.stem}: {found.best.reliability:.6f} in {seconds:.3f} s, proved best: {found.proved_best}"
        if len(project.diagram.links) == len(project.design.slots) + 1:
            theirs, reliability = sorted(peer(project) for _ in range(3))[1]
            line += f"; RePyability {reliability:.6f} in {theirs:.2f} s, {theirs / seconds:.0f} times as long"
        print(line)
