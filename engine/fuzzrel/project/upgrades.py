"""Brings the JSON of an older project file up to the present format, one version at a time.

An upgrade works on raw JSON, because the records of its version no longer exist. The file may be half-finished or
damaged: change only what has the expected shape, and leave the rest for the usual checks to report.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

from fuzzrel.core.errors import refusal
from fuzzrel.project import schema

RawProject: TypeAlias = dict[str, Any]

FIRST_VERSION = 1

# UPGRADES[n] takes a project of version n and returns it as version n + 1 would have written it.
UPGRADES: dict[int, Callable[[RawProject], RawProject]] = {}


def upgrade(raw: RawProject) -> RawProject:
    """The project in the present format. Raises ProjectError if its version is unknown."""
    for version in range(_version_of(raw), schema.FORMAT_VERSION):
        raw = UPGRADES[version](raw) | {"fuzzrel": version + 1}
    return raw


def _version_of(raw: RawProject) -> int:
    version, present = raw["fuzzrel"], schema.FORMAT_VERSION
    is_number = type(version) in (int, float)  # not isinstance, which would let true pass for 1
    if is_number and version > present:
        raise refusal(
            (), f"the file has format version {version}, and this FuzzRel reads up to {present}; update FuzzRel"
        )
    if not is_number or version not in range(FIRST_VERSION, present + 1):
        known = (
            f"the number {present}" if present == FIRST_VERSION else f"a whole number from {FIRST_VERSION} to {present}"
        )
        raise refusal((), f'the format version in "fuzzrel" must be {known}')
    return int(version)
