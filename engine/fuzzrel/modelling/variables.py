"""Variables as the project file stores them: values, random variables and wear processes."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Discriminator

from fuzzrel.modelling.record import Record, fields_of, tag
from fuzzrel.modelling.values import Value

DistributionName: TypeAlias = Literal[
    "exponential", "linear_hazard", "weibull", "normal", "lognormal", "gamma", "gumbel", "uniform"
]


class Distributed(Record):
    """A distribution, and those of the parameters that it takes."""

    distribution: DistributionName
    rate: Value | None = None
    slope: Value | None = None
    scale: Value | None = None
    shape: Value | None = None
    location: Value | None = None
    mean: Value | None = None
    std: Value | None = None
    mu: Value | None = None
    sigma: Value | None = None
    low: Value | None = None
    high: Value | None = None

    @property
    def parameters(self) -> dict[str, Value]:
        """Those that are given, by name."""
        fields = vars(self)
        return {name: fields[name] for name in _PARAMETERS if fields[name] is not None}


_PARAMETERS = [name for name in Distributed.model_fields if name != "distribution"]


class Random(Distributed):
    pass


class Process(Record):
    process: Literal["gamma"] = "gamma"
    shape_rate: Value | None = None
    scale: Value | None = None

    @property
    def parameters(self) -> dict[str, Value]:
        values = {"shape_rate": self.shape_rate, "scale": self.scale}
        return {name: value for name, value in values.items() if value is not None}


def _kind_of_variable(value: object) -> str:
    fields = fields_of(value)
    return "⟨process⟩" if "process" in fields else "⟨random⟩" if "distribution" in fields else "⟨value⟩"


Variable: TypeAlias = Annotated[
    Annotated[Value, tag("value")] | Annotated[Random, tag("random")] | Annotated[Process, tag("process")],
    Discriminator(_kind_of_variable),
]
