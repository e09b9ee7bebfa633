"""Correlations between random variables, as the project file stores them."""

from fuzzrel.modelling.marks import Formula
from fuzzrel.modelling.record import Record
from fuzzrel.modelling.values import Value


class Correlation(Record):
    # Each name is marked as a formula, so that it follows when its variable is renamed.
    between: tuple[Formula, Formula]
    coefficient: Value
    """Pearson's, between the variables themselves."""
