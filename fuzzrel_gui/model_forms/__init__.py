"""One form for each component model, and the dialog that holds them."""

from fuzzrel_gui.model_forms.life_data import LifeDataForm
from fuzzrel_gui.model_forms.lifetime import LifetimeForm
from fuzzrel_gui.model_forms.limit_state import LimitStateForm
from fuzzrel_gui.model_forms.load_sharing import LoadSharingForm
from fuzzrel_gui.model_forms.model_form import ModelForm
from fuzzrel_gui.model_forms.probability import ProbabilityForm
from fuzzrel_gui.model_forms.standby import StandbyForm
from fuzzrel_gui.model_forms.stress_strength import StressStrengthForm
from fuzzrel_gui.model_forms.subsystem import SubsystemForm

# In the order in which the component dialog offers them.
_LISTED: tuple[type[ModelForm], ...] = (
    LifetimeForm,
    ProbabilityForm,
    LifeDataForm,
    LimitStateForm,
    StressStrengthForm,
    StandbyForm,
    LoadSharingForm,
    SubsystemForm,
)
FORMS = {form.spec.model_name(): form for form in _LISTED}

MODEL_TABS = [form.results_tab for form in _LISTED if form.results_tab]
