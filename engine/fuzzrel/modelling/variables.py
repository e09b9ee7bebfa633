"""Variables as the project file stores them: values, random variables and wear processes."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, TypeAlias

from pydantic import Discriminator

from fuzzrel.modelling.distributions import DISTRIBUTIONS
from fuzzrel.modelling.record import Record, fields_of, tag
from fuzzrel.modelling.units import DURATION, PURE_NUMBER, RATE, parse_unit
from fuzzrel.modelling.values import Value, stated_unit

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

    @property
    def own_dimension(self) -> int:
        """That of the quantity which has this distribution."""
        return DURATION

    def dimension(self, field: str) -> int:
        if field in _PARAMETERS:
            return PARAMETER_DIMENSIONS[field] * self.own_dimension
        return super().dimension(field)


_PARAMETERS = [name for name in Distributed.model_fields if name != "distribution"]
PARAMETER_DIMENSIONS = {p.name: p.dimension for laws in DISTRIBUTIONS.values() for law in laws for p in law.parameters}


class Random(Distributed):
    @property
    def own_dimension(self) -> int:
        """A random variable may be a load as well as a time, so only the units of its parameters can tell."""
        for name, value in self.parameters.items():
            unit, power = parse_unit(stated_unit(value) or ""), PARAMETER_DIMENSIONS[name]
            if unit and power and unit.dimension % power == 0:
                return unit.dimension // power
        return PURE_NUMBER


class Process(Record):
    dimensions: ClassVar[Mapping[str, int]] = {"shape_rate": RATE}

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
