"""The project, field for field as in its file. Anything of the right shape is a project, finished or not."""

import operator
from collections.abc import Mapping
from functools import reduce
from typing import TYPE_CHECKING, Annotated, ClassVar, TypeAlias

from pydantic import Discriminator, Field, StrictStr, WithJsonSchema

from fuzzrel.modelling.correlations import Correlation
from fuzzrel.modelling.diagram import (
    Diagram,
)
from fuzzrel.modelling.marks import ComponentName
from fuzzrel.modelling.record import Number, Record, Whole, fields_of, tag
from fuzzrel.modelling.spec import ComponentSpec
from fuzzrel.modelling.units import DURATION
from fuzzrel.modelling.values import ExactTime, Value
from fuzzrel.modelling.variables import Variable
from fuzzrel.models import SPECS
from fuzzrel.project.design import Design
from fuzzrel.project.report import Report

# Raising this needs an entry in upgrades.UPGRADES.
FORMAT_VERSION = 1
_PresentVersion: TypeAlias = Annotated[
    int, Field(ge=FORMAT_VERSION, le=FORMAT_VERSION), WithJsonSchema({"const": FORMAT_VERSION, "type": "integer"})
]


MODELS = tuple(spec.model_name() for spec in SPECS)


def _model_tag(value: object) -> str:
    return f"⟨{fields_of(value).get('model')}⟩"


if TYPE_CHECKING:
    Component: TypeAlias = ComponentSpec
else:
    # Any listed spec, told apart by its "model" field.
    Component = Annotated[
        reduce(operator.or_, (Annotated[spec, tag(spec.model_name())] for spec in SPECS)),
        Discriminator(_model_tag, custom_error_type="model", custom_error_message="no model"),
    ]


class CommonCause(Record):
    units: tuple[StrictStr, ...]
    beta: Value
    beta_detected: Value | None = None
    """For the failures that diagnostics detect. By default it is `beta`."""


class Summary(Record):
    """Which curves get closed forms, and over what times: by default the system's, over all that are plotted."""

    dimensions: ClassVar[Mapping[str, int]] = {"start_time": DURATION, "end_time": DURATION}

    component: ComponentName | None = None
    start_time: ExactTime = 0.0
    end_time: ExactTime | None = None


class Analysis(Record):
    dimensions: ClassVar[Mapping[str, int]] = {"mission_time": DURATION, "times": DURATION, "end_time": DURATION}

    mission_time: ExactTime | None = None
    times: tuple[ExactTime, ...] | None = None
    end_time: ExactTime | None = None
    alphas: tuple[Number, ...] = tuple(level / 10 for level in range(11))
    target_reliability: Number | None = None
    target_availability: Number | None = None
    target_pfd: Number | None = None
    target_sil: Whole | None = None
    life_reliability: Number = 0.9
    summary: Summary | None = None
    seed: Whole = 0


class SavedDesign(Record):
    """The fields of a project that make up one design. It keeps the time unit in which it was saved."""

    time_unit: StrictStr = "h"
    variables: Mapping[str, Variable] = Field(default_factory=dict)
    correlations: tuple[Correlation, ...] = ()
    components: Mapping[str, Component] = Field(default_factory=dict)
    diagram: Diagram = Field(default_factory=Diagram)
    common_causes: Mapping[str, CommonCause] = Field(default_factory=dict)
    design: Design | None = None

    @classmethod
    def of(cls, project: "Project") -> "SavedDesign":
        return cls(**{field: getattr(project, field) for field in cls.model_fields})

    def as_project(self) -> "Project":
        return Project(**vars(self))


class Project(Record):
    fuzzrel: _PresentVersion = FORMAT_VERSION
    title: StrictStr = ""
    notes: StrictStr = ""
    time_unit: StrictStr = "h"
    variables: Mapping[str, Variable] = Field(default_factory=dict)
    correlations: tuple[Correlation, ...] = ()
    components: Mapping[str, Component] = Field(default_factory=dict)
    diagram: Diagram = Field(default_factory=Diagram)
    common_causes: Mapping[str, CommonCause] = Field(default_factory=dict)
    analysis: Analysis = Field(default_factory=Analysis)
    design: Design | None = None
    report: Report = Field(default_factory=Report)
    saved_designs: Mapping[str, SavedDesign] = Field(default_factory=dict)
