"""What the report says, section by section."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from fuzzrel import __version__
from fuzzrel.analysis.results import Results
from fuzzrel.core.errors import listing
from fuzzrel.modelling.charts import Chart
from fuzzrel.modelling.input_wording import variable_text
from fuzzrel.modelling.stated_units import with_stated_units
from fuzzrel.modelling.tables import Cell, Figure, Table
from fuzzrel.project.nesting import blocks_by_path, has_quantities, instances
from fuzzrel.project.schema import Component
from fuzzrel.reporting import charts, importance_wording, measure_wording, wording
from fuzzrel.reporting.methods import methods
from fuzzrel.reporting.views import component_views, system_views
from fuzzrel_gui.diagram.captions import Captions
from fuzzrel_gui.report.diagram_pages import add_diagram
from fuzzrel_gui.report.page_layout import SMALL, PageLayout, draw_rule, draw_text
from fuzzrel_gui.results.importance_tab import narrowing_bars, unit_bars
from fuzzrel_gui.results.plot import paint_chart
from fuzzrel_gui.widgets.basic import sentence
from fuzzrel_gui.widgets.theme import LIGHT, font

_MAX_SETS = 30
_MAX_TIMES = 12
_MAX_DATA = 60
_MAX_RANKED = 10
_MAX_SIDE_BY_SIDE = 3


def compose(layout: PageLayout, results: Results, title: str) -> Iterator[None]:
    """Yields between sections, so that the caller can keep a window alive."""
    layout.text(title, 24, bold=True)
    layout.text(f"Reliability report · {date.today():%d %B %Y}", 11, LIGHT.muted)
    if results.project.notes:
        layout.text(results.project.notes)
    for section in (
        _summary,
        _next_steps,
        _diagram,
        _inputs,
        _tables,
        _details,
        _sets,
        _warnings,
        _method,
        _signatures,
    ):
        section(layout, results)
        yield


def add_charts(layout: PageLayout, row: Sequence[Chart | None], height: float) -> None:
    """Side by side."""
    shown = [chart for chart in row if chart]

    def paint(painter: QPainter, area: QRectF) -> None:
        width = area.width() / len(shown)
        for index, chart in enumerate(shown):
            paint_chart(painter, QRectF(area.left() + index * width, area.top(), width, height), chart)

    if shown:
        layout.figure(height, paint)


def _summary(layout: PageLayout, results: Results) -> None:
    system = results.system
    layout.heading("Result")
    low, peak, high = wording.reliabilities(system)
    likely = f"is {peak}" if low == high else f"is most plausibly {peak}, and lies between {low} and {high}"
    lines = [f"The reliability of the system at {results.grid.mission_text} {likely}."]
    lines += [f"{name}: {text}" for name, text in wording.key_figures(results)]
    lines += importance_wording.advice(system)
    if results.project.analysis.mission_time is None and not results.grid.timeless:
        lines.append(f"No mission time was set, so {results.grid.mission_text} was chosen as an example.")
    if results.notes:
        lines.append("Read the warnings below before relying on these figures.")
    layout.callout(lines)
    if verdict := measure_wording.verdict(results):
        met_for = system.requirement.met_for if system.requirement else ""
        layout.callout(verdict, {"all": LIGHT.good, "none": LIGHT.danger}.get(met_for, LIGHT.warning))
    if low != high:
        layout.text(
            "Figures are given as lowest / most plausible / highest. The range covers every combination of the "
            "values that the inputs allow; in the plots, darker means more plausible.",
            11,
            LIGHT.muted,
        )
    if len(results.grid.evaluation_times) > 1 and not results.grid.timeless:
        add_charts(layout, [charts.band_chart(results, system)], 250)
    add_charts(layout, [charts.mission_membership(results, system), charts.mttf_membership(results, system)], 170)
    if len(results.grid.evaluation_times) > 1 and not results.grid.timeless:
        layout.subheading("Unreliability on a logarithmic scale")
        add_charts(layout, [charts.band_chart(results, system, log=True)], 210)


def _next_steps(layout: PageLayout, results: Results) -> None:
    system = results.system
    if not list(importance_wording.advice(system)):
        return
    layout.heading("What matters most")
    names = {key: name for key, (name, _) in importance_wording.IMPORTANCE.items()}
    meanings = " ".join(f"{name} is {importance_wording.meaning(system, key)}." for key, name in names.items())
    layout.lead(
        f"At {results.grid.mission_text} and the most plausible values. {meanings} "
        "An unknown's share is the part of the band that goes if it is known exactly."
    )
    for note in importance_wording.quantity_note(results.project):
        layout.lead(note)
    count = min(_MAX_RANKED, max(len(system.importance or ()), len(system.narrowing or ()), 3))
    add_charts(layout, [unit_bars(system, most=count), narrowing_bars(system, count)], 55 + 17 * count)
    layout.table(importance_wording.importance_table(system, _MAX_RANKED))


def _diagram(layout: PageLayout, results: Results) -> None:
    layout.heading("Block diagram")
    of_one = " A block marked × n shows that of one of its n units." if has_quantities(results.project) else ""
    layout.lead(
        "The system works while flow can pass from in to out. Each block shows the range of its reliability, "
        f"or of its unreliability Q, at {results.grid.mission_text}.{of_one}"
    )
    add_diagram(layout, Captions(results.project, results))
    paths_of: dict[str, list[str]] = {}
    for prefix, level in instances(results.project):
        if level is not None:
            paths_of.setdefault(level, []).append(prefix[:-1])
    for level, every_path in paths_of.items():
        layout.subheading(f"Subsystem {level}")
        for paths in [use.paths for use in results.uses.get(level, ())] or [every_path]:
            first = f"; marks are those of {paths[0]}" if len(paths) > 1 else ""
            layout.lead(f"Used as {listing(paths, most=6)}{first}.")
            add_diagram(layout, Captions(results.project, results, (), level, f"{paths[0]}/"))


def _inputs(layout: PageLayout, results: Results) -> None:
    project = results.project
    layout.heading("Inputs")
    unit = f" Formulas, t and mu use the time unit of the results: {project.time_unit}." if project.time_unit else ""
    layout.lead(f"a .. b .. c means most plausibly b, and between a and c.{unit}")
    blocks = blocks_by_path(project)
    uses = Counter(block.component for block in blocks.values())
    components, variables = with_stated_units((project.components, project.variables), project.time_unit)
    descriptions = {name: component.describe() for name, component in components.items()}
    rows: list[list[Cell]] = []
    for name, description in descriptions.items():
        text = "See below" if description.heading else "\n".join(description.lines)
        rows.append([name, Figure(uses[name], str(uses[name])), description.kind, text])
    heads = ["Component", "Blocks", "Model", "Data"]
    remarks = [_remarks(component) for component in project.components.values()]
    if any(remarks):
        heads.append("Description")
        rows = [[*row, remark] for row, remark in zip(rows, remarks, strict=True)]
    layout.table(Table(heads, rows))
    if several := {path: block for path, block in blocks.items() if block.quantity > 1}:
        rows = [[path, b.component, Figure(b.quantity, f"{b.quantity:,}")] for path, b in several.items()]
        layout.table(Table(["Block", "Component", "Quantity in series"], rows))
    if project.variables:
        layout.table(Table(["Variable", "Value"], [[n, variable_text(v)] for n, v in variables.items()]))
    if causes := project.common_causes:
        rows = [[name, variable_text(cause.beta), ", ".join(cause.units)] for name, cause in causes.items()]
        layout.table(Table(["Common cause", "β", "Units"], rows))
    for name, component in components.items():
        if descriptions[name].heading:
            layout.subheading(name)
            layout.table(Table([descriptions[name].heading], [[line] for line in descriptions[name].lines]))
        if table := component.data_table():
            data_heads, data = table
            layout.subheading(
                name if len(data) <= _MAX_DATA else f"{name}: the first {_MAX_DATA} of {len(data):,} rows"
            )
            layout.table(Table(data_heads, data[:_MAX_DATA]))


def _remarks(component: Component) -> str:
    source = f"Source: {component.source}" if component.source else ""
    return "\n".join(filter(None, [component.description, source]))


def _details(layout: PageLayout, results: Results) -> None:
    groups = {"Measures of the system": list(system_views(results))}
    groups |= {f"Component {name}": list(component_views(results, name)) for name in results.components}
    for title, views in groups.items():
        if views:
            layout.heading(title)
        for view in views:
            if len(views) > 1:
                layout.subheading(view.title)
            if view.text:
                layout.lead(view.text)
            add_charts(layout, [view.chart], 200)
            if view.table:
                layout.table(view.table)


def _tables(layout: PageLayout, results: Results) -> None:
    layout.heading("Results in detail")
    layout.subheading(f"α-cuts of the system at {results.grid.mission_text}")
    layout.lead(
        "R is reliability and Q unreliability. α = 0 covers all plausible values, and α = 1 the most plausible."
    )
    layout.table(wording.cut_table(results, results.system))
    if results.inputs:
        layout.subheading("α-cuts of the inputs")
        few = len(results.inputs) <= _MAX_SIDE_BY_SIDE and max(map(len, results.inputs)) <= 12
        layout.table(wording.input_table(results, list(results.inputs)) if few else wording.input_rows(results))
    if len(results.times) > 1 and not results.grid.timeless:
        layout.subheading("The system over time")
        layout.table(wording.time_table(results, results.system, _MAX_TIMES))
    layout.subheading(f"Components at {results.grid.mission_text}")
    layout.table(wording.component_table(results))


def _sets(layout: PageLayout, results: Results) -> None:
    layout.heading("Minimal sets")
    meanings = {
        "cut": "The system fails if all units of one set fail.",
        "safe": "It works if all units of one set work.",
    }
    for kind, sets in (("cut", results.system.minimal_cut_sets), ("safe", results.system.minimal_safe_sets)):
        if sets:
            shown = _MAX_SETS if sum(map(len, sets.sets[:_MAX_SETS])) < 300 else 5
            layout.subheading(wording.sets_caption(sets, kind, min(shown, len(sets.sets))))
            layout.lead(" ".join([meanings[kind], *importance_wording.quantity_note(results.project)]))
            layout.table(wording.sets_table(sets, shown))


def _warnings(layout: PageLayout, results: Results) -> None:
    layout.heading("Warnings")
    for warning in results.warnings or ["None."]:
        layout.text(sentence(warning))


def _method(layout: PageLayout, results: Results) -> None:
    layout.heading("How it was computed")
    for paragraph in methods(results):
        layout.text(paragraph)
    layout.text(f"FuzzRel {__version__}, seed {results.project.analysis.seed}.")


def _signatures(layout: PageLayout, results: Results) -> None:
    def paint(painter: QPainter, area: QRectF) -> None:
        width = area.width() / 3
        for index, role in enumerate(("Prepared by", "Checked by", "Date")):
            left, y = area.left() + index * width, area.bottom() - 18
            draw_rule(painter, QLineF(left, y, left + width - 24, y), LIGHT.muted)
            draw_text(painter, QRectF(left, y, width, 18), role, font(SMALL), LIGHT.muted)

    # Signatures never stand on a page of their own.
    layout.items[-2:] = [item._replace(keep_with_next=True) for item in layout.items[-2:]]
    layout.figure(70, paint)
