"""The project, field for field as in its file. Anything of the right shape is a project, finished or not."""

from collections.abc import Mapping
from typing import Annotated, Literal, NamedTuple, TypeAlias

from pydantic import Discriminator, Field, PlainValidator, StrictStr, WithJsonSchema

from fuzzrel.modelling.values import Number, Record, Value, Whole, fields_of, tag

FORMAT_VERSION = 1
IN, OUT = "in", "out"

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
        return {k: v for k, v in self.__dict__.items() if v is not None and k != "model" and k != "distribution"}


class Probability(Record):
    model: Literal["probability"] = "probability"
    reliability: Value | None = None
    unreliability: Value | None = None


class Lifetime(Distributed):
    model: Literal["lifetime"] = "lifetime"


class Random(Distributed):
    pass


class Process(Record):
    process: Literal["gamma"] = "gamma"
    shape_rate: Value | None = None
    scale: Value | None = None


def _kind_of_variable(value: object) -> str:
    fields = fields_of(value)
    return "⟨process⟩" if "process" in fields else "⟨random⟩" if "distribution" in fields else "⟨value⟩"


Variable: TypeAlias = Annotated[
    Annotated[Value, tag("value")] | Annotated[Random, tag("random")] | Annotated[Process, tag("process")],
    Discriminator(_kind_of_variable),
]


class SoftLimit(Record):
    safe_when: StrictStr
    tolerance: Number = 0
    transition: Literal["linear", "smooth"] = "linear"


Criterion: TypeAlias = Annotated[
    Annotated[StrictStr, tag("condition")] | Annotated[SoftLimit, tag("soft")],
    Discriminator(lambda value: "⟨soft⟩" if isinstance(value, dict | SoftLimit) else "⟨condition⟩"),
]
Method: TypeAlias = Literal["auto", "saddlepoint", "monte_carlo"]


class LimitState(Record):
    model: Literal["limit_state"] = "limit_state"
    variables: Mapping[str, Variable] = Field(default_factory=dict)
    criteria: Mapping[str, Criterion] = Field(default_factory=dict)
    states: Mapping[str, StrictStr] = Field(default_factory=dict)
    observed: StrictStr | None = None
    method: Method = "auto"
    samples: Whole | None = None


FittedName: TypeAlias = Literal["exponential", "weibull", "normal", "lognormal"]


class LifeRow(Record):
    time: Value
    state: Literal["failed", "running"] = "failed"
    count: Whole = 1
    after: Number | None = None
    entry: Number = 0.0


class LifeData(Record):
    model: Literal["life_data"] = "life_data"
    distribution: FittedName
    confidence: Number | None = None
    data: tuple[LifeRow, ...] = ()


class StressStrength(Record):
    model: Literal["stress_strength"] = "stress_strength"
    range: tuple[Number, Number] | None = None
    stress: tuple[Number, ...] = ()
    strength: tuple[Number, ...] = ()
    fuzziness: Number | None = None
    stress_above: Number = 0.0
    strength_below: Number = 0.0


Position: TypeAlias = tuple[Number, Number]


class Block(Record):
    component: StrictStr
    unit: StrictStr | None = None
    position: Position | None = None


class Junction(Record):
    needs: Whole
    position: Position | None = None


Node: TypeAlias = Annotated[
    Annotated[Block, tag("block")] | Annotated[Junction, tag("junction")],
    Discriminator(lambda value: "⟨junction⟩" if "needs" in fields_of(value) else "⟨block⟩"),
]


class Link(NamedTuple):
    source: str
    target: str
    both: bool = False


def _read_link(value: object) -> Link:
    match value:
        case Link():
            return value
        case [str(source), str(target)]:
            return Link(source, target)
        case [str(source), str(target), "both"]:
            return Link(source, target, True)
    raise ValueError('a link is ["from", "to"] or ["from", "to", "both"]')


_NAME = {"type": "string"}
_LinkInFile: TypeAlias = Annotated[
    Link,
    PlainValidator(_read_link),
    WithJsonSchema({"type": "array", "prefixItems": [_NAME, _NAME, {"const": "both"}], "minItems": 2, "maxItems": 3}),
]


class Diagram(Record):
    blocks: Mapping[str, Node] = Field(default_factory=dict)
    links: tuple[_LinkInFile, ...] = ()


class Standby(Record):
    model: Literal["standby"] = "standby"
    units: tuple[StrictStr, ...] = ()
    switch: Value = 1.0


class Subsystem(Record):
    model: Literal["subsystem"] = "subsystem"
    diagram: Diagram = Field(default_factory=Diagram)


MODELS = ("probability", "lifetime", "life_data", "limit_state", "stress_strength", "standby", "subsystem")

Component: TypeAlias = Annotated[
    Annotated[Probability, tag("probability")]
    | Annotated[Lifetime, tag("lifetime")]
    | Annotated[LimitState, tag("limit_state")]
    | Annotated[LifeData, tag("life_data")]
    | Annotated[StressStrength, tag("stress_strength")]
    | Annotated[Standby, tag("standby")]
    | Annotated[Subsystem, tag("subsystem")],
    Discriminator(
        lambda value: f"⟨{fields_of(value).get('model')}⟩", custom_error_type="model", custom_error_message="no model"
    ),
]


class CommonCause(Record):
    units: tuple[StrictStr, ...]
    beta: Value


class Summary(Record):
    """Which curves get closed forms, and over what times: by default the system's, over all that are plotted."""

    component: StrictStr | None = None
    start_time: Number = 0.0
    end_time: Number | None = None


class Analysis(Record):
    mission_time: Number | None = None
    times: tuple[Number, ...] | None = None
    end_time: Number | None = None
    alphas: tuple[Number, ...] = tuple(level / 10 for level in range(11))
    target_reliability: Number | None = None
    life_reliability: Number = 0.9
    summary: Summary | None = None
    seed: Whole = 0


class Project(Record):
    fuzzrel: Literal[1] = 1
    title: StrictStr = ""
    notes: StrictStr = ""
    time_unit: StrictStr = "h"
    variables: Mapping[str, Variable] = Field(default_factory=dict)
    components: Mapping[str, Component] = Field(default_factory=dict)
    diagram: Diagram = Field(default_factory=Diagram)
    common_causes: Mapping[str, CommonCause] = Field(default_factory=dict)
    analysis: Analysis = Field(default_factory=Analysis)
