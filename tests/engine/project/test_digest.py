from builders import fixed, project
from fuzzrel.project.digest import input_digest
from fuzzrel.project.report import Report


def test_the_digest_follows_the_inputs_and_nothing_else():
    plant = project({"A": fixed(0.9), "B": fixed(0.8)}, mission_time=5)
    diagram, a = plant.diagram, plant.components["A"]
    moved = {name: block.replace(position=(3.0, 4.0)) for name, block in diagram.blocks.items()}
    alike = [
        plant.replace(title="T", notes="N", report=Report(author="Ada", sections={"sets": False})),
        plant.replace(diagram=diagram.replace(blocks=moved, links=diagram.links[::-1])),
        plant.replace(components={"B": plant.components["B"], "A": a.replace(description="D", source="S")}),
    ]
    different = [
        plant.replace(components={**plant.components, "A": a.replace(reliability=0.9 + 1e-15)}),
        plant.replace(diagram=diagram.replace(blocks={**moved, "A": moved["A"].replace(quantity=2)})),
        plant.replace(diagram=diagram.replace(links=diagram.links[1:])),
        plant.replace(analysis=plant.analysis.replace(mission_time=6.0)),
        plant.replace(time_unit="days"),
    ]
    assert {input_digest(each) for each in alike} == {input_digest(plant)}
    assert len({input_digest(each) for each in [plant, *different]}) == 6
