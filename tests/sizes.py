"""For each size in docs/limits.md, an input of any chosen size."""

import json
from collections.abc import Callable
from typing import NamedTuple

from builders import fixed, life, limit, normal, series, tri, units

PUMP = life("exponential", mean=tri(8e8, 1e9, 12e8))


def project_text(components, blocks=None, links=None, variables=None, **analysis):
    blocks = {"a": {"component": next(iter(components))}} if blocks is None else blocks
    diagram = {"blocks": blocks, "links": links or series(*blocks)}
    data = {"components": components, "diagram": diagram, "variables": variables or {}, "analysis": analysis}
    return json.dumps({"fuzzrel": 1, **data})


def subsystem(blocks):
    return {"model": "subsystem", "diagram": {"blocks": blocks, "links": series(*blocks)}}


def names(count):
    return [f"x{i}" for i in range(count)]


def file_bytes(count):
    return project_text({"P": PUMP}).ljust(count)


def blocks(count):
    return project_text({"P": PUMP}, units("P", names(count)))


def nested_blocks(count):
    """Each use counts its 98 blocks and its two terminals."""
    top = units("Train", names(count // 100)) | units("P", [f"y{i}" for i in range(count % 100)])
    return project_text({"P": PUMP, "Train": subsystem(units("P", names(98)))}, top)


def nesting(depth):
    inner = {f"S{i}": subsystem(units(f"S{i + 1}", "a") | units(f"S{depth}", "b")) for i in range(depth)}
    return project_text(inner | {f"S{depth}": PUMP})


def mesh(side):
    name = "{}-{}".format
    across = [[name(i, j), name(i, j + 1), "both"] for i in range(side) for j in range(side - 1)]
    down = [[name(i, j), name(i + 1, j), "both"] for i in range(side - 1) for j in range(side)]
    links = [["in", name(0, 0)], *across, *down, [name(side - 1, side - 1), "out"]]
    every = [name(i, j) for i in range(side) for j in range(side)]
    return project_text({"P": fixed(0.9)}, units("P", every), links, times=[1])


def with_formula(formula):
    return project_text({"P": fixed(formula)}, variables={"p": tri(0.7, 0.8, 0.9)})


def formula_length(count):
    return with_formula("p * 0.".ljust(count, "9"))


def formula_depth(depth):
    return with_formula("(" * (depth - 1) + "p" + ")" * (depth - 1))


def formula_operations(count):
    """The variable, the constant and each product count as one."""
    return with_formula("p" + "*q" * (count - 2)).replace('"variables": {', '"variables": {"q": 0.99999, ')


def chained_variables(count):
    variables = {f"v{i}": f"abs(v{i + 1})" for i in range(count - 1)} | {f"v{count - 1}": tri(0.7, 0.8, 0.9)}
    return project_text({"P": fixed("v0")}, variables=variables)


def unknowns(count):
    """Each moves one unit up and the other down, and all of them interact."""
    product = "*".join(names(count))
    parts = {"A": fixed(product), "B": fixed(f"1 - {product}")}
    variables = dict.fromkeys(names(count), tri(0.9, 0.95, 1))
    return project_text(parts, units("A", "a") | units("B", "b"), variables=variables, times=[1])


def random_variables(count):
    criterion = f"{' + '.join(names(count))} < {2 * count**0.5}"
    return project_text({"L": limit(criterion, dict.fromkeys(names(count), normal()))}, times=[0])


def samples(count):
    return project_text({"L": limit("x < 2", {"x": normal()}, method="monte_carlo", samples=count)}, times=[0])


def oscillations(count):
    criterion = "x + sin(2 * pi * t) + t / 1000 - sin(2 * pi * t) * cos(2 * pi * t) < 4"
    return project_text({"L": limit(criterion, {"x": normal()})}, times=[count])


def life_time(i):
    return 100 + i * 7919 % 10007


def with_life_data(times):
    data = [{"time": time} for time in times]
    return project_text({"D": {"model": "life_data", "distribution": "weibull", "data": data}})


def life_rows(count):
    return with_life_data(life_time(i) + i / count for i in range(count))


def fuzzy_life_rows(count):
    return with_life_data(tri(life_time(i) - 50, life_time(i), life_time(i) + 50) for i in range(count))


def life_table(count):
    return "time\n" + "".join(f"{life_time(i)}\n" for i in range(count))


def table_rows(count):
    return "time\n" + "".join(f"{life_time(i)}\n" for i in range(count - 1))


def table_columns(count):
    lines = [["time", *names(count - 1)], *([str(life_time(i)), *["a"] * (count - 1)] for i in range(20))]
    return "\n".join(map(",".join, lines))


def standby(count):
    return project_text({"S": {"model": "standby", "units": ["P"] * count}, "P": PUMP})


def times(count):
    return project_text({"P": PUMP}, times=[1e5 * i for i in range(count)])


def alphas(count):
    return project_text({"P": PUMP}, alphas=[i / (count - 1) for i in range(count)])


def times_and_alphas(count):
    return project_text({"P": PUMP}, times=[1e5 * i for i in range(count)], alphas=[i / 200 for i in range(201)])


def tree(top, rest):
    gate = f'<define-fault-tree name="T"><define-gate name="top">{top}</define-gate></define-fault-tree>'
    return f"<opsa-mef>{gate}{rest}</opsa-mef>"


def events(count):
    return [f'<basic-event name="{name}"/>' for name in names(count)]


def xml_depth(depth):
    """The root, the tree, the gate and the innermost event are four of the levels."""
    first, *others = events(depth - 3)
    top = first
    for i, event in enumerate(others):
        top = f"<{'and' if i % 2 else 'or'}>{event}{top}</{'and' if i % 2 else 'or'}>"
    defined = (f'<define-basic-event name="{n}"><float value="0.1"/></define-basic-event>' for n in names(depth - 3))
    return tree(top, f"<model-data>{''.join(defined)}</model-data>")


def common_cause_group(count):
    """By the β factor, each member fails alone, or all together."""
    members = "".join(events(count - 1))
    group = (
        f'<define-CCF-group name="G" model="beta-factor"><members>{members}</members>'
        '<distribution><float value="1e-5"/></distribution><factor><float value="0.1"/></factor></define-CCF-group>'
    )
    return tree(f"<or>{members}</or>", group)


class Size(NamedTuple):
    text: Callable[[int], str]
    inside: int
    outside: int
    refusal: str | None
    """Words of the message past the limit, if there is one."""
    suffix: str = ".fuzzrel"


SIZES = {
    size.text.__name__: size
    for size in [
        Size(file_bytes, 64 << 20, (64 << 20) + 1, "64 MB"),
        Size(formula_length, 100_000, 100_001, "100,000 characters"),
        Size(formula_depth, 100, 101, "100 deep"),
        Size(formula_operations, 20_000, 20_001, "20,000"),
        Size(chained_variables, 1414, 1415, "1,000,000 steps"),
        Size(unknowns, 12, 13, None),
        Size(random_variables, 2000, 2001, "2,000 random variables"),
        Size(samples, 10**9, 10**9 + 1, "1,000,000,000"),
        Size(oscillations, 100, 100_000, "swings too often"),
        Size(life_rows, 200_000, 200_001, "200,000 rows"),
        Size(fuzzy_life_rows, 20_000, 20_001, "20,000 may be fuzzy"),
        Size(life_table, 200_000, 200_001, "200,000 rows", ".csv"),
        Size(table_rows, 250_000, 250_001, "250,000 rows", ".csv"),
        Size(table_columns, 1000, 1001, "1,000 columns", ".csv"),
        Size(standby, 50, 51, "50 units"),
        Size(times, 10_000, 10_001, "10,000 times"),
        Size(alphas, 201, 202, "201 levels"),
        Size(times_and_alphas, 10_000, 10_001, "10,000 times"),
        Size(xml_depth, 200, 201, "200 deep", ".xml"),
        Size(common_cause_group, 5000, 5001, "5,000 ways", ".xml"),
        Size(nesting, 99, 100, "100 deep"),
        Size(blocks, 200_000, 200_001, "200,000 blocks"),
        Size(nested_blocks, 199_999, 200_000, "200,000 blocks"),
        Size(mesh, 9, 16, "too tangled"),
    ]
}
