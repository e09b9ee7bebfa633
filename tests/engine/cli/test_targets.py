"""The targets that `fuzzrel analyze` takes as flags."""

import json
import math

import pytest

from builders import life, project, series, tri
from fuzzrel import save
from fuzzrel.cli.arguments import main

INTERVAL, LOW, PEAK, HIGH = 1000, 1e-6, 4e-6, 1e-5


def pfd(rate):
    """The mean of 1 − exp(−λt) over one test interval."""
    return 1 + math.expm1(-rate * INTERVAL) / (rate * INTERVAL)


@pytest.fixture
def file(tmp_path):
    """PFDavg lies between 5.0e-4 and 5.0e-3, and the file asks for SIL 4."""
    valve = life("exponential", rate=tri(LOW, PEAK, HIGH)) | {"proof_test": {"interval": INTERVAL}}
    path = tmp_path / "valve.fuzzrel"
    save(project({"Valve": valve}, series("Valve"), mission_time=INTERVAL, target_sil=4), path)
    return str(path)


@pytest.mark.parametrize(
    ("flags", "allowed", "met_for"),
    [
        ([], 1e-4, "none"),
        (["--target", "0.9"], 1e-4, "none"),
        (["--sil", "2"], 1e-2, "all"),
        (["--sil", "3"], 1e-3, "some"),
        (["--availability", "0.99"], 1e-2, "all"),
        (["--pfd", str(1.001 * pfd(HIGH))], 1.001 * pfd(HIGH), "all"),
        (["--pfd", str(0.999 * pfd(HIGH))], 0.999 * pfd(HIGH), "some"),
        (["--pfd", str(0.999 * pfd(LOW))], 0.999 * pfd(LOW), "none"),
        (["--sil", "2", "--availability", "0.999"], 1e-3, "some"),
    ],
)
def test_a_flag_replaces_the_targets_of_the_file(file, flags, allowed, met_for, capsys):
    assert main(["analyze", file, "--json", *flags]) == 0
    verdict = json.loads(capsys.readouterr().out)["system"]["availability_requirement"]
    assert verdict["allowed_unavailability"] == pytest.approx(allowed)
    assert verdict["met_for"] == met_for


@pytest.mark.parametrize("flag", ["--target", "--availability", "--pfd"])
@pytest.mark.parametrize("value", ["0", "99.9", "nan", "inf"])
def test_a_target_that_is_no_probability_is_refused(file, flag, value, capsys):
    assert main(["analyze", file, flag, value]) == 2
    assert "above 0 and below 1" in capsys.readouterr().err
