"""Short ways to write projects and workbooks in tests."""

import json
import zipfile
from itertools import pairwise
from pathlib import Path

from fuzzrel.project.file import loads

CASES = Path(__file__).parent / "cases"
RELEASED = Path(__file__).parent / "released"


def tri(*points):
    return {"triangular": list(points)}


def life(distribution, **parameters):
    return {"model": "lifetime", "distribution": distribution, **parameters}


def fixed(reliability):
    return {"model": "probability", "reliability": reliability}


def series(*names):
    return [list(pair) for pair in pairwise(["in", *names, "out"])]


def parallel(*names):
    return [link for name in names for link in series(name)]


def project(components, links=None, blocks=None, variables=None, more=None, **analysis):
    """By default one block for each component, all in series."""
    blocks = {name: {"component": name} for name in components} if blocks is None else blocks
    diagram = {"blocks": blocks, "links": series(*blocks) if links is None else links}
    data = {"fuzzrel": 1, "variables": variables or {}, "components": components, "diagram": diagram}
    return loads(json.dumps({**data, "analysis": analysis, **(more or {})}).encode())


def normal(mean=0, std=1):
    return {"distribution": "normal", "mean": mean, "std": std}


def limit(criteria, variables=None, **more):
    criteria = criteria if isinstance(criteria, dict) else {"g": criteria}
    return {"model": "limit_state", "variables": variables or {}, "criteria": criteria, **more}


def units(component, names):
    return {name: {"component": component} for name in names}


def workbook(path, **sheets):
    def cell(value):
        return f'<c t="inlineStr"><is><t>{value}</t></is></c>' if isinstance(value, str) else f"<c><v>{value}</v></c>"

    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    with zipfile.ZipFile(path, "w") as book:
        names = "".join(f'<sheet name="{name}" sheetId="{i}" r:id="s{i}"/>' for i, name in enumerate(sheets, 1))
        book.writestr("xl/workbook.xml", f'<workbook xmlns:r="{office}"><sheets>{names}</sheets></workbook>')
        parts = "".join(
            f'<Relationship Id="s{i}" Type="{office}/worksheet" Target="worksheets/{i}.xml"/>'
            for i in range(1, len(sheets) + 1)
        )
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{parts}</Relationships>")
        main = f'<Relationship Id="w" Type="{office}/officeDocument" Target="xl/workbook.xml"/>'
        book.writestr("_rels/.rels", f"<Relationships>{main}</Relationships>")
        for i, table in enumerate(sheets.values(), 1):
            lines = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in table)
            book.writestr(f"xl/worksheets/{i}.xml", f"<worksheet><sheetData>{lines}</sheetData></worksheet>")
    return str(path)
