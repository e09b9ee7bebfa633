"""Sets that draw a sample of their own follow the project's seed."""

import numpy as np
import pytest
from scipy import stats

from builders import life, project, units
from fuzzrel import ProjectError, analyze
from fuzzrel.analysis.catalogue import Catalogue
from fuzzrel.core.cache import Cache
from fuzzrel.fuzzy.cuts import AlphaCuts
from fuzzrel.modelling.model import standard_error

TIME = np.array([0.6])
# With hot spares the life is the longest of the units' lives, and with the exponent 1 it is their mean.
SETS = [
    ({"model": "standby", "units": ["U"] * 3, "dormancy": 1}, stats.gamma(3, scale=1 / 3).cdf(0.6) ** 3),
    ({"model": "load_sharing", "component": "U", "count": 6, "exponent": 1}, stats.gamma(18, scale=1 / 18).cdf(0.6)),
]


def seeded(component, seed):
    components = {"U": life("gamma", shape=3, scale=1 / 3), "Set": component}
    return project(components, blocks=units("Set", "s"), times=TIME.tolist(), seed=seed)


@pytest.mark.parametrize(("component", "exact"), SETS)
def test_seeds_scatter_about_the_answer_by_the_standard_error(component, exact):
    cache, peak = Cache(), AlphaCuts.at_peak()
    models = [Catalogue(seeded(component, seed), cache).model("Set") for seed in [*range(12), 0]]
    *q, again = (model.bounds(peak, TIME).q.item() for model in models)
    assert len(set(q)) == 12 and again == q[0]
    scores = (np.array(q) - exact) / [standard_error(model, peak, TIME).item() for model in models[:-1]]
    assert 0.4 < np.sqrt(np.mean(scores**2)) < 2


@pytest.mark.parametrize("component", [component for component, _ in SETS])
def test_a_negative_seed_is_refused(component):
    with pytest.raises(ProjectError, match="0 or more"):
        analyze(seeded(component, -1))
