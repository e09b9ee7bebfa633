"""The component models. The file format, its schema and the hints in messages all follow from this list."""

from fuzzrel.modelling.spec import ComponentSpec
from fuzzrel.models.life_data.spec import LifeData
from fuzzrel.models.lifetime import Lifetime
from fuzzrel.models.limit_state.spec import LimitState
from fuzzrel.models.load_sharing.spec import LoadSharing
from fuzzrel.models.probability import Probability
from fuzzrel.models.standby.spec import Standby
from fuzzrel.models.stress_strength.spec import StressStrength
from fuzzrel.models.subsystem import Subsystem

SPECS: tuple[type[ComponentSpec], ...] = (
    Probability,
    Lifetime,
    LifeData,
    LimitState,
    StressStrength,
    Standby,
    LoadSharing,
    Subsystem,
)
