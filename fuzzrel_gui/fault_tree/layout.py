"""Where the events of a fault tree are drawn: each gate above its inputs, and many plain inputs in rows."""

from collections.abc import Container
from dataclasses import dataclass, field

from PySide6.QtCore import QLineF, QRectF

from fuzzrel.analysis.fault_tree import FaultTree

BOX_WIDTH, BOX_HEIGHT = 134, 58
SYMBOL_HEIGHT = 32
COLUMN, ROW = 144, 108
_BUS = 9  # how far above a box the line that joins a gate's inputs runs
MAX_IN_ROW = 5
_FIRST_LEVELS, _FIRST_COLUMNS = 5, 10


@dataclass(eq=False)
class Spot:
    """One appearance of an event."""

    event: int
    is_transfer: bool = False
    """Whether it is a gate that is drawn in full at another spot."""
    above: "Spot | None" = None
    inputs: list["Spot"] = field(default_factory=list)
    x: float = 0
    """The middle of its box."""
    y: float = 0
    columns: int = 1
    """The width of all that hangs from it."""

    @property
    def box(self) -> QRectF:
        return QRectF(self.x - BOX_WIDTH / 2, self.y, BOX_WIDTH, BOX_HEIGHT)

    @property
    def area(self) -> QRectF:
        """The box and the symbol under it."""
        return self.box.adjusted(0, 0, 0, SYMBOL_HEIGHT)


class TreeLayout:
    def __init__(self, tree: FaultTree, unfolded: Container[int], top: int, shown: slice = slice(None)) -> None:
        """`shown` takes a part of the inputs of `top`."""
        self.tree = tree
        self.spots = [Spot(top)]
        """Level by level."""
        self.lines: list[QLineF] = []
        drawn = set()
        for spot in self.spots:
            if spot.event in unfolded and not spot.is_transfer:
                for child in tree.events[spot.event].inputs[shown if spot.event == top else slice(None)]:
                    is_first = tree.parent[child] == spot.event and child not in drawn
                    if is_first:
                        drawn.add(child)
                    spot.inputs.append(Spot(child, bool(tree.events[child].inputs) and not is_first, spot))
                self.spots += spot.inputs
        for spot in reversed(self.spots):
            in_line, in_rows = _split(spot)
            spot.columns = max(1, sum(child.columns for child in in_line) + min(len(in_rows), MAX_IN_ROW))
        self._place()
        bottom = max(spot.y for spot in self.spots) + BOX_HEIGHT + SYMBOL_HEIGHT
        self.bounds = QRectF(-2, -2, self.spots[0].columns * COLUMN + 4, bottom + 6)

    def _place(self) -> None:
        left_of = {self.spots[0]: 0}
        for spot in self.spots:
            left = left_of[spot]
            spot.x = left + COLUMN / 2
            in_line, in_rows = _split(spot)
            for child in in_line:
                left_of[child], child.y = left, spot.y + ROW
                left += child.columns * COLUMN
            for index, child in enumerate(in_rows):
                row, column = divmod(index, MAX_IN_ROW)
                left_of[child], child.y = left + column * COLUMN, spot.y + (row + 1) * ROW
        for spot in reversed(self.spots):
            if spot.inputs:
                self._join(spot)

    def _join(self, spot: Spot) -> None:
        """Centres a gate over its inputs, and draws the lines to them. Further rows hang from a line on their left."""
        left, right = min(child.x for child in spot.inputs), max(child.x for child in spot.inputs)
        spot.x, bus = (left + right) / 2, spot.y + ROW - _BUS
        self.lines += [QLineF(spot.x, spot.area.bottom() - 8, spot.x, bus), QLineF(left, bus, right, bus)]
        self.lines += [QLineF(child.x, child.y - _BUS, child.x, child.y) for child in spot.inputs]
        if in_rows := _split(spot)[1]:
            rail = in_rows[0].x - COLUMN / 2
            self.lines.append(QLineF(rail, bus, rail, in_rows[-1].y - _BUS))
            last_in_row = {child.y: child.x for child in in_rows}
            self.lines += [QLineF(rail, y - _BUS, x, y - _BUS) for y, x in last_in_row.items()]


def _split(spot: Spot) -> tuple[list[Spot], list[Spot]]:
    """The inputs that stand in one line, and those that are so many that they go in rows."""
    plain = [child for child in spot.inputs if not child.inputs]
    if len(plain) <= MAX_IN_ROW:
        return spot.inputs, []
    return [child for child in spot.inputs if child.inputs], plain


def first_unfolded(tree: FaultTree) -> set[int]:
    """As many whole levels as a window has room for."""
    unfolded = {tree.top}
    for _ in range(_FIRST_LEVELS):
        more = unfolded.union(*(tree.events[gate].inputs for gate in unfolded))
        if TreeLayout(tree, more, tree.top).spots[0].columns > _FIRST_COLUMNS:
            break
        unfolded = more
    return unfolded
