"""The form of the `subsystem` model."""

from collections.abc import Mapping

from fuzzrel.core.errors import Place
from fuzzrel.models.subsystem import Subsystem
from fuzzrel.project.schema import Component, Project
from fuzzrel_gui.model_forms.model_form import ModelForm
from fuzzrel_gui.widgets.basic import STRETCH, column, label
from fuzzrel_gui.widgets.marking import Markable

_SUBSYSTEM = (
    "A subsystem is a diagram of its own, which can be used many times; each use has its own units. Double-click "
    "one of its blocks to open it. To make one from existing blocks, select them and choose Diagram ▸ Group."
)


class SubsystemForm(ModelForm):
    spec = Subsystem
    icon = "sitemap-outline"

    def __init__(self, project: Project, name: str, component: Component | None) -> None:
        super().__init__(project, name, component)
        self.given = component if isinstance(component, Subsystem) else Subsystem()
        self.setLayout(column(label(_SUBSYSTEM, "muted", wrap=True), STRETCH))

    def component(self) -> Component:
        return self.given

    def fields(self) -> Mapping[Place, Markable]:
        return {}
