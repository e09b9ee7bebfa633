import math
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzrel import ProjectError, analyze, load, system_band
from fuzzrel.cli.arguments import main
from fuzzrel.importers.open_psa.definitions import Definitions
from fuzzrel.importers.open_psa.importing import imported
from fuzzrel.project.file import dumps, loads

T = "<system-mission-time/>"


def tag(name, *parts, **attributes):
    inside = "".join(part if isinstance(part, str) else f'<float value="{part}"/>' for part in parts)
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{written}>{inside}</{name}>"


def named(kind, title, *parts, **attributes):
    return tag(kind, *parts, **attributes).replace(f"<{kind}", f'<{kind} name="{title}"', 1)


def use(*names):
    return "".join(named("event", name) for name in names)


def gate(name, formula):
    return named("define-gate", name, formula)


def event(name, value):
    return named("define-basic-event", name, value)


def model(*parts):
    return tag("opsa-mef", named("define-fault-tree", "FT", *parts))


def read(*parts, top=None):
    return imported(Definitions([("a.xml", model(*parts).encode())]), 1000.0, top)


def q(*parts, top=None):
    return analyze(loads(dumps(read(*parts, top=top)))).system.unreliability.upper[0, 0]


@given(st.data())
def test_random_trees_agree_with_enumeration(data):
    chances, gates = {"a": 0.1, "b": 0.25, "c": 0.4, "d": 0.55, "e": 0.7}, {}
    for index in range(data.draw(st.integers(1, 8))):
        inputs = data.draw(
            st.lists(st.sampled_from([*chances, *gates, "on", "off"]), min_size=1, max_size=4, unique=True)
        )
        gates[f"g{index}"] = data.draw(st.integers(1, len(inputs))), inputs
    truth = 0
    for states in product((0, 1), repeat=5):
        occurs = dict(zip(chances, states, strict=True), on=1, off=0)
        for name, (least, inputs) in gates.items():
            occurs[name] = sum(occurs[below] for below in inputs) >= least
        truth += occurs[name] * math.prod(p if occurs[e] else 1 - p for e, p in chances.items())
    houses = named("define-house-event", "on", tag("constant", value="true")), named("define-house-event", "off")
    parts = [gate(name, tag("atleast", use(*inputs), min=least)) for name, (least, inputs) in gates.items()]
    assert q(*parts, *houses, *(event(*pair) for pair in chances.items()), top=name) == pytest.approx(truth, abs=1e-14)


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        (tag("exponential", named("parameter", "lambda-1"), T), -math.expm1(-0.2)),
        (tag("Weibull", 2000, 2, 200, T), -math.expm1(-0.16)),
        (tag("GLM", 0.1, 1e-3, 2e-3, T), 1 / 3 - (1 / 3 - 0.1) * math.exp(-3)),
        (tag("periodic-test", 1e-3, 300, 150, T), -math.expm1(-0.25)),
        (tag("periodic-test", 1e-3, 300, 100, T), -math.expm1(-0.3)),
        (tag("periodic-test", 1e-3, 0, 300, 150, T), -math.expm1(-1)),
        (tag("periodic-test", 1e-3, 0, 1, 300, 150, 0, 5, 1, 0, 0, T), -math.expm1(-0.985)),
        (tag("div", tag("sub", 7, 2, tag("neg", 1)), tag("pow", 2, 3), tag("mod", 7, 5)), 0.375),
        (tag("ite", tag("lt", T, 500), 0.1, tag("mean", 0.1, 0.5)), 0.3),
        (tag("switch", tag("case", tag("eq", 1, 2), 0.1), tag("case", tag("geq", 2, 2), 0.2), 0.3), 0.2),
        (tag("lognormal-deviate", -3, 1), math.exp(-2.5)),
        (tag("histogram", 0, tag("bin", 0.2, 3), tag("bin", 0.6, 1)), 0.175),
    ],
)
def test_laws_and_arithmetic(expression, value):
    rate = named("define-parameter", "lambda-1", tag("mul", 2, 1e-4))
    assert q(gate("top", use("a")), event("a", expression), rate) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("kind", "factors", "shares"),
    [
        ("beta-factor", [0.2], (0.8, 0, 0.2)),
        ("MGL", [0.2, 0.25], (0.8, 0.075, 0.05)),
        ("alpha-factor", [0.7, 0.2, 0.1], (0.5, 1 / 7, 3 / 14)),
        ("phi-factor", [0.7, 0.2, 0.1], (0.7, 0.2, 0.1)),
    ],
)
def test_common_cause_groups(kind, factors, shares):
    members = tag("members", *(named("basic-event", name) for name in "abc"))
    given = tag("factors", *(tag("factor", factor) for factor in factors))
    group = named("define-CCF-group", "pumps", members, tag("distribution", 0.1), given, model=kind)
    one, two, three = (1 - 0.1 * share for share in shares)
    assert q(gate("top", tag("or", use(*"abc"))), group) == pytest.approx(1 - one**3 * two**3 * three)


def test_private_names_and_several_files(tmp_path, capsys):
    inner = named("define-component", "C", gate("top", tag("and", use("a", "b"))), event("a", 0.5), role="private")
    (tmp_path / "tree.xml").write_text(model(gate("top", tag("or", use("a", "C.top"))), gate("spare", use("b")), inner))
    data = tag("opsa-mef", tag("model-data", event("a", tag("normal-deviate", 0.1, 0.01)), event("b", 0.4)))
    (tmp_path / "data.xml").write_text(data, "utf-16")
    command = ["import", str(tmp_path / "tree.xml"), str(tmp_path / "data.xml"), "-o", str(tmp_path / "p.fuzzrel")]
    assert main(command) == 2
    assert "several top gates, top and spare" in capsys.readouterr().err
    assert main([*command, "--top", "top"]) == 0
    assert "taken at its mean in a" in capsys.readouterr().out
    assert system_band(load(tmp_path / "p.fuzzrel")).lower[0, 0] == pytest.approx(0.9 * 0.8)


def test_shared_gates_and_long_chains_do_not_blow_up():
    pairs = [
        gate(f"{x}{i}", tag(kind, use(f"x{i + 1}", f"y{i + 1}")))
        for i in range(1500)
        for x, kind in (("x", "and"), ("y", "or"))
    ]
    assert len(read(*pairs, event("x1500", 0.5), event("y1500", 0.2), top="x0").diagram.blocks) < 3100


def test_negations_that_cancel_are_coherent():
    formula = tag("nand", tag("not", use("a")), tag("not", use("b")))
    assert q(gate("top", formula), event("a", 0.5), event("b", 0.2)) == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (model(gate("top", use("g")), gate("g", tag("not", use("a"))), event("a", 0.1)), 'Gate "g" .*not coherent'),
        (model(gate("top", tag("xor", use("a", "a"))), event("a", 0.1)), 'Gate "top" .*not coherent'),
        (model(gate("top", use("g")), gate("g", use("h")), gate("h", use("g"))), "depends on itself"),
        (model(gate("top", use("pmp")), event("pump", 0.1)), 'not defined.*did you mean "pump"'),
        (model(gate("top", use("a")), event("a", tag("extern-function"))), "<extern-function> is not supported"),
        (tag("opsa-mef", named("define-event-tree", "ET")), '<define-event-tree> "ET" is not supported'),
        ('<!DOCTYPE opsa-mef [<!ENTITY a "b">]><opsa-mef>&a;</opsa-mef>', "never expanded"),
        ("<opsa-mef><define-fault-tree", "line 1"),
        (model(gate("top", "<or>" * 5000 + "</or>" * 5000)), "nested more than"),
    ],
    ids=range(9),
)
def test_refusals_name_the_cause(text, words):
    with pytest.raises(ProjectError, match=words):
        imported(Definitions([("a.xml", text.encode())]))


def test_a_public_name_goes_before_a_private_one_further_out():
    inner = named(
        "define-component", "C", named("define-component", "D", gate("g", use("a"))), event("a", 0.5), role="private"
    )
    assert q(gate("top", use("C.D.g")), event("a", 0.1), inner) == pytest.approx(0.1)


@given(st.data(), st.sampled_from(["utf-8", "utf-16"]), st.sampled_from(["", "\n  ", "<!-- a remark -->"]))
def test_generated_files_are_read_in_any_order_and_encoding(data, encoding, between):
    names = st.from_regex(r"[A-Za-zü]{1,5}[-_][0-9]", fullmatch=True)
    rates = data.draw(st.dictionaries(names, st.floats(1e-12, 1e-3), min_size=2, max_size=5))
    parts = [gate("top", tag("and", use(*rates)))]
    for name, rate in rates.items():
        parts.append(event(name, tag("exponential", named("parameter", f"rate-{name}"), T)))
        parts.append(named("define-parameter", f"rate-{name}", rate))
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + model(between.join(data.draw(st.permutations(parts))))
    plant = imported(Definitions([("a.xml", text.encode(encoding))]), 1000.0)
    truth = math.prod(-math.expm1(-1000 * rate) for rate in rates.values())
    assert analyze(plant).system.unreliability.upper[0, 0] == pytest.approx(truth, rel=1e-10, abs=0)
