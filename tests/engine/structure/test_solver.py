"""Simplifying, racing and copying out, against enumeration and closed forms."""

import subprocess
import sys
from itertools import product
from random import Random

import numpy as np
import pytest
from scipy.stats import binom

from fuzzrel.core.errors import ProjectError
from fuzzrel.structure import building, decision_diagrams, decomposition
from fuzzrel.structure.circuit import Circuit
from fuzzrel.structure.function import structure
from fuzzrel.structure.partition import partitioned


@pytest.fixture(autouse=True)
def nothing_remembered():
    building.build_bdd.cache_clear()


def pair(q):
    return np.array([1 - q]), np.array([q])


def random_circuit(seed, event_count, gate_count, shuffle=0):
    random, shuffling, circuit = Random(seed), Random(shuffle), Circuit()
    for index in shuffling.sample(range(event_count), event_count):
        circuit.event(f"E{index}")
    nodes = [circuit.event(f"E{index}") for index in range(event_count)]
    for _ in range(gate_count):
        inputs = random.choices(nodes, k=random.randint(1, 3)) + random.choices(nodes[-4:])
        shuffling.shuffle(inputs)
        nodes.append(circuit.at_least(random.choice([1, 1, 2, len(inputs), len(inputs)]), inputs))
    return circuit, nodes[-1]


def test_simplified_circuits_keep_their_truth_tables(monkeypatch):
    monkeypatch.setattr(decomposition, "_FEW_INPUTS", 0)
    states = np.array(list(product((0.0, 1.0), repeat=8))).T
    for seed in range(150):
        circuit, root = random_circuit(seed, 8, 14)
        state_of = dict(zip(circuit.events, states, strict=True))
        holds = {node: state_of[name] for name, node in circuit.events.items()}
        for node, (needs, inputs) in circuit.gates.items():
            holds[node] = 1.0 * (sum(holds[child] for child in inputs) >= needs)
        np.testing.assert_array_equal(structure(circuit, root).reliability(state_of.get), holds[root])


def test_the_order_of_inputs_does_not_change_the_diagrams():
    built = [structure(*random_circuit(5, 60, 90, shuffle)) for shuffle in range(3)]
    assert len(built[0].events) > 10
    assert len({max(len(module.bdd) for module in each.modules.values()) for each in built}) == 1


@pytest.mark.parametrize("has_room_for_files", [True, False])
def test_a_large_vote_is_binomial(monkeypatch, has_room_for_files):
    def no_room(**options):
        raise OSError

    if not has_room_for_files:
        monkeypatch.setattr(decision_diagrams, "TemporaryDirectory", no_room)
    circuit = Circuit()
    root = circuit.at_least(20, [circuit.event(f"E{i}") for i in range(45)])
    q = structure(circuit, root).probability(lambda name: pair(1e-3))[1]
    assert q.item() == pytest.approx(binom.sf(25, 45, 1e-3), rel=1e-11, abs=0)


def test_a_lack_of_memory_is_refused(monkeypatch):
    monkeypatch.setattr(decision_diagrams, "_BYTES_PER_NODE", 2**48)
    circuit = Circuit()
    with pytest.raises(ProjectError, match="not enough free memory"):
        structure(circuit, circuit.at_least(2, map(circuit.event, "ABC")))


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space as Linux does")
def test_a_very_long_series_and_a_vote_fit_in_little_memory():
    script = """
import resource
from fuzzrel.structure.circuit import Circuit
from fuzzrel.structure.function import structure
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**29, used + 2**29))
circuit = Circuit()
vote = circuit.at_least(2, map(circuit.event, "ABC"))
print(len(structure(circuit, circuit.all_of(vote, *map(circuit.event, map(str, range(150_000))))).events))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "150003"


def test_a_deep_diagram_does_not_overflow_a_small_stack():
    script = """
import threading
from fuzzrel.structure.circuit import Circuit
from fuzzrel.structure.function import structure
from fuzzrel.structure.sets import SetFamilies
circuit = Circuit()
root = circuit.at_least(2, map(circuit.event, map(str, range(6000))))
threading.stack_size(2**18)
threading.Thread(target=lambda: print(SetFamilies(structure(circuit, root), safe=False).count)).start()
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "6000"


def test_only_an_irrelevant_event_may_lack_a_probability():
    circuit = Circuit()
    a, b, c, d = map(circuit.event, "ABCD")
    root = circuit.all_of(circuit.any_of(a, b), circuit.any_of(a, b, c), d)
    partition = partitioned(circuit, root, {"A", "B"})
    groups = [pair(0.0)] * len(partition.groups)
    assert partition.probability(groups, {"D": pair(0.25)})[1].item() == 0.25
    with pytest.raises(KeyError, match='"D"'):
        partition.probability(groups, {"C": pair(0.25)})
