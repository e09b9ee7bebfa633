"""Every reference project, through the command line, against its independently worked answer."""

import json

import numpy as np
import pytest

from agreement import assert_figures_agree_with_the_band
from builders import CASES
from fuzzrel import load
from fuzzrel.cli.arguments import main
from fuzzrel.project.file import dumps, loads


def is_numeric(value):
    return all(map(is_numeric, value)) if isinstance(value, list) else not isinstance(value, str)


@pytest.mark.parametrize("path", sorted(CASES.rglob("*.expected.json")), ids=lambda path: path.name.split(".")[0])
def test_case(path, capsys):
    case = json.loads(path.read_text(encoding="utf-8"))
    file = path.with_name(path.name.replace(".expected.json", ".fuzzrel"))
    status = main(["analyze", str(file), "--json", *case.get("flags", [])])
    out, err = capsys.readouterr()
    if "refused" in case:
        assert status == 2
        assert all(word in err.replace(str(file), "") for word in case["refused"]), err
        return
    assert status == 0, err
    assert loads(dumps(load(file))) == load(file)
    results = json.loads(out)
    assert_figures_agree_with_the_band(results)
    for check in case["checks"]:
        got = results
        for step in check["at"].split(".") if isinstance(check["at"], str) else check["at"]:
            got = got[int(step) if isinstance(got, list) else step]
        if is_numeric(check["value"]) and (check.get("rtol") or check.get("atol")):
            np.testing.assert_allclose(
                np.array(got, float),
                np.array(check["value"], float),
                check.get("rtol", 0),
                check.get("atol", 0),
                err_msg=str(check["at"]),
            )
        else:
            assert got == check["value"], check["at"]


@pytest.mark.parametrize("path", sorted(CASES.rglob("*.expected.json")), ids=lambda path: path.name.split(".")[0])
def test_reference_values_say_how_they_were_derived(path):
    """A case's "derivation" gives the formula or method for all its checks. A check may have its own."""
    case = json.loads(path.read_text(encoding="utf-8"))
    assert case.get("checks") or case.get("refused")
    for check in case.get("checks", ()):
        assert check["source"]
        assert check.get("derivation", case.get("derivation", "")).strip(), check["at"]
