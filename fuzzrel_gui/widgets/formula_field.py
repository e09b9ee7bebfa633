"""Fields for a formula and for a condition."""

from fuzzrel.formula.parser import FormulaError, parse
from fuzzrel_gui.widgets.fields import Field


def formula_field(name: str, text: str, *, is_condition: bool = False, blank: str = "") -> Field[str]:
    def read(typed: str) -> str:
        if parse(typed).is_condition != is_condition:
            wanted = (
                "a condition is needed, such as stress <= strength"
                if is_condition
                else "a number is needed, not a condition"
            )
            raise FormulaError(wanted, 0, len(typed))
        return typed

    return Field(name, read, text, blank=blank)
