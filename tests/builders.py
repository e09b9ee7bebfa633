"""Short ways to write projects in tests."""

import json
from itertools import pairwise
from pathlib import Path

from fuzzrel.project.file import loads

CASES = Path(__file__).parent / "cases"


def tri(*points):
    return {"triangular": list(points)}


def life(distribution, **parameters):
    return {"model": "lifetime", "distribution": distribution, **parameters}


def fixed(reliability):
    return {"model": "probability", "reliability": reliability}


def series(*names):
    return [list(pair) for pair in pairwise(["in", *names, "out"])]


def parallel(*names):
    return [link for name in names for link in series(name)]


def project(components, links=None, blocks=None, variables=None, more=None, **analysis):
    """By default one block for each component, all in series."""
    blocks = {name: {"component": name} for name in components} if blocks is None else blocks
    diagram = {"blocks": blocks, "links": series(*blocks) if links is None else links}
    data = {"fuzzrel": 1, "variables": variables or {}, "components": components, "diagram": diagram}
    return loads(json.dumps({**data, "analysis": analysis, **(more or {})}).encode())


def normal(mean=0, std=1):
    return {"distribution": "normal", "mean": mean, "std": std}


def limit(criteria, variables=None, **more):
    criteria = criteria if isinstance(criteria, dict) else {"g": criteria}
    return {"model": "limit_state", "variables": variables or {}, "criteria": criteria, **more}


def units(component, names):
    return {name: {"component": component} for name in names}
