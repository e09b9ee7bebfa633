"""Times a whole analysis of standby sets, at 11 levels and 200 times, and warm bands beside RePyability."""

import time

import numpy as np

import fuzzrel
from builders import life, project, tri, units


def standby_set(components, names=None, switch=0.98, variables=None):
    spares = {"model": "standby", "units": names or list(components), "switch": switch}
    return project({**components, "Set": spares}, blocks=units("Set", "s"), variables=variables)


def life_data(seed, scale, shape):
    rows = [{"time": t} for t in (scale * np.random.default_rng(seed).weibull(shape, 12)).tolist()]
    return {"model": "life_data", "distribution": "weibull", "data": rows, "confidence": 0.9}


def standby_sets():
    laws = {
        "Weibull": life("weibull", scale=tri(900, 1000, 1200), shape=tri(1.2, 2, 3)),
        "gamma": life("gamma", shape="k", scale="1000 / k"),
        "lognormal": life("lognormal", mu=7, sigma=tri(0.3, 0.5, 0.9)),
        "normal": life("normal", mean=1000, std=tri(100, 200, 300)),
    }
    k = {"k": tri(0.8, 2, 6)}
    sets = {f"5 like {name} units": standby_set({"A": law}, ["A"] * 5, variables=k) for name, law in laws.items()}
    located = life("weibull", scale=1000, shape=tri(1.2, 2, 3), location=200)
    sets["5 like Weibull units with a location"] = standby_set({"A": located}, ["A"] * 5)
    uniform = life("uniform", low=tri(400, 500, 600), high=tri(1200, 1500, 1700))
    sets["5 like uniform units"] = standby_set({"A": uniform}, ["A"] * 5)
    weibulls = {f"U{i}": life("weibull", scale=800 + 200 * i, shape="k") for i in range(5)}
    sets["5 unlike Weibull units, one shape"] = standby_set(weibulls, variables={"k": tri(1.2, 2, 3)})
    shapes = {f"U{i}": life("weibull", scale=800 + 200 * i, shape=tri(1.2, 2, 3)) for i in range(4)}
    sets["4 unlike Weibull units, each with its own shape"] = standby_set(shapes)
    sets["4 unlike families"] = standby_set({**laws, "gamma": life("gamma", shape=tri(1.5, 2, 3), scale=500)})
    rates = {f"U{i}": life("exponential", rate=tri(*(np.array([0.8, 1, 1.3]) / (500 + 20 * i)))) for i in range(50)}
    sets["50 like exponential units"] = standby_set({"U0": rates["U0"]}, ["U0"] * 50)
    sets["50 unlike exponential units"] = standby_set(rates)
    sets["2 like life-data units"] = standby_set({"A": life_data(1, 1000, 2)}, ["A", "A"])
    sets["2 unlike life-data units"] = standby_set({"A": life_data(1, 1000, 2), "B": life_data(2, 1500, 1.3)})
    return sets


def warm_beside_peer():
    """One of the peer's 21 curves is timed."""
    from repyability import StandbyModel
    from surpyval import Weibull

    unit = life("weibull", scale=tri(900, 1000, 1200), shape=tri(1.2, 2, 3))
    times = np.linspace(0, 4000, 200)
    for count, needs in ((2, 1), (5, 1), (5, 2)):
        spares = {"model": "standby", "units": ["A"] * count, "needs": needs, "dormancy": 0.2}
        model = project({"A": unit, "Set": spares}, blocks=units("Set", "s"), times=times.tolist())
        start = time.perf_counter()
        band = fuzzrel.system_band(model)
        middle = time.perf_counter()
        if needs > 1:
            print(f"Warm standby, {needs} of {count}: {middle - start:.1f} s; RePyability's model has no curve for it")
            continue
        curve = StandbyModel([Weibull.from_params([1000, 2])] * count, needs, dormancy_factor=0.2).sf(times)
        each = time.perf_counter() - middle
        print(
            f"Warm standby, {needs} of {count}: {middle - start:.1f} s; RePyability {21 * each:.1f} s for 21 curves. "
            f"At α = 1 they differ by at most {np.abs(band.lower[-1] - curve).max():.1e}"
        )


def standby(options):
    warm_beside_peer()
    for name, model in standby_sets().items():
        start = time.perf_counter()
        fuzzrel.analyze(model)
        print(f"Standby, {name}: {time.perf_counter() - start:.1f} s")
