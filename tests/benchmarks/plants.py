"""The systems that the benchmarks time."""

from random import Random

import numpy as np
from defusedxml import ElementTree

from builders import life, project, tri
from fuzzrel.modelling.repair import RandomRepair
from fuzzrel.project.schema import Analysis

TIMES = np.linspace(0, 200, 200)
REPAIR_TIMES = np.linspace(0, 20_000, 201)


def bridges(count, joined=True):
    """Bridges in series, every block a different fuzzy Weibull: the scales, the shapes, the junctions and the links.

    With `joined`, the bridges meet in junctions; otherwise each is linked straight to the next.
    """
    random = np.random.default_rng(0)
    scales, shapes, junctions, links, ends = {}, {}, [], [], ["in"]
    for i in range(count):
        a, b, c, d, e = names = [f"{letter}{i}" for letter in "ABCDE"]
        scales |= dict(zip(names, random.uniform(2000, 6000, 5).tolist(), strict=True))
        shapes |= dict(zip(names, random.uniform(1.1, 2.5, 5).tolist(), strict=True))
        if i and joined:
            junctions.append(f"J{i}")
            links, ends = links + [[end, f"J{i}"] for end in ends], [f"J{i}"]
        links += [[end, first] for end in ends for first in (a, b)]
        links += [[a, c], [b, d], [a, e], [b, e], [e, c], [e, d]]
        ends = [c, d]
    return scales, shapes, junctions, links + [[end, "out"] for end in ends]


def bridge_project(count, joined=True, shared_shape=False):
    scales, shapes, junctions, links = bridges(count, joined)
    variables = {}
    if shared_shape:
        shapes, variables = dict.fromkeys(shapes, "k"), {"k": tri(1.2, 1.6, 2.2)}
    components = {n: life("weibull", scale=tri(0.8 * s, s, 1.3 * s), shape=shapes[n]) for n, s in scales.items()}
    blocks = {name: {"component": name} for name in components} | {name: {"needs": 1} for name in junctions}
    return project(components, links, blocks, variables, times=TIMES.tolist(), mission_time=100)


def repaired_project(count):
    """The bridges, with a lognormal repair for each block."""
    whole = bridge_project(count)
    repairs = np.random.default_rng(1).uniform(8, 48, 5 * count).tolist()
    components = {
        name: part.replace(repair=RandomRepair(distribution="lognormal", mean=mean, std=mean / 2))
        for (name, part), mean in zip(whole.components.items(), repairs, strict=True)
    }
    analysis = Analysis(times=tuple(REPAIR_TIMES.tolist()), mission_time=REPAIR_TIMES[-1])
    return whole.replace(components=components, analysis=analysis)


def shuffled_tree(path, folder, seed=0):
    """Writes a copy of an Open-PSA file, in which every gate lists its inputs in a random order."""
    random = Random(seed)
    tree = ElementTree.parse(path)
    for gate in [element for element in tree.iter() if element.tag in ("and", "or", "atleast")]:
        gate[:] = random.sample(list(gate), len(gate))
    tree.write(folder / path.name)
    return folder / path.name
