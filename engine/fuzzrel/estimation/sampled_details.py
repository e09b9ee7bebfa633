"""How a sampled model gives results of its own, which need its sample and not only the grid."""

from typing import NamedTuple, Protocol, runtime_checkable

from fuzzrel.core.cache import Cache
from fuzzrel.estimation.methods import Estimation
from fuzzrel.modelling.bands import Curves
from fuzzrel.modelling.details import ModelDetails
from fuzzrel.modelling.grid import Grid
from fuzzrel.modelling.scope import Scope
from fuzzrel.modelling.spec import ComponentSpec


class SampledRun(NamedTuple):
    grid: Grid
    estimation: Estimation
    spec: ComponentSpec
    """As it is now, with its display options."""
    project_scope: Scope
    seed: int
    cache: Cache
    is_drawn: bool
    """Whether pictures are wanted."""
    is_complete: bool
    """False while the band is still being refined, when only what is quick is wanted."""
    curves: Curves
    """The component's own band."""
    wants_importance: bool


@runtime_checkable
class HasSampledDetails(Protocol):
    def sampled_details(self, run: SampledRun) -> ModelDetails: ...
