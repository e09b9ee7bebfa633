from fuzzrel.core import digits


def test_a_probability_near_one_keeps_its_digits():
    assert digits.probability(1 - 3e-7, 3e-7).replace(digits.GAP, " ") == "0.999 999 700"
