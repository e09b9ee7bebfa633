"""The fault tree in the report, in parts that each fit a page and are joined by transfer symbols."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from fuzzrel.analysis.fault_tree import FaultTree
from fuzzrel.analysis.gate_bands import GateBand, GateBands
from fuzzrel.analysis.results import Results
from fuzzrel.core.errors import ProjectError, refusal
from fuzzrel.core.job import Job, checkpoint, running
from fuzzrel.project.schema import Project
from fuzzrel.reporting import gate_wording
from fuzzrel.reporting.wording import unrepaired
from fuzzrel_gui.fault_tree.layout import MAX_IN_ROW, ROW, TreeLayout
from fuzzrel_gui.fault_tree.painting import TreePainter
from fuzzrel_gui.report.page_layout import PageLayout
from fuzzrel_gui.widgets.theme import LIGHT
from fuzzrel_gui.widgets.thread_priority import yield_to_gui

_SCALE = 0.9  # which prints the tree's text at 6.75 pt
_MAX_INPUTS = 3000


class _Part(NamedTuple):
    caption: str
    shapes: TreeLayout


def add_fault_tree(layout: PageLayout, results: Results) -> Iterator[None]:
    """Yields while another thread finds the bands."""
    layout.heading("Fault tree")
    job, pool = Job(give_way=yield_to_gui), ThreadPoolExecutor(1)
    room = QRectF(0, 0, layout.width / _SCALE, (layout.height - 170) / _SCALE)
    try:
        future = pool.submit(_solve, job, results.project, room)
        while wait([future], timeout=0.01).not_done:
            yield
        parts, bands = future.result()
    except ProjectError as error:
        layout.text(f"It is left out. {error.problems[0]}.")
        return
    finally:
        job.cancel.set()
        pool.shutdown(wait=False)
    layout.lead(_introduction(results, bands) if parts else gate_wording.NO_GATES)
    part_of: dict[int, int] = {}
    for number, part in enumerate(parts, 1):
        for spot in part.shapes.spots:
            if spot.inputs:
                part_of.setdefault(spot.event, number)
    for number, (caption, shapes) in enumerate(parts, 1):
        if len(parts) > 1:
            layout.subheading(f"Part {number}: {caption}")
        painter = TreePainter(shapes, bands, LIGHT, parts=part_of if len(parts) > 1 else {})
        layout.figure(shapes.bounds.height() * _SCALE, partial(_paint, tree_painter=painter))


def _introduction(results: Results, bands: dict[int, GateBand | None]) -> str:
    text = (
        f"Q is the widest range of each event's {unrepaired('probability', results.system)} at "
        f"{results.grid.mission_text}. A gate with a flat base "
        "is AND, one with a curved base OR, and k/n occurs when k of its n inputs do. A circle is a basic event, "
        "and a triangle a gate that is drawn elsewhere."
    )
    remarks = {
        "sampled": " ≈ marks an estimate from a sample.",
        "enclosure": ' "Within" marks a range that encloses the true one.',
        None: " A gate is not computed if its units share a random variable, or it is too tangled to solve alone.",
    }
    kinds = {band.kind if band else None for band in bands.values()}
    return text + "".join(remark for kind, remark in remarks.items() if kind in kinds)


def _solve(job: Job, project: Project, room: QRectF) -> tuple[list[_Part], dict[int, GateBand | None]]:
    with running(job):
        bands = GateBands(project)
        count = sum(len(event.inputs) for event in bands.tree.events)
        if count > _MAX_INPUTS:
            raise refusal(("diagram",), f"its gates have {count:,} inputs, and the limit for print is {_MAX_INPUTS:,}")
        return _parts(bands.tree, room), {event: bands.of(event) for event in range(len(bands.tree.events))}


def _parts(tree: FaultTree, room: QRectF) -> list[_Part]:
    """Each part takes the gates nearest to its top while they fit. The others start parts of their own."""
    parts, tops = [], [tree.top] if tree.events else []
    for top in tops:
        event = tree.events[top]
        most = MAX_IN_ROW * (int(room.height() // ROW) - 1)
        for first in range(0, len(event.inputs), most):
            shown, unfolded, caption = slice(first, first + most), {top}, event.name
            if len(event.inputs) > most:
                caption += (
                    f", inputs {first + 1:,} to {min(first + most, len(event.inputs)):,} of {len(event.inputs):,}"
                )
            shapes = TreeLayout(tree, unfolded, top, shown)
            waiting = [spot.event for spot in shapes.spots[1:] if not spot.is_transfer]
            for gate in waiting:
                checkpoint()
                if not tree.events[gate].inputs or gate in unfolded or gate in tops:
                    continue
                larger = TreeLayout(tree, unfolded | {gate}, top, shown)
                if larger.bounds.width() <= room.width() and larger.bounds.height() <= room.height():
                    shapes = larger
                    unfolded.add(gate)
                    waiting += [child for child in tree.events[gate].inputs if tree.parent[child] == gate]
                else:
                    tops.append(gate)
            parts.append(_Part(caption, shapes))
    return parts


def _paint(painter: QPainter, area: QRectF, tree_painter: TreePainter) -> None:
    bounds = tree_painter.layout.bounds
    painter.save()
    painter.translate(area.center())
    painter.scale(_SCALE, _SCALE)
    painter.translate(-bounds.center())
    tree_painter.paint(painter, bounds)
    painter.restore()
