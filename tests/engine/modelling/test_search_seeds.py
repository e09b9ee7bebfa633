from types import SimpleNamespace

from fuzzrel.fuzzy.cuts import FuzzyInput
from fuzzrel.fuzzy.number import trapezoid
from fuzzrel.modelling.bound_search import seeds_among


def test_every_distinct_seed_is_searched_however_many_there_are():
    speed = FuzzyInput(("variables", "speed"), trapezoid(0, 50, 50, 100))
    model = SimpleNamespace(search_seeds=[{speed: float(i % 100)} for i in range(300)])
    assert [seed.item() for seed in seeds_among(model, [speed])] == list(range(100))
