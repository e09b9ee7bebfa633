"""A short fingerprint of what a project's results depend on."""

import hashlib
import json

from fuzzrel.project.file import dumps
from fuzzrel.project.report import Report
from fuzzrel.project.schema import Project


def without_report_text(project: Project) -> Project:
    """Without the title, the notes, the title block and the saved designs, which no analysis reads."""
    return project.replace(title="", notes="", report=Report(), saved_designs={})


def input_digest(project: Project) -> str:
    """The first 64 bits of a SHA-256, such as `3f2a 91c0 7be4 0d15`.

    Positions, descriptions and the order of entries are left out. So are fields that have their default value,
    so that a later release with more fields gives the same digest. Saved designs count only if they are reported.
    """
    inputs = json.loads(dumps(without_report_text(project)))
    for owner in (inputs, *inputs["components"].values()):
        for field in ("description", "source"):
            owner.pop(field, None)
        for correlation in owner.get("correlations", []):
            correlation["between"].sort()
        owner.get("correlations", []).sort(key=lambda correlation: correlation["between"])
        if diagram := owner.get("diagram"):
            diagram["links"].sort()
            for node in diagram["blocks"].values():
                for field in ("position", "gate", "description"):
                    node.pop(field, None)
    if project.saved_designs and project.report.has_designs:
        inputs["saved_designs"] = {key: input_digest(each.as_project()) for key, each in project.saved_designs.items()}
    digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
    return " ".join(digest[start : start + 4] for start in range(0, 16, 4))
