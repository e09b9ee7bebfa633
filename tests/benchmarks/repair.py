"""Times the availability band of 100 repaired blocks beside RePyability's curves."""

import time

import numpy as np
from plants import REPAIR_TIMES, bridges, repaired_project

import fuzzrel
from fuzzrel.modelling.distributions import log_moments
from fuzzrel.structure.building import build_bdd

BRIDGES = 20


def peer_curve(model, factor):
    """The availability with every scale multiplied by the factor."""
    from repyability import PerfectReliability, RepairableRBD
    from surpyval import LogNormal, Weibull

    scales, shapes, junctions, links = bridges(BRIDGES)
    units = {
        name: {
            "reliability": Weibull.from_params([factor * scales[name], shapes[name]]),
            "repairability": LogNormal.from_params(list(log_moments(part.repair.mean, part.repair.std))),
        }
        for name, part in model.components.items()
    }
    diagram = RepairableRBD(list(map(tuple, links)), units | dict.fromkeys(junctions, PerfectReliability))
    start = time.perf_counter()
    curve = diagram.point_availability(REPAIR_TIMES)
    return time.perf_counter() - start, curve


def repair(options):
    """Three of the 21 curves are timed, turn about with the whole band."""
    model, ours, theirs, curves = repaired_project(BRIDGES), [], [], []
    for factor in (0.8, 1, 1.3):
        build_bdd.cache_clear()
        start = time.perf_counter()
        band = fuzzrel.system_band(model, measure="availability")
        ours.append(time.perf_counter() - start)
        seconds, curve = peer_curve(model, factor)
        theirs.append(seconds)
        curves.append(curve)
    difference = np.abs((1 - band.lower[-1][1:]) / (1 - curves[1][1:]) - 1).max()
    seconds, each = np.median(ours), np.mean(theirs)
    print(
        f"100 repaired blocks: {seconds:.2f} s; RePyability {each:.2f} s a curve; {21 * each / seconds:.0f} times "
        f"faster than 21 curves. The unavailabilities at α = 1 differ by at most {difference:.1e} of themselves"
    )
