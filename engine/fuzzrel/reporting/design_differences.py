"""What differs between two designs: their components, values, blocks and links."""

from fuzzrel.modelling.diagram import Block, Diagram
from fuzzrel.modelling.input_wording import correlation_line, variable_text
from fuzzrel.modelling.stated_units import with_stated_units
from fuzzrel.modelling.tables import Table
from fuzzrel.modelling.value_text import write_value
from fuzzrel.project.digest import input_digest
from fuzzrel.project.schema import Project, SavedDesign

_MAX_ROWS = 60


def differences(a: Project, b: Project, names: tuple[str, str]) -> Table:
    """Positions and descriptions do not count."""
    of_a, of_b = _entries(a), _entries(b)
    rows = []
    for key in of_a | of_b:
        left, right = of_a.get(key, []), of_b.get(key, [])
        only_left, only_right = [x for x in left if x not in right], [x for x in right if x not in left]
        if only_left or only_right:
            rows.append([key, _cell(only_left, key in of_a), _cell(only_right, key in of_b)])
        elif key.startswith("Component "):  # equal words may hide different data
            name = key.removeprefix("Component ")
            is_listed = any(row[0].endswith(f" in {name}") for row in rows)
            if not is_listed and _digest(a, name) != _digest(b, name):
                rows.append([key, "its data or settings differ", "its data or settings differ"])
    if len(rows) > _MAX_ROWS:
        rows[_MAX_ROWS:] = [[f"and {len(rows) - _MAX_ROWS} more", "", ""]]
    return Table(["What differs", *names], rows)


def _cell(lines: list[str], is_in_design: bool) -> str:
    return "; ".join(lines) or ("–" if is_in_design else "not in this design")


def _digest(project: Project, name: str) -> str:
    return input_digest(Project(components={name: with_stated_units(project.components[name], project.time_unit)}))


def _entries(project: Project) -> dict[str, list[str]]:
    parts = with_stated_units(vars(SavedDesign.of(project)), project.time_unit)
    entries = _diagram_entries(parts["diagram"], "")
    for name, component in parts["components"].items():
        if isinstance(diagram := getattr(component, "diagram", None), Diagram):
            entries |= _diagram_entries(diagram, f" in {name}")
        description = component.describe()
        entries[f"Component {name}"] = [description.kind, *description.lines]
    entries |= {f"Variable {name}": [variable_text(variable)] for name, variable in parts["variables"].items()}
    for name, cause in project.common_causes.items():
        lines = [", ".join(sorted(cause.units)), f"β = {write_value(cause.beta)}"]
        if cause.beta_detected is not None:
            lines.append(f"β of detected failures = {write_value(cause.beta_detected)}")
        entries[f"Common cause {name}"] = lines
    entries["Correlations"] = [correlation_line(each) for each in project.correlations]
    return entries


def _diagram_entries(diagram: Diagram, where: str) -> dict[str, list[str]]:
    entries = {}
    for name, node in diagram.blocks.items():
        if isinstance(node, Block):
            lines = [node.component, f"× {node.quantity}" if node.quantity > 1 else ""]
            lines.append(f"unit {node.unit}" if node.unit else "")
            lines.append("" if node.first_test is None else f"first test at {write_value(node.first_test)}")
            entries[f"Block {name}{where}"] = [", ".join(filter(None, lines))]
        else:
            entries[f"Junction {name}{where}"] = [f"needs {node.needs}"]
    entries[f"Links{where}"] = [f"{link.source} {'↔' if link.both else '→'} {link.target}" for link in diagram.links]
    return entries
