"""Bills of materials. Tables have | between their rows."""

import pytest

from fuzzrel.importers.tables.parts_list import read_parts
from fuzzrel.importers.tables.reading import Choices
from fuzzrel.importers.tables.sheets import from_text


def reading(text, **choices):
    return read_parts(from_text(text.replace("|", "\n")), Choices(**choices))


def pieces(text, **choices):
    return reading(text, **choices).settled().quantities


@pytest.mark.parametrize(
    "text",
    [
        "Level,Part,Qty,FIT|1,Rack,2,|2,Card,3,|3,Relay,5,10|2,Fan,1,40|1,Cable,4,2",
        "Level,Part,Qty,FIT|1,Rack,2,190|2,Card,3,50|3,Relay,5,10|2,Fan,1,40|1,Cable,4,2",
        "Level,Part,Qty,MTBF (h)|1,Rack,2,250|2,Card,3,1000|3,Relay,5,5000|2,Fan,1,1000|1,Cable,4,9000",
        "Level,Part,Qty,FIT|1.0,Rack,2,|2.0,Card,3,|3.0,Relay,5,10|2.0,Fan,1,40|1.0,Cable,4,2",
        "Auflösung;Bauteil;Menge;FIT|.1;Rack;2;|..2;Card;3;|...3;Relay;5;10|..2;Fan;1;40|.1;Cable;4;2",
        "Item,Name,Qty,FIT|1,Rack,2,0|1.1,Card,3,0|1.1.1,Relay,5,10|1.2,Fan,1,40|2,Cable,4,2",
        "Part,Parent,Qty,FIT|Relay,Card,5,10|Card,Rack,3,|Rack,Plant,2,|Fan,Rack,1,40|Cable,Plant,4,2",
        "Part,Qty,FIT|Rack,2,|  Card,3,|    Relay,5,10|  Fan,1,40|Cable,4,2",
        "Qty,Part,FIT|2,Rack,|3,  Card,|5,    Relay,10|1,  Fan,40|1,Wiring,|4,  Cable,2",
        "Level,Part,Total qty,FIT|1,Rack,2,190|2,Card,6,50|3,Relay,30,10|2,Fan,2,40|1,Cable,4,2",
        "Level,Part,Qty,FIT|1,Rack,2,|2,Card,3,|3,Relay,5,10|2,Fan,1,40|1,Cable,4,2|1,Option,0,|2,Lamp,1,9",
    ],
)
def test_quantities_multiply_by_level(text):
    assert pieces(text) == {"Relay": 30, "Fan": 2, "Cable": 4}


def test_quantities_that_may_be_totals_are_a_question():
    text = "Level,Part,Qty,FIT|1,Card,2,|2,Relay,4,10|2,Fuse,2,5"
    assert "whole system" in reading(text).questions[0].text
    assert pieces(text, roles={2: "count"}) == {"Relay": 8, "Fuse": 4}
    assert pieces(text, roles={2: "total-count"}) == {"Relay": 4, "Fuse": 2}


def test_an_assembly_with_a_rate_of_its_own_is_a_question():
    text = "Item,Name,Qty,FIT|1,Skid,2,20|1.1,Motor,1,500|1.2,Seal,2,200"
    assert reading(text).questions[0].row == 2
    assert pieces(text, rows={2: True}) == {"Skid": 2, "Motor": 2, "Seal": 4}
    assert pieces(text, rows={2: False}) == {"Motor": 2, "Seal": 4}
    assert pieces(text, absent={"level"}) == {"Skid": 2, "Motor": 1, "Seal": 2}


def test_a_part_in_two_assemblies_is_told_apart():
    text = "Level,Part,Qty,FIT|1,PSU,2,|2,Fuse,1,5|1,Card,3,|2,Fuse,2,5"
    assert pieces(text) == {"Fuse (PSU)": 2, "Fuse (Card)": 6}


@pytest.mark.parametrize(
    "text",
    [
        "Name,Qty,FIT|Power supply (2 off),,|Cap,3,50|FET,2,200",
        "Level,Part,Qty,FIT,Note|1,Option,1,,DNP|2,Lamp,1,9,|1,Fan,1,40,",
        "Level,Part,Qty,FIT|1,Card,2,|2,Relay,3,10|,Fuse,1,5",
        "Part,Qty,FIT|PSU,,|  Cap,3,10|Card,2,|  Relay,3,10",
        "Quality level,Part,Qty,FIT|1,Card,2,7|2,Relay,3,10",
        "Bauteil;Gehört zu;Menge;FIT|Netzteil;;2;0|Elko;Netzteil;3;50|FET;Netzteil;2;200",
    ],
)
def test_an_unclear_structure_is_not_read_as_flat(text):
    assert reading(text).result is None


@pytest.mark.parametrize(
    "text",
    [
        "Part,Qty,FIT|A,2,1| B,3,1",
        "Part,Qty,FIT|   A,2,1|   B,3,1",
        "Level,Part,Qty,FIT|1,A,2,1|1,B,3,1",
        "Part,Qty,FIT|Power,,|  A,2,1|Logic,,|  B,3,1",
        "Part,Rev,Qty,FIT|A,1,2,1|B,1.1,3,1",
    ],
)
def test_a_flat_list_stays_flat(text):
    assert pieces(text) == {"A": 2, "B": 3}
