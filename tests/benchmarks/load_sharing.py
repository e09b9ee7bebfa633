"""Times the band of Weibull units that share a load, at 11 levels and 200 times, beside RePyability's 21 curves."""

import time

import numpy as np

import fuzzrel
from builders import life, project, tri, units

TIMES = np.linspace(10, 2000, 200)


def timed_band(count, shape, exponent):
    components = {
        "Unit": life("weibull", scale=tri(900, 1000, 1200), shape=shape),
        "Set": {"model": "load_sharing", "component": "Unit", "count": count, "needs": 1, "exponent": exponent},
    }
    model = project(components, blocks=units("Set", "s"), times=TIMES.tolist())
    start = time.perf_counter()
    band = fuzzrel.system_band(model)
    return time.perf_counter() - start, band


def peer_curve(count):
    """At the peak. Its unit must be a fitted model, so it gets the quantiles of the life under two loads."""
    from repyability import LoadSharingModel
    from surpyval import WeibullAFT

    lives = 1000 * np.sqrt(-np.log1p(-(np.arange(2000) + 0.5) / 2000))
    unit = WeibullAFT.fit(np.append(lives, lives / 2**1.5), Z=np.repeat([[0.0], [np.log(2)]], len(lives), axis=0))
    pace = unit.phi
    unit.phi = lambda load: pace(np.log(load))  # a power of the load
    start = time.perf_counter()
    curve = LoadSharingModel([unit] * count, load=count).sf(TIMES)
    return time.perf_counter() - start, curve


def load_sharing(options):
    timed_band(2, 2, 1.5)  # loads what SciPy imports late
    for count in (2, 3, 4, 5):
        by_exponent, band = timed_band(count, 2, tri(1, 1.5, 3))
        by_shape, _ = timed_band(count, tri(1.5, 2, 3), 1.5)
        seconds, curve = peer_curve(count)
        print(
            f"Load sharing, {count} units: {by_exponent:.2f} s with a fuzzy scale and exponent, {by_shape:.2f} s with "
            f"a fuzzy scale and shape; RePyability {seconds:.2f} s a curve, or {21 * seconds:.1f} s for 21. "
            f"R at α = 1 differs by at most {np.abs(band.lower[-1] - curve).max():.1e}"
        )
