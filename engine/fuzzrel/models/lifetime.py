"""The `lifetime` model: a life distribution whose parameters may be fuzzy."""

from typing import Literal

from fuzzrel.modelling.variables import Distributed


class Lifetime(Distributed):
    model: Literal["lifetime"] = "lifetime"
