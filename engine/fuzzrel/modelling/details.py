"""A model's own results, as plain data that the window, the report and the command line all show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fuzzrel.core.errors import Problem
from fuzzrel.modelling.charts import Chart
from fuzzrel.modelling.tables import Table


class View(NamedTuple):
    """A chart or a table or both, with a few sentences."""

    title: str
    text: str = ""
    chart: Chart | None = None
    table: Table | None = None


@dataclass(frozen=True, eq=False)
class ModelDetails:
    views: Sequence[View] = ()
    """For the form's preview, the Details tab, the report and the exports."""
    json: Mapping[str, Any] = field(default_factory=dict)
    """More fields for the component's JSON. They may hold arrays and bands."""
    summary: str = ""
    """A sentence or two for the command line."""
    tables: Mapping[str, Table] = field(default_factory=dict)
    """For the command line, by title."""
    method: str = ""
    """How models of this kind are computed, for the report."""
    warnings: Sequence[Problem] = ()


NO_DETAILS = ModelDetails()
