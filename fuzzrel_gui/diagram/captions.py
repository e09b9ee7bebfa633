"""The text on and about each block of a diagram: its reliability, its marks, its problems and its tooltip."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, lru_cache

from fuzzrel.analysis.results import Result, Results
from fuzzrel.core.errors import Problem
from fuzzrel.editing.edits import correlations_felt
from fuzzrel.modelling.diagram import Block, Junction, arrows
from fuzzrel.modelling.input_wording import correlation_line
from fuzzrel.modelling.stated_units import with_stated_units
from fuzzrel.modelling.value_text import write_value
from fuzzrel.project.nesting import (
    Level,
    blocks_by_path,
    diagram_at,
    in_first_use,
    levels,
    place_of,
    subsystem_of,
    units_by_path,
)
from fuzzrel.project.schema import Project
from fuzzrel.reporting import wording
from fuzzrel.reporting.repair_wording import availability_text, mean_figures
from fuzzrel_gui.diagram.block_measures import block_measure
from fuzzrel_gui.widgets.basic import sentence


class _DiagramsKey:
    """Equal for projects that have the very same diagrams, as they do across most edits."""

    def __init__(self, project: Project) -> None:
        self.project, self._key = project, tuple((level, id(diagram)) for level, diagram in levels(project).items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _DiagramsKey) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


@lru_cache(maxsize=1)
def _units_of(key: _DiagramsKey) -> dict[str, str]:
    return units_by_path(blocks_by_path(key.project))


class Captions:
    """Worked out only for the blocks that are drawn, which in a large plant are few."""

    def __init__(
        self,
        project: Project,
        results: Results | None = None,
        problems: Sequence[Problem] = (),
        level: Level = None,
        prefix: str = "",
    ) -> None:
        self.project, self.results, self.prefix = project, results, prefix
        self.diagram, self._place = diagram_at(project, level), place_of(level)
        self.is_stale = not results or results.project is not project
        self._block_notes: dict[str, str] = {}
        notes = results.notes if results and not self.is_stale else ()
        self._remarks = {p.place[:size]: p for p in (*notes, *problems) for size in (2, len(self._place) + 2)}
        self._refusals = set(problems)
        self.read_measure()

    def read_measure(self) -> None:
        """Takes up the measure that is chosen now."""
        self._measure = block_measure(self.results) if self.results else None
        self._bands: dict[Result, str] = {}

    @cached_property
    def _units(self) -> dict[str, str]:
        return _units_of(_DiagramsKey(self.project))

    def unit(self, name: str) -> str:
        return self._units.get(self.prefix + name, self.prefix + name)

    def is_subsystem(self, name: str) -> bool:
        return subsystem_of(self.project, self.diagram.blocks[name]) is not None

    def by_block(self, by_unit: Mapping[str, float]) -> dict[str, float]:
        """A subsystem takes the largest value inside it, and a common cause passes its own to its units."""
        values, found = dict(by_unit), dict[str, float]()
        for name, cause in self.project.common_causes.items():
            values |= {unit: max(values[name], values.get(unit, 0)) for unit in cause.units if name in values}
        values = {in_first_use(unit): value for unit, value in values.items()} | values
        if not values:
            return found
        for path, unit in self._units.items():
            if unit in values and path.startswith(self.prefix):
                block = path[len(self.prefix) :].partition("/")[0]
                found[block] = max(values[unit], found.get(block, 0))
        return found

    def units_in(self, names: Collection[str]) -> list[str]:
        """The units that these blocks are or hold."""
        inside = (path for path in self._units if path.startswith(self.prefix))
        return [self._units[path] for path in inside if path[len(self.prefix) :].partition("/")[0] in names]

    @cached_property
    def _blocks_per_unit(self) -> Counter[str]:
        return Counter(self._units.values())

    @cached_property
    def cause_of(self) -> dict[str, str]:
        return {unit: name for name, cause in self.project.common_causes.items() for unit in cause.units}

    @cached_property
    def _causes_at(self) -> dict[str, dict[str, None]]:
        """By block. A subsystem shows only the causes that reach outside it."""
        if not self.cause_of:
            return {}
        reach: dict[str, set[str]] = defaultdict(set)
        for path, unit in self._units.items():
            if unit in self.cause_of:
                inside = path.startswith(self.prefix)
                reach[self.cause_of[unit]].add(path[len(self.prefix) :].partition("/")[0] if inside else "/")
        found: dict[str, dict[str, None]] = defaultdict(dict)
        for cause, names in reach.items():
            for name in names & self.diagram.blocks.keys():
                if len(names) > 1 or not self.is_subsystem(name):
                    found[name][cause] = None
        return found

    @cached_property
    def _incoming_links(self) -> Counter[str]:
        return Counter(target for _, target in set(arrows(self.diagram)))

    def vote(self, name: str, junction: Junction) -> str:
        return f"{junction.needs}/{self._incoming_links[name]}"

    def _result(self, name: str, block: Block) -> Result | None:
        return self.results.of_block(block.component, self.prefix + name) if self.results else None

    def band(self, name: str, block: Block) -> str:
        result = self._result(name, block)
        if result is None or self._measure is None:
            return "…"
        if result not in self._bands:
            self._bands[result] = self._measure.text(result)
        return self._bands[result]

    def marks(self, name: str) -> list[str]:
        unit, block, marks = self.unit(name), self.diagram.blocks[name], []
        if self._blocks_per_unit[unit] > 1:
            marks.append("mirrored" if unit == self.prefix + name else f"mirror of {unit.removeprefix(self.prefix)}")
        if self.project.design and unit in self.project.design.slots:
            marks.append(f"slot, up to {self.project.design.slots[unit].most}")
        marks += [f"β {cause}" for cause in self._causes_at.get(name, ())]
        if isinstance(block, Block) and (note := self._block_note(block.component)):
            marks.append(note)
        return marks

    def _block_note(self, component: str) -> str:
        if component not in self._block_notes:
            spec = self.project.components.get(component)
            self._block_notes[component] = spec.describe().block_note if spec else ""
            if spec and correlations_felt(self.project, spec):
                self._block_notes[component] = self._block_notes[component] or "correlated"
        return self._block_notes[component]

    def remark(self, name: str) -> tuple[Problem, bool] | None:
        """What is amiss with a block or its component, and whether it stops the analysis."""
        block = self.diagram.blocks[name]
        found = self._remarks.get((*self._place, "blocks", name))
        found = found or self._remarks.get(("components", block.component if isinstance(block, Block) else ""))
        return (found, found in self._refusals) if found else None

    def tooltip(self, name: str) -> str:
        block = self.diagram.blocks[name]
        if isinstance(block, Junction):
            lines = [
                name,
                f"Passes flow when at least {block.needs} of its {self._incoming_links[name]} links bring it",
            ]
            description = block.description
        else:
            component = self.project.components.get(block.component)
            description = component.description if component else ""
            kind = "Subsystem (double-click to open)" if self.is_subsystem(name) else "Component"
            lines = [name, f"{kind}: {block.component}"]
            if component and component.source:
                lines.append(f"Source: {textwrap.shorten(component.source, 300, placeholder='…')}")
            if block.quantity > 1:
                lines.append(f"Quantity: {block.quantity:,} in series")
            lines += [mark if mark[0] == "β" else sentence(mark) for mark in self.marks(name)]
            if component and self._block_note(block.component):
                stated = with_stated_units(component, self.project.time_unit)
                lines += [sentence(line)[:200] for line in stated.describe().block_tooltip]
                lines += [correlation_line(pair)[:200] for pair in correlations_felt(self.project, component)]
            if block.first_test is not None:
                first_test = with_stated_units(block, self.project.time_unit).first_test or 0.0
                lines.append(f"This block's first test: at {write_value(first_test)}")
            if self.results and not self.is_stale and (result := self._result(name, block)):
                band = wording.between(wording.reliabilities(result))
                whose = " of each" if block.quantity > 1 else ""
                when = self.results.grid.mission_text
                if mean := mean_figures(result):
                    lines.append(f"Over {when}: mean unavailability Ū{whose} {wording.between(mean)}")
                if result.with_repair:
                    available = availability_text(result.with_repair.curves.q[:, result.grid.mission])
                    lines.append(f"At {when}: availability{whose} {available}")
                lines.append(f"At {when}: {wording.unrepaired('reliability', result)}{whose} {band}")
        if description:
            lines.insert(1, description[:500])
        if remark := self.remark(name):
            lines.append(sentence(remark[0].cause))
        return "\n".join(lines)
