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
        (model(gate("top", named("gate", "pmp")), event("pump", 0.1)), 'not defined.*did you mean "pump"'),
        (model(gate("top", use("a")), event("a", tag("extern-function"))), "<extern-function> is not supported"),
        (tag("opsa-mef", named("define-substitution", "S")), '<define-substitution> "S" is not supported'),
        ('<!DOCTYPE opsa-mef [<!ENTITY a "b">]><opsa-mef>&a;</opsa-mef>', "never expanded"),
        ("<opsa-mef><define-fault-tree", "line 1"),
        (model(gate("top", "<or>" * 5000 + "</or>" * 5000)), "nested more than"),
    ],
    ids=range(9),
)
def test_refusals_name_the_cause(text, words):
    with pytest.raises(ProjectError, match=words):
        imported(Definitions([("a.xml", text.encode())]))


@pytest.mark.parametrize(("text", "words"), [(" \n", "it is empty"), (model(gate("Tür", use("a"))), "not in UTF-8")])
def test_an_empty_file_and_an_undeclared_code_page_are_named(text, words):
    with pytest.raises(ProjectError, match=words):
        Definitions([("a.xml", text.encode("cp1252"))])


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


def group(name, members, total, beta):
    inside = tag("members", *(named("basic-event", member) for member in members))
    return named("define-CCF-group", name, inside, tag("distribution", total), tag("factor", beta), model="beta-factor")


@pytest.mark.parametrize("role", ["private", "public"])
def test_groups_of_one_name_are_kept_apart(role):
    parts = [
        named(
            "define-component", name, gate(f"{name}-lost", tag("and", use(*pair))), group("G", pair, *data), role=role
        )
        for name, pair, data in (("X", "ab", (0.1, 0.2)), ("Y", "cd", (0.001, 0.05)))
    ]
    truth = 1 - (1 - 0.02) * (1 - 0.08**2) * (1 - 5e-5) * (1 - 0.00095**2)
    assert q(gate("top", tag("or", use("X.X-lost", "Y.Y-lost"))), *parts) == pytest.approx(truth, rel=1e-12)


def test_names_that_the_import_makes_take_no_real_name():
    names = ["[a b]", "G, alone", "v/1", "v-1", "in", "Joint 1"]
    events = [event(name, named("parameter", p)) for name, p in zip(names, ["p-1", "p_1", "t"] * 2, strict=True)]
    values = [named("define-parameter", *pair) for pair in (("p-1", 0.1), ("p_1", 0.2), ("t", 0.3))]
    parts = gate("top", tag("or", use("a", "b", *names))), group("G", "ab", 0.1, 0.2), *events, *values
    assert q(*parts) == pytest.approx(1 - 0.98 * 0.92**2 * (0.9 * 0.8 * 0.7) ** 2)
    assert read(*parts).variables["p_1"] == 0.2
    assert read(*parts).diagram.blocks["v-1"].component == "v-1"


def test_a_name_defined_twice_must_mean_the_same():
    assert q(gate("top", use("a")), named("define-basic-event", "a"), event("a", 0.1), event("a", 0.1)) == 0.1
    with pytest.raises(ProjectError, match=r'"a".*defined differently'):
        read(gate("top", use("a")), event("a", 0.1), event("a", 0.2))
    same_text = [
        named("define-component", c, gate("g", use("a")), named("define-basic-event", "a", p, role="private"))
        for c, p in (("X", 0.1), ("Y", 0.2))
    ]
    with pytest.raises(ProjectError, match=r'"g".*defined differently in "FT.X"'):
        read(*same_text)


def parameter(name, value, unit):
    return named("define-parameter", name, value, unit=unit)


P, R = named("parameter", "p"), named("parameter", "r")


@pytest.mark.parametrize(
    ("law", "parameters", "hazard"),
    [
        (tag("exponential", R, T), [parameter("r", 500, "fit")], 5e-4),
        (tag("exponential", R, tag("system-mission-time", unit="years")), [parameter("r", 0.876, "years-1")], 0.1),
        (tag("exponential", named("parameter", "r", unit="fit"), T), [parameter("r", 500, "float")], 5e-4),
        (tag("Weibull", P, 2, 0, T), [parameter("p", 2, "years")], (1000 / 17520) ** 2),
        (tag("exponential", R, T), [parameter("r", tag("lognormal-deviate", 500, 3, 0.95), "fit")], 5e-4),
        (tag("exponential", R, T), [parameter("r", tag("mul", 2, P), "fit"), parameter("p", 500, "fit")], 1e-3),
        (tag("exponential", R, T), [parameter("r", tag("div", 1, P), "years-1"), parameter("p", 1, "years")], 1 / 8.76),
    ],
)
def test_units_are_converted_once(law, parameters, hazard):
    parts = gate("top", use("a")), event("a", law), *parameters
    assert q(*parts) == pytest.approx(-math.expm1(-hazard), rel=1e-12)
    assert "Converted to hours" in read(*parts).notes


@pytest.mark.parametrize(
    ("law", "parameters", "words"),
    [
        (tag("exponential", R, T), [parameter("r", 1, "furlongs")], '"furlongs" is not known'),
        (tag("exponential", tag("mul", R, 1e-9), T), [parameter("r", 500, "fit")], "convert it twice"),
        (tag("exponential", 0.1, tag("system-mission-time", unit="years")), [], "have no unit"),
        (R, [parameter("r", tag("add", P, 100), "fit"), parameter("p", 500, "fit")], "by its own unit"),
        (named("parameter", "r", unit="years-1"), [parameter("r", 500, "fit")], "another unit"),
    ],
)
def test_doubtful_units_are_refused(law, parameters, words):
    with pytest.raises(ProjectError, match=words):
        read(gate("top", use("a")), event("a", law), *parameters)


def test_every_gate_keeps_its_name_and_label():
    def labelled(name, formula):
        return named("define-gate", name, tag("label", f"No\n  {name}"), formula)

    remarks = tag("label", "Pump &lt;b&gt;"), tag("attributes", named("attribute", "room", value="12"))
    formulas = {
        "top": tag("or", use("nested", "vote", "alias", "twin")),
        "nested": tag("or", use("a", "pair")),
        "vote": tag("atleast", use(*"abc"), min=2),
        "pair": tag("and", use("b", "c")),
        "twin": tag("and", use("b", "c")),
        "alias": use("a"),
    }
    parts = [labelled(*pair) for pair in formulas.items()]
    parts += named("define-basic-event", "a", *remarks, 0.1), event("b", 0.2), event("c", 0.3)
    plant = loads(dumps(read(*parts)))
    assert plant.components["a"].description == "Pump <b>; room: 12"
    for name in formulas:
        assert (plant.diagram.blocks[name].gate, plant.diagram.blocks[name].description) == (name, f"No {name}")
    assert plant.diagram.blocks["vote"].needs == 2
    assert q(*parts) == pytest.approx(1 - 0.9 * 0.94)


def test_an_undeclared_event_is_left_to_be_filled_in():
    plant = read(gate("top", tag("or", named("basic-event", "pmp"), use("pump"))), event("pump", 0.1))
    assert "defined in none of the files: pmp" in plant.notes and 'did you mean "pump"' in plant.notes
    with pytest.raises(ProjectError, match=r'"pmp".*a probability is needed'):
        analyze(plant)


def test_event_trees_are_left_out_with_a_note():
    text = model(gate("top", use("a")), event("a", 0.1)).replace(
        "<define-f", named("define-event-tree", "E") + "<define-f"
    )
    plant = imported(Definitions([("a.xml", text.replace("opsa-mef", "open-psa").encode())]))
    assert 'Left out: the event tree "E"' in plant.notes


def test_an_include_is_read_where_it_stands():
    parts = [named("define-component", c, tag("include", file="sub\\train.xml"), role="private") for c in "XY"]
    tree = "m/a.xml", model(gate("top", tag("and", use("X.g", "Y.g"))), *parts).encode()
    train = "m/train.xml", tag("opsa-mef", gate("g", use("a")), event("a", 0.1)).encode()
    assert analyze(imported(Definitions([train, tree]))).system.unreliability.upper[0, 0] == pytest.approx(0.01)
    with pytest.raises(ProjectError, match=r"train.xml.*not among the files given"):
        Definitions([tree])
    with pytest.raises(ProjectError, match="includes itself"):
        Definitions([("a.xml", tag("opsa-mef", tag("include", file="a.xml")).encode())])


CONNECTIVES = {
    "and": all,
    "or": any,
    "nand": lambda x: not all(x),
    "nor": lambda x: not any(x),
    "xor": lambda x: x[0] != x[1],
    "iff": lambda x: x[0] == x[1],
    "imply": lambda x: x[1] or not x[0],
    "cardinality": lambda x: sum(x) == 1,
}


@given(st.data())
def test_trees_with_negations_are_refused_or_agree_with_enumeration(data):
    chances, gates = {"a": 0.1, "b": 0.25, "never": 0, "always": 1}, {}
    for index in range(data.draw(st.integers(1, 4))):
        inputs = data.draw(st.lists(st.sampled_from([*chances, *gates]), min_size=2, max_size=2))
        gates[f"g{index}"] = data.draw(st.sampled_from(list(CONNECTIVES))), inputs
    truth = 0
    for states in product((False, True), repeat=4):
        occurs = dict(zip(chances, states, strict=True))
        for name, (kind, inputs) in gates.items():
            occurs[name] = CONNECTIVES[kind]([occurs[below] for below in inputs])
        truth += occurs[name] * math.prod(p if occurs[e] else 1 - p for e, p in chances.items())
    parts = [gate(name, tag(kind, use(*inputs), min=1, max=1)) for name, (kind, inputs) in gates.items()]
    try:
        found = q(*parts, *(event(*pair) for pair in chances.items()), top=name)
    except ProjectError as error:
        assert 'needs "a" not' in str(error) or 'needs "b" not' in str(error)
    else:
        assert found == pytest.approx(truth, abs=1e-14)


def test_only_the_flags_that_coherence_needs_are_settled():
    formula = tag("or", use("zero"), tag("xor", use("flag", "a")))
    plant = read(gate("top", formula), event("flag", 0), event("zero", 0), event("a", 0.1), top="top")
    assert "flag = 0" in plant.notes and set(plant.components) == {"zero", "a"}


@pytest.mark.parametrize("value", [1.0000000000000209, tag("add", 0.3333334, 0.3333334, 0.3333334)])
def test_a_probability_that_passes_one_by_rounding_is_one(value):
    assert q(gate("top", use("a")), event("a", value)) == 1
    with pytest.raises(ProjectError, match="between 0 and 1"):
        q(gate("top", use("a")), event("a", 1.001))


def test_a_histogram_gets_a_note_with_both_means():
    plant = read(gate("top", use("a")), event("a", tag("histogram", 0, tag("bin", 0.2, 0.3), tag("bin", 0.8, 0.1))))
    assert "0.2 in a (by the specification, 0.15)" in plant.notes
