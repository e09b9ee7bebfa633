"""The systems that the benchmarks time."""

import numpy as np

from builders import life, project, tri

TIMES = np.linspace(0, 200, 200)


def bridges(count):
    """Bridges in series, every block a different fuzzy Weibull. Returns the scales, the shapes and the links."""
    random = np.random.default_rng(0)
    scales, shapes = {}, {}
    links, ends = [], ["in"]
    for i in range(count):
        a, b, c, d, e = names = [f"{letter}{i}" for letter in "ABCDE"]
        scales |= dict(zip(names, random.uniform(2000, 6000, 5).tolist(), strict=True))
        shapes |= dict(zip(names, random.uniform(1.1, 2.5, 5).tolist(), strict=True))
        links += [[end, first] for end in ends for first in (a, b)]
        links += [[a, c], [b, d], [a, e], [b, e], [e, c], [e, d]]
        ends = [c, d]
    return scales, shapes, links + [[end, "out"] for end in ends]


def bridge_project(count, joined=True):
    """With `joined`, the bridges meet in junctions; otherwise each is linked straight to the next."""
    scales, shapes, links = bridges(count)
    components = {n: life("weibull", scale=tri(0.8 * s, s, 1.3 * s), shape=shapes[n]) for n, s in scales.items()}
    blocks = {name: {"component": name} for name in components}
    if joined:
        blocks |= {f"J{i}": {"needs": 1} for i in range(1, count)}
        crossing = [(a, b) for a, b in links if b[0] in "AB" and a != "in"]
        links = [link for link in links if link[1][0] not in "AB" or link[0] == "in"]
        links += list(
            map(list, dict.fromkeys(pair for a, b in crossing for pair in ((a, f"J{b[1:]}"), (f"J{b[1:]}", b))))
        )
    return project(components, links, blocks, times=TIMES.tolist(), mission_time=100)
