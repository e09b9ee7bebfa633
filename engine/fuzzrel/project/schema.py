"""The project, field for field as in its file. Anything of the right shape is a project, finished or not."""

from collections.abc import Mapping
from typing import Annotated, Literal, TypeAlias

from pydantic import Discriminator, Field, StrictStr

from fuzzrel.modelling.diagram import (
    Diagram,
)
from fuzzrel.modelling.marks import ComponentName
from fuzzrel.modelling.record import Number, Record, Whole, fields_of, tag
from fuzzrel.modelling.values import Value
from fuzzrel.modelling.variables import Variable
from fuzzrel.models.life_data.spec import LifeData
from fuzzrel.models.lifetime import Lifetime
from fuzzrel.models.limit_state.spec import LimitState
from fuzzrel.models.probability import Probability
from fuzzrel.models.standby.spec import Standby
from fuzzrel.models.stress_strength.spec import StressStrength
from fuzzrel.models.subsystem import Subsystem

FORMAT_VERSION = 1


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

    component: ComponentName | None = None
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
