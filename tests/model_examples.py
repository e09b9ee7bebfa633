"""A fuzzy component of every model, for the contract tests. A new model adds one entry."""

from builders import life, limit, normal, parallel, project, tri, units

# An example may use the variable `wear`, and the component "Part", which uses it too.
VARIABLES = {"wear": tri(0.8, 1, 1.3), "unused": 3}
PART = life("exponential", rate="0.001 * wear")

EXAMPLES = {
    "probability": {"model": "probability", "unreliability": "0.1 * wear"},
    "lifetime": life("weibull", scale="1000 / wear", shape=tri(1.5, 2, 3)),
    "life_data": {
        "model": "life_data",
        "distribution": "weibull",
        "confidence": 0.9,
        "data": [{"time": tri(300, 400, 450)}, {"time": 700}, {"time": 1100}, {"time": 1200, "state": "running"}],
    },
    "limit_state": limit(
        "strength - 0.05 * wear * t > 50", {"strength": normal(tri(95, 100, 104), 15)}, states={"weak": "strength < 90"}
    ),
    "stress_strength": {
        "model": "stress_strength",
        "range": [0, 30],
        "stress": [0.5, 0.3, 0.1],
        "strength": [0.05, 0.2, 0.4],
        "fuzziness": 0.1,
    },
    "standby": {
        "model": "standby",
        "units": ["Part"] * 3,
        "switch": tri(0.9, 0.95, 0.99),
        "needs": 2,
        "dormancy": tri(0.05, 0.2, 0.5),
    },
    "load_sharing": {"model": "load_sharing", "component": "Part", "count": 3, "needs": 2, "exponent": tri(1, 1.5, 3)},
    "subsystem": {"model": "subsystem", "diagram": {"blocks": units("Part", "ab"), "links": parallel("a", "b")}},
}

# A model's optional parts are taken through the same tests.
EXAMPLES["lifetime, repaired"] = EXAMPLES["lifetime"] | {
    "repair": {"distribution": "lognormal", "mean": "20 * wear", "std": 5}
}
EXAMPLES["lifetime, tested"] = PART | {
    "repair": {"time": tri(4, 8, 12)},
    "proof_test": {"interval": 300, "first": 100, "coverage": "0.45 * wear", "diagnostic_coverage": tri(0.2, 0.3, 0.5)},
}
EXAMPLES["life_data, repaired"] = EXAMPLES["life_data"] | {
    "distribution": "exponential",  # a Weibull fit to so few rows takes half a minute with a fuzzy repair
    "repair": {"distribution": "exponential", "rate": "0.1 / wear"},
}
EXAMPLES["lifetime, replaced"] = life("weibull", scale="1000 / wear", shape=2.5) | {
    "replacement": {"planned_cost": 1, "failure_cost": "6 * wear"}
}


def example_project(model):
    """One block of the component "Example"."""
    components = {"Example": EXAMPLES[model], "Part": PART, "Idle": life("exponential", rate="unused")}
    settings = {"times": [0, 200, 500, 1500], "mission_time": 500, "alphas": [0, 0.5, 1]}
    return project(components, blocks=units("Example", ["unit"]), variables=VARIABLES, **settings)
