"""Fields for exact times, which may be typed in any unit."""

from fuzzrel.modelling.typed_units import ProjectUnit, in_project_unit, read_time, read_times
from fuzzrel.modelling.units import DURATION
from fuzzrel.modelling.value_text import write_value
from fuzzrel.modelling.values import ExactTime
from fuzzrel_gui.widgets.fields import Field, decimal_mark


class TimeField(Field[ExactTime]):
    def __init__(self, name: str, value: ExactTime | None, time_unit: str, hint: str = "", blank: str = "") -> None:
        self.time_unit = time_unit
        super().__init__(name, lambda text: read_time(text, self.time_unit, decimal_mark()), hint=hint, blank=blank)
        self.set_value(value)

    def set_value(self, value: ExactTime | None) -> None:
        self.set_text("" if value is None else write_value(value))

    def converted(self, value: ExactTime) -> str:
        return in_project_unit(value, ProjectUnit(self.time_unit, DURATION))


class TimesField(Field[tuple[ExactTime, ...]]):
    def __init__(self, name: str, value: tuple[ExactTime, ...] | None, time_unit: str, blank: str = "") -> None:
        self.time_unit = time_unit
        super().__init__(name, lambda text: read_times(text, self.time_unit, decimal_mark()), blank=blank)
        self.set_value(value)

    def set_value(self, value: tuple[ExactTime, ...] | None) -> None:
        self.set_text(", ".join(map(write_value, value or ())))

    def converted(self, value: tuple[ExactTime, ...]) -> str:
        shown = value[:8]
        texts = [in_project_unit(time, ProjectUnit(self.time_unit, DURATION)) for time in shown]
        if not any(texts):
            return ""
        listed = "; ".join(text or write_value(time) for text, time in zip(texts, shown, strict=True))
        return listed if shown == value else f"{listed}; …"
