"""What each block says about itself: its band, its marks and its problems."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from fuzzrel.analysis import wording
from fuzzrel.analysis.results import Results
from fuzzrel.errors import Problem
from fuzzrel.project.layout import arrows
from fuzzrel.project.schema import Block, Junction, Project
from fuzzrel_gui.widgets import sentence


class Captions:
    """Worked out only for the blocks that are drawn, which in a large plant are few."""

    def __init__(self, project: Project, results: Results | None = None, problems: Sequence[Problem] = ()) -> None:
        self.project, self.results = project, results
        self.diagram = project.diagram
        self.is_stale = not results or results.project is not project
        self._bands: dict[str, str] = {}
        notes = results.notes if results and not self.is_stale else ()
        self._remarks = {p.place[:3] if p.place[:1] == ("diagram",) else p.place[:2]: p for p in (*notes, *problems)}
        self._refusals = set(problems)

    def unit(self, name: str) -> str:
        block = self.diagram.blocks[name]
        return block.unit if isinstance(block, Block) and block.unit else name

    @cached_property
    def _drawn(self) -> Counter[str]:
        return Counter(map(self.unit, self.diagram.blocks))

    @cached_property
    def _arriving(self) -> Counter[str]:
        return Counter(target for _, target in set(arrows(self.diagram)))

    def vote(self, name: str, junction: Junction) -> str:
        return f"{junction.needs}/{self._arriving[name]}"

    def band(self, block: Block) -> str:
        if block.component not in self._bands:
            result = self.results and self.results.components.get(block.component)
            self._bands[block.component] = wording.short_band(result) if result else "…"
        return self._bands[block.component]

    def marks(self, name: str) -> list[str]:
        unit = self.unit(name)
        return ["mirror" if unit == name else f"mirror of {unit}"] if self._drawn[unit] > 1 else []

    def remark(self, name: str) -> tuple[Problem, bool] | None:
        """What is amiss with a block or its component, and whether it stops the analysis."""
        block = self.diagram.blocks[name]
        found = self._remarks.get(("diagram", "blocks", name))
        found = found or self._remarks.get(("components", block.component if isinstance(block, Block) else ""))
        return (found, found in self._refusals) if found else None

    def tooltip(self, name: str) -> str:
        block = self.diagram.blocks[name]
        if isinstance(block, Junction):
            lines = [name, f"Passes flow when at least {block.needs} of its {self._arriving[name]} links bring it"]
        else:
            lines = [name, f"Component: {block.component}", *map(sentence, self.marks(name))]
            if self.results and not self.is_stale and (result := self.results.components.get(block.component)):
                band = wording.between(wording.reliabilities(result))
                lines.append(f"At {wording.at_mission(self.results)}: reliability {band}")
        remark = self.remark(name)
        return "\n".join([*lines, *([sentence(remark[0].cause)] if remark else [])])
