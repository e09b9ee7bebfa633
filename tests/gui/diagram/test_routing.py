import random
from itertools import combinations, pairwise, product

import pytest

from fuzzrel.modelling.diagram import Block, Diagram, Junction, Link
from fuzzrel_gui.diagram.geometry import Geometry


def diagram_of(pairs, **nodes):
    names = dict.fromkeys(name for pair in pairs for name in pair[:2] if name not in ("in", "out"))
    blocks = {name: nodes.get(name, Block(component="C")) for name in names}
    return Diagram(blocks=blocks, links=tuple(Link(*pair) for pair in pairs))


def chain(prefix, count):
    return list(pairwise(["in", *(f"{prefix}{i}" for i in range(count)), "out"]))


def network(seed):
    """Links at random, some of them backward or two-way, between blocks, junctions and gates."""
    rng = random.Random(seed)
    names = [f"N{i}" for i in range(rng.randint(4, 16))]
    pairs = {(rng.choice(["in", *names[:i]][-4:]), name): False for i, name in enumerate(names)}
    pairs |= {(name, rng.choice([*names[i + 1 :], "out"][:4])): False for i, name in enumerate(names)}
    for _ in range(rng.randint(0, 3)):
        a, b = rng.sample(names, 2)
        if (b, a) not in pairs:
            pairs[a, b] = rng.random() < 0.4
    kinds = [Junction(needs=1), Junction(needs=2), Junction(needs=1, gate="LossOfPower")]
    nodes = {name: rng.choice(kinds) for name in names if rng.random() < 0.3}
    return diagram_of([(*pair, both) for pair, both in pairs.items()], **nodes)


def assert_traceable(shapes):
    links = set(shapes.diagram.links)
    assert shapes.wires.keys() == links
    assert not any(a.intersects(b) for a, b in combinations(shapes.rects.values(), 2))
    segments = [(link, *sorted(ends)) for link, wire in shapes.wires.items() for ends in pairwise(wire.route)]
    for link, (x0, y0), (x1, y1) in segments:
        assert x0 == x1 or y0 == y1, link
        for name, r in shapes.rects.items():
            assert not (x0 < r.right() and x1 > r.left() and y0 < r.bottom() and y1 > r.top()), (link, name)
    for (one, a, b), (other, c, d) in combinations(segments, 2):
        for along, across in ((0, 1), (1, 0)):
            in_line = a[across] == b[across] == c[across] == d[across]
            if in_line and a[along] <= d[along] and c[along] <= b[along]:
                if one.both or other.both:
                    assert {*one[:2]} & {*other[:2]}
                else:
                    assert {Link(one.source, other.target), Link(other.source, one.target)} <= links


@pytest.mark.parametrize("page_width", [None, 950])
@pytest.mark.parametrize("seed", range(30))
def test_only_joined_links_share_a_stretch_and_none_crosses_a_block(qapp, seed, page_width):
    assert_traceable(Geometry(network(seed), page_width))


@pytest.mark.parametrize("seed", range(10))
def test_the_same_holds_after_blocks_are_dragged(qapp, seed):
    rng = random.Random(seed)
    shapes = Geometry(network(seed))
    for name in rng.sample(list(shapes.diagram.blocks), 3):
        shapes.place({name: (rng.randrange(100, 900, 10) + 3, round(shapes.bounds.bottom()) + 70)})
        assert_traceable(shapes)


STAGES = [["in"], *([f"A{i}", f"B{i}"] for i in range(14)), ["out"]]
LONG = {
    "series": chain("A", 30),
    "two branches": chain("A", 15) + chain("B", 20),
    "pairs in series": [pair for stage in pairwise(STAGES) for pair in product(*stage)],
}


@pytest.mark.parametrize("name", LONG)
def test_a_long_series_wraps_into_rows(qapp, name):
    shapes = Geometry(diagram_of(LONG[name]))
    assert shapes.bounds.width() < 1300
    assert_traceable(shapes)


def test_routing_in_slices_ends_with_the_same_routes(qapp):
    diagram = diagram_of(chain("A", 100))
    shapes = Geometry(diagram, time_slice=0)
    assert not shapes.is_routed
    shapes.route_all()
    whole = Geometry(diagram)
    assert all(shapes.wires[link].route == whole.wires[link].route for link in diagram.links)
