"""Times whole analyses of limit states with and without correlations, at 11 levels."""

import time

import fuzzrel
from builders import CASES, limit, normal, project, tri
from fuzzrel.modelling.correlations import Correlation


def limit_states():
    """Each with the variables that are to be correlated."""
    gear = fuzzrel.load(CASES / "limit-states" / "helical-gear.fuzzrel")
    (spec,) = gear.components.values()
    yield "the helical gear", gear, [name for name, value in spec.variables.items() if hasattr(value, "distribution")]
    variables = {
        "load": {"distribution": "gumbel", "mean": tri(90, 100, 110), "std": 12},
        "strength": {"distribution": "weibull", "scale": tri(380, 400, 420), "shape": 20},
        "rate": normal(0.1, 0.012),
    }
    worn = project({"Tie": limit("load < strength - rate * t", variables)}, end_time=1500, mission_time=1000)
    yield "a wearing tie", worn, list(variables)
    loads = {f"x{i}": {"distribution": "lognormal", "mu": 0, "sigma": 0.3} for i in range(20)}
    total = limit(f"{' + '.join(loads)} < limit", {**loads, "limit": tri(30, 32, 34)})
    yield "a sum of 20 lognormal loads", project({"Sum": total}, times=[0], mission_time=0), list(loads)


def least_time(model):
    times = []
    for _ in range(3):
        start = time.process_time()
        fuzzrel.analyze(model)
        times.append(time.process_time() - start)
    return min(times)


def correlated(model, names, coefficient):
    ((name, spec),) = model.components.items()
    pairs = [Correlation(between=(a, b), coefficient=coefficient) for i, a in enumerate(names) for b in names[:i]]
    return model.replace(components={name: spec.replace(correlations=tuple(pairs))})


def correlations(options):
    for name, model, names in limit_states():
        without, exact = least_time(model), least_time(correlated(model, names, 0.3))
        print(f"Correlations, {name}: {without:.2f} s without, {exact:.2f} s with, {exact / without:.1f} times as long")
