"""The report's sections on what was analysed."""

from collections import Counter

from fuzzrel.analysis.results import Results
from fuzzrel.core.errors import listing
from fuzzrel.modelling.input_wording import variable_text
from fuzzrel.modelling.stated_units import with_stated_units
from fuzzrel.modelling.tables import Cell, Figure, Table
from fuzzrel.project.nesting import blocks_by_path, has_quantities, instances
from fuzzrel.project.schema import CommonCause, Component
from fuzzrel.reporting.repeats import without_empty_columns
from fuzzrel.reporting.wording import unrepaired
from fuzzrel_gui.diagram.block_measures import MEAN_UNAVAILABILITY, block_measure
from fuzzrel_gui.diagram.captions import Captions
from fuzzrel_gui.report.diagram_pages import add_diagram
from fuzzrel_gui.report.page_layout import PageLayout

_MAX_DATA = 60


def add_diagrams(layout: PageLayout, results: Results) -> None:
    layout.heading("Block diagram")
    measure = block_measure(results)
    name = measure.name if measure.with_repair else unrepaired(measure.name, results.system)
    when = f"{'over' if measure is MEAN_UNAVAILABILITY else 'at'} {results.grid.mission_text}"
    of_one = " A block marked × n shows that of one of its n units." if has_quantities(results.project) else ""
    layout.lead(
        "The system works while flow can pass from in to out. Each block shows the range of its "
        f"{name} {measure.symbol} {when}.{of_one}"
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
            if every_path != [level]:
                layout.lead(f"Used as {listing(paths, most=6)}{first}.")
            add_diagram(layout, Captions(results.project, results, (), level, f"{paths[0]}/"))


def add_inputs(layout: PageLayout, results: Results) -> None:
    project = results.project
    layout.heading("Inputs")
    unit = f" Formulas, t and mu use the time unit of the results: {project.time_unit}." if project.time_unit else ""
    layout.lead(
        f"a .. b .. c means most plausibly b, and between a and c; a .. b .. c .. d, most plausibly from b to c.{unit}"
    )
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
        heads.append("Description and source")
        rows = [[*row, remark] for row, remark in zip(rows, remarks, strict=True)]
    layout.table(Table(heads, rows))
    if several := {path: block for path, block in blocks.items() if block.quantity > 1}:
        rows = [[path, b.component, Figure(b.quantity, f"{b.quantity:,}")] for path, b in several.items()]
        layout.table(Table(["Block", "Component", "Quantity in series"], rows))
    if staggered := {path: block for path, block in blocks.items() if block.first_test is not None}:
        staggered = with_stated_units(staggered, project.time_unit)
        rows = [[path, b.component, variable_text(b.first_test or 0.0)] for path, b in staggered.items()]
        layout.table(Table(["Block", "Component", "Its own first test"], rows))
    if project.variables:
        layout.table(Table(["Variable", "Value"], [[n, variable_text(v)] for n, v in variables.items()]))
    if project.correlations:
        rows = [[" and ".join(c.between), variable_text(c.coefficient)] for c in project.correlations]
        layout.table(Table(["Correlated variables", "Pearson's coefficient"], rows))
    if causes := project.common_causes:
        rows = [[name, _betas(cause), ", ".join(cause.units)] for name, cause in causes.items()]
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
            layout.table(without_empty_columns(Table(data_heads, data[:_MAX_DATA])))


def _betas(cause: CommonCause) -> str:
    detected = "" if cause.beta_detected is None else f"\ndetected failures: {variable_text(cause.beta_detected)}"
    return variable_text(cause.beta) + detected


def _remarks(component: Component) -> str:
    source = f"Source: {component.source}" if component.source else ""
    return "\n".join(filter(None, [component.description, source]))
