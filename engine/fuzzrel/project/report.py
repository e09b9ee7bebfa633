"""The report's title block and the choice of its sections. Nothing here changes a result."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field, StrictBool, StrictStr

from fuzzrel.modelling.record import Record

MAX_LOGO_BYTES = 150_000


class Report(Record):
    document_number: StrictStr = ""
    revision: StrictStr = ""
    author: StrictStr = ""
    checker: StrictStr = ""
    organisation: StrictStr = ""
    logo: Annotated[StrictStr, Field(max_length=MAX_LOGO_BYTES * 4 // 3)] = ""
    """A PNG or JPEG picture, in base64."""
    sections: Mapping[str, StrictBool] = Field(default_factory=dict)
    """Whether to print a section. One that is not named has its default, and an unknown name is kept and ignored."""

    @property
    def has_designs(self) -> bool:
        return self.sections.get("designs", True)

    @property
    def has_failure_rate(self) -> bool:
        """That section takes a search of its own, which is made only if it is chosen."""
        return self.sections.get("failure_rate", False)
