"""Galileo trees against enumeration and Markov chains, and the refusal of all that is not supported."""

import itertools
import math
import random

import numpy as np
import pytest
from scipy.linalg import expm

import fuzzrel
from fuzzrel.core.errors import ProjectError
from fuzzrel.importers.fault_trees import read_fault_tree
from fuzzrel.importers.galileo import statements, tree
from fuzzrel.importers.galileo.importing import imported
from fuzzrel.project.file import load, save

EVENTS = "A lambda=0.1; B lambda=0.2; C lambda=0.3;"
PLANT = """toplevel "Plant";
"Plant" or "Pumps" "Sensors" "Valve";
"Pumps" wsp "Duty" "Spare";
"Sensors" 2of3 "S1" "S2" "S3";
"Supply" fdep "Power" "Duty" "Spare" "S1";
"Duty" lambda=2e-2 dorm=0;
"Spare" lambda=0.03 dorm=0.25;
"S1" lambda=0.01;
"S2" lambda=0.01;
"S3" lambda=0.01 repair=0.5;
"Power" lambda=0.001;
"Valve" prob=0.002;
"""


def project(text, time=1.0, top=None):
    return imported(tree.read_tree("t.dft", text.encode() if isinstance(text, str) else text), time, top)


def system(text, time=1.0):
    return fuzzrel.analyze(project(text, time)).to_dict()["system"]


def unreliability(text, time=1.0):
    return system(text, time)["unreliability"]["lower"][0][0]


@pytest.mark.parametrize("seed", range(40))
def test_random_static_trees_with_dependencies_match_enumeration(seed):
    rng = random.Random(seed)
    events = {f"e{i}": rng.uniform(0.1, 0.9) * rng.choice([1, 1, 1e-7]) for i in range(rng.randint(2, 7))}
    lines = [
        f'"{name}" ' + rng.choice([f"prob={q!r}", f"lambda={-math.log1p(-q)!r} dorm=0"]) for name, q in events.items()
    ]
    gates = {}
    for i in range(rng.randint(1, 6)):
        inputs = rng.sample([*events, *gates], rng.randint(1, min(4, len(events))))
        k = rng.randint(1, len(inputs))
        kind, k = rng.choice([("or", 1), ("and", len(inputs)), (f"vot{k}", k), (f"{k}of{len(inputs)}", k)])
        gates[f"g{i}"] = k, inputs
        lines.append(f"g{i} {kind} {' '.join(inputs)}")
    top = list(gates)[-1]
    dependencies = [rng.sample(list(events), 2) for _ in range(rng.randint(0, 4))]
    lines += [f"f{i} fdep {trigger} {name}" for i, (trigger, name) in enumerate(dependencies)]
    lines.append(f"toplevel {top}")
    rng.shuffle(lines)
    expected = 0.0
    for state in itertools.product([False, True], repeat=len(events)):
        failed = set(itertools.compress(events, state))
        chance = math.prod(q if name in failed else 1 - q for name, q in events.items())
        for _ in dependencies:
            failed |= {name for trigger, name in dependencies if trigger in failed}
        for name, (k, inputs) in gates.items():
            if len(failed.intersection(inputs)) >= k:
                failed.add(name)
        expected += chance * (top in failed)
    assert unreliability(";\n".join(lines) + ";") == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_spare_gates_match_a_markov_chain(seed):
    rng = random.Random(seed)
    kind = ["csp", "wsp", "hsp", "spare"][seed % 4]
    size = rng.randint(2, 4)
    rates = [rng.uniform(0.2, 2) for _ in range(size)]
    dormancies = [{"csp": 0, "hsp": 1}.get(kind, rng.choice([0, 0.1, 0.6, 1])) for _ in range(size)]
    trigger = rng.choice([0, 0.2])
    names = " ".join(f"u{i}" for i in range(size))
    text = f"toplevel T; T {kind} {names}; F fdep P {names}; P lambda={trigger};"
    text += "".join(f"u{i} lambda={rates[i]} dorm={dormancies[i]};" for i in range(size))
    # A state's bits are the failed units. The first that is left runs.
    generator = np.zeros((2**size, 2**size))
    for state in range(2**size - 1):
        left = [i for i in range(size) if not state >> i & 1]
        for i in left:
            generator[state, state | 1 << i] += rates[i] * (1 if i == left[0] else dormancies[i])
        generator[state, -1] += trigger
        generator[state, state] = -generator[state].sum()
    found = system(text)
    assert found["unreliability"]["lower"][0][0] == pytest.approx(expm(generator)[0, -1], rel=1e-6)
    assert found["mttf"]["lower"][0] == pytest.approx(-np.linalg.inv(generator[:-1, :-1])[0].sum(), rel=1e-5)


def test_a_missing_dormancy_follows_the_kind_of_gate_with_a_note():
    cold, warm = (f"toplevel T; T {kind} A B; A lambda=1; B lambda=1;" for kind in ("csp", "wsp"))
    assert unreliability(cold) == pytest.approx(1 - 2 / math.e)
    assert unreliability(warm) == pytest.approx((1 - 1 / math.e) ** 2)
    assert "cold spare with no dorm" in project(cold).notes and "(dorm=1): B" in project(warm).notes


def test_a_gate_can_be_a_trigger_and_a_dependency_can_hang_under_an_or_gate():
    a, b, c = (-math.expm1(-rate) for rate in (0.1, 0.2, 0.3))
    text = f"toplevel T; T or F C; G and A B; F fdep G C; {EVENTS}"
    assert unreliability(text) == pytest.approx(1 - (1 - a * b) * (1 - c))


def test_repair_gives_the_unavailability():
    found = system("toplevel T; T hsp A B; A lambda=0.1 repair=2; B lambda=0.3 repair=0;")
    expected = 0.1 / 2.1 * -math.expm1(-2.1) * -math.expm1(-0.3)
    assert found["unavailability"]["lower"][0][0] == pytest.approx(expected)


def test_another_top_gate_leaves_the_rest_out():
    found = project(PLANT, top="Pumps")
    assert set(found.components) == {"Pumps", "Duty", "Spare", "Power"}
    assert "does not depend on them: Plant, Sensors, S1" in found.notes
    for top, words in (("Pump", 'did you mean "Pumps"'), ("Spare", "cannot be the top"), ("Supply", "cannot be")):
        with pytest.raises(ProjectError, match=words):
            project(PLANT, top=top)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("T pand A B;", '"T" is a priority-and gate'),
        ("T pand<= A B;", "priority-and"),
        ("T por-excl A B;", "priority-or"),
        ("T or A; S seq A B;", '"S" is a sequence enforcer'),
        ("T or A; S mutex A B;", "mutual exclusion"),
        ("T or A; S pdep=0.3 B A;", "probabilistic dependency"),
        ("T xor A B;", '"xor"'),
        ("param x;", "parameter"),
        ("T wsp A B; U wsp C B;", 'shares "B" with "U"'),
        ("T or S B; S csp A B;", 'shares "B" with "T"'),
        ("T csp A B; F fdep A C;", 'shares "A" with "F"'),
        ("T wsp A G; G or B C;", 'over the gate "G"'),
        ("T csp A B; F fdep C A;", 'but not "B"'),
        ("T csp A D; D lambda=1 dorm=0.5;", "write wsp"),
        ("T hsp A D; D lambda=1 dorm=0;", "write wsp"),
        ("T csp A D; D prob=0.1;", '"D" with prob'),
        ("T csp A D; D lambda=1 repair=1;", '"D" with repair'),
        ("T or A; F fdep G A; G or D; D lambda=1 repair=1;", "among repaired events"),
        ("T or A; F fdep B T;", "only basic events"),
        ("T and A F; F fdep B A;", "only an or gate"),
        ("T and A B; F fdep T A;", "depends on itself"),
        ("T or A T;", "depends on itself"),
        ("T 2of3 A B;", "number of inputs"),
        ("T vot0 A B;", "number of inputs"),
        ("T vot2 A A B;", "twice"),
        ("T or a;", 'did you mean "A"'),
        ("T or A; T or B;", "already"),
        ("toplevel A;", "already"),
        ("T or A\nG or B;", "semicolon missing"),
        ("T lambda=1\nD lambda=2;", "semicolon missing"),
        ("T lambda=1", "does not end in a semicolon"),
        ("T lambda=1 cov=0.9;", "attribute cov"),
        ("T lambda=1 lambda=2;", "twice"),
        ("T lambda=1 prob=0.5;", "not both"),
        ("T prob=0.5 repair=1;", "repair with prob"),
        ("T lambda=0,5;", "not a number"),
        ("T lambda=nan;", "not a number"),
        ("T lambda=1e-999;", "too small"),
        ("T prob=1.5;", "from 0 to 1"),
        ('"T or A;', "quotation mark"),
        ("“T” or A;", "curly"),
        ("/* T or A;", "comment"),
    ],
)
def test_refusals_give_the_line_and_the_cause(statement, words):
    with pytest.raises(ProjectError) as refused:
        project(f"toplevel T; /* two\nlines */ {EVENTS}\n{statement}")
    assert "File t.dft, line 3: " in str(refused.value) and words in str(refused.value)


def test_any_spelling_of_a_tree_gives_the_same_project():
    rng, expected = random.Random(1), project(PLANT)
    for _ in range(100):
        words = []
        for word in PLANT.replace(";", " ; ").replace("=", " = ").split():
            other = word.strip('"') if word.startswith('"') else word.upper()
            words.append(word if word == '"Spare"' else rng.choice([word, other]))
        gaps = [" ", "\t", "\r\n", "\r", "\xa0", ' // a "b; /*\n', '/* ; " //\n*/']
        text = "".join(word + rng.choice(gaps) for word in words).replace("2of3", "vot2")
        assert project(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))) == expected


def test_damaged_files_are_refused_or_give_a_project_that_saves(tmp_path):
    rng, read = random.Random(2), []
    pieces = [*PLANT.encode().split(), b";", b'"', b"=", b"/*", b"//", b"\0", b"\xff", b"9" * 300, b"csp", b"-", b""]
    for _ in range(1500):
        words = PLANT.encode().split(b" ")
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(len(words))
            words[at : at + rng.randint(0, 2)] = [rng.choice(pieces)]
        try:
            read.append(project(b" ".join(words)))
        except ProjectError as error:
            assert "t.dft" in str(error)
    assert len(read) > 20
    for each in read[:20]:
        save(each, tmp_path / "t.fuzzrel")
        assert load(tmp_path / "t.fuzzrel") == each


def test_names_that_a_diagram_reserves_and_long_chains():
    text = 'toplevel "out"; "out" and "in" "a/b; //c"; "in" prob=0.5; "a/b; //c" prob=0.2;'
    assert unreliability(text) == pytest.approx(0.1)
    chain = "".join(f"g{i} or g{i + 1} e{i}; e{i} prob=0.1;" for i in range(1500))
    assert len(project(f"toplevel g0; {chain} g1500 prob=0.1;").components) == 1501


@pytest.mark.parametrize(("module", "limit"), [(tree, "MAX_ELEMENTS"), (statements, "MAX_WORDS")])
def test_limits(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 5)
    with pytest.raises(ProjectError, match="limit of 5"):
        project(PLANT)


def test_the_format_follows_the_name_of_the_file(tmp_path):
    (path := tmp_path / "PLANT.DFT").write_text(PLANT)
    assert read_fault_tree([path]).top_gates() == ["Plant"]
    with pytest.raises(ProjectError, match="single file"):
        read_fault_tree([path, tmp_path / "data.xml"])
    with pytest.raises(ProjectError, match=r"lost\.dft: the file cannot be read"):
        read_fault_tree([tmp_path / "lost.dft"])
