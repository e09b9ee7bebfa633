"""A project's saved designs beside its present one, for the window and the report."""

from collections import deque
from collections.abc import Iterator, Mapping
from itertools import cycle

from fuzzrel.analysis.comparison.run import compare
from fuzzrel.analysis.results import Results
from fuzzrel.analysis.run import stages
from fuzzrel.core.cache import Cache
from fuzzrel.core.errors import ProjectError
from fuzzrel.core.names import fresh_name
from fuzzrel.editing.saved_designs import opened_design, present_name
from fuzzrel.modelling.charts import Area, Axis, Chart, Hue, Line, Mark, Stroke
from fuzzrel.modelling.details import View
from fuzzrel.modelling.display import mission_rule, over_time, time_axis
from fuzzrel.modelling.tables import Table
from fuzzrel.project.schema import Project
from fuzzrel.reporting import comparison, headline
from fuzzrel.reporting.design_differences import differences

_HUES: tuple[Hue, ...] = ("accent", "second", "third", "fourth", "ink")
_STROKES: tuple[Stroke, ...] = ("solid", "dash", "dashdot", "dot")


def design_views(project: Project, cache: Cache) -> Iterator[View]:
    """First the bands and figures of all designs; then, under each other design's name, its verdict and differences.

    The first line of such a view's text is the verdict. A design that cannot be analysed says why instead.
    """
    saved_as = present_name(project)
    present = saved_as or fresh_name("Present design", project.saved_designs)
    designs: dict[str, Project] = {}
    results: dict[str, Results] = {}
    problems: dict[str, str] = {}
    for name in dict.fromkeys([present, *project.saved_designs]):
        try:
            design = project if name == present else opened_design(project, name)
            settings = project.analysis.replace(summary=None)
            if (first := results.get(present)) and not first.grid.timeless:
                # Left to itself, each design would choose times of its own.
                settings = settings.replace(mission_time=first.mission_time)
                if settings.times is None:
                    settings = settings.replace(end_time=float(first.grid.evaluation_times[-1]) or None)
            designs[name] = design.replace(saved_designs={}, analysis=settings)
            results[name] = deque(stages(designs[name], cache, drawn=True), maxlen=1)[0]
        except ProjectError as error:
            problems[name] = f"{name} cannot be analysed: {error.problems[0]}"
    yield View("All designs", " ".join(problems.values()), _bands(results), _figures(results))

    for name in project.saved_designs:
        if name == present:
            continue
        names = (present, name)
        lines = [problems[each] for each in names if each in problems]
        if not lines:
            try:
                found = compare(designs[present], designs[name], cache, names)
                lines = [comparison.verdict(found, *names), *comparison.remarks(found)]
            except ProjectError as error:
                lines = [f"They cannot be compared: {error.problems[0]}"]
        table = differences(designs[present], designs[name], names) if name in designs else None
        yield View(name, "\n".join(lines), table=table)


def _figures(results: Mapping[str, Results]) -> Table:
    """A column for each design."""
    columns = []
    for found in results.values():
        figures = {"Result": headline.headline(found), **dict(headline.key_figures(found))}
        if verdicts := headline.verdicts(found):
            figures["Requirement met for"] = ", ".join(f"{each.met_for} of the values" for each in verdicts)
        if remarks := [*headline.caveats(found), *found.warnings]:
            figures["Warnings"] = " ".join(remarks)
        columns.append(figures)
    labels = dict.fromkeys(label for figures in columns for label in figures)
    return Table(["", *results], [[label, *(figures.get(label, "–") for figures in columns)] for label in labels])


def _bands(results: Mapping[str, Results]) -> Chart | None:
    """The widest band and the most plausible curve of each: of unreliability, or with repair of unavailability."""
    if not results:
        return None
    has_repair = any(found.system.with_repair for found in results.values())
    grid = next(iter(results.values())).grid
    axis = time_axis(grid)
    if grid.has_mission_time and grid.mission_time:
        axis = axis._replace(high=min(axis.high, 1.5 * grid.mission_time))
    marks: list[Mark] = [*mission_rule(grid)]
    highest = 0.0
    for (name, found), hue, stroke in zip(results.items(), cycle(_HUES), cycle(_STROKES)):
        repaired = found.system.with_repair
        x, q = (repaired and repaired.plotted) or over_time(found.grid, (repaired or found.system).curves.q)
        marks += [Line(x, edge[0], hue, stroke, width=0.7) for edge in (q.lower, q.upper)]
        marks += [Line(x, q.lower[-1], hue, stroke, name, 2)]
        marks.insert(0, Area(x, q.lower[0], q.upper[0], 0.12, hue))
        highest = max(highest, float(q.upper[0][x <= axis.high].max(initial=0)))
    return Chart(axis, Axis("Unavailability" if has_repair else "Unreliability", 0, 1.05 * highest or 1), marks)
