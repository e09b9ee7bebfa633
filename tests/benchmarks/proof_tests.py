"""PFDavg beside `scram --sil`, for k-of-n like channels that are tested together."""

import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

from builders import life, project, units
from fuzzrel.analysis.mean_unavailability import mean_unavailability

RATE, INTERVAL, MISSION = 2e-6, 8760, 43_800


def fault_tree(needs, names):
    events = "".join(f'<basic-event name="{name}"/>' for name in names)
    failures = len(names) - needs + 1
    gate = "or" if failures == 1 else "and" if needs == 1 else f'atleast min="{failures}"'
    formula = events if len(names) == 1 else f"<{gate}>{events}</{gate.split()[0]}>"
    numbers = "".join(f'<float value="{value}"/>' for value in (RATE, INTERVAL, INTERVAL))
    test = f"<periodic-test>{numbers}<system-mission-time/></periodic-test>"
    defined = "".join(f'<define-basic-event name="{name}">{test}</define-basic-event>' for name in names)
    tree = f'<define-fault-tree name="trip"><define-gate name="top">{formula}</define-gate>{defined}'
    return f"<opsa-mef>{tree}</define-fault-tree></opsa-mef>"


def scram_pfd(needs, names):
    """SCRAM averages its curve over steps of time, here of one hour."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / "trip.xml"
        path.write_text(fault_tree(needs, names))
        flags = f"--bdd --probability true --sil true --mission-time {MISSION} --time-step 1".split()
        report = subprocess.run(["scram", *flags, path], capture_output=True, check=True).stdout
    return float(ElementTree.fromstring(report).find(".//safety-integrity-levels").get("PFD-avg"))


def proof_tests(options):
    channel = life("exponential", rate=RATE, proof_test={"interval": INTERVAL})
    for needs, names in ((1, "A"), (1, "AB"), (2, "AB"), (2, "ABC"), (1, "ABC")):
        links = [*(link for name in names for link in (["in", name], [name, "vote"])), ["vote", "out"]]
        blocks = units("Channel", names) | {"vote": {"needs": needs}}
        start = time.perf_counter()
        _, ours = mean_unavailability(project({"Channel": channel}, links, blocks, mission_time=MISSION))
        middle = time.perf_counter()
        theirs = scram_pfd(needs, names)
        times = f"{middle - start:.2f} s; SCRAM {time.perf_counter() - middle:.2f} s"
        print(f"{needs}oo{len(names)}: PFDavg {ours:.5e}; SCRAM {theirs:.5e}, {theirs / ours - 1:+.3%}. {times}")
        assert abs(theirs / ours - 1) < 1e-3
