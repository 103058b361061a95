"""A stage as a diagram: a wire for each register, and a box for each stage that it calls."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from bloqs.circuits.betti_circuit import BettiCircuit, FilteredCliques
from bloqs.core import leaves
from bloqs.core.circuit import GRADIENT, width_of
from bloqs.core.combinators import Repeat
from bloqs.core.counting import toffolis
from bloqs.core.stage import Inverse, Stage, gradient_bits_of, ops_of, public_shapes
from bloqs.parts.logic import FlipIf, NegateIf
from bloqs.parts.powers import SelectedPower
from bloqs.stages.phase_estimation import GroverStep
from bloqs.stages.qubitized_walk import TopSteps
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.export.subject import WHOLE, is_many_circuits, named_stage
from tda_circuits.native.gates import NAMES
from tda_circuits.output.files import PLOT_FORMATS, save_plot

_MOST_COLUMNS = 14
_ANCILLAS = "ancillas"
_TITLES = {FilteredCliques: "U", NegateIf: "phase flip", FlipIf: "bit flip"}
_GATES = {leaf: name.upper() for leaf, name in NAMES.items()} | {leaves.S_DAG: "S†"}
_GATES |= {leaves.CX: "CNOT", leaves.CCX: "Toffoli", leaves.DISCARD: "reset"}
_GATES |= {leaves.AND: "And", leaves.UNAND: "And†"}
_INCHES_A_ROW, _INCHES_A_LETTER, _GAP = 0.58, 0.068, 0.14
_INK, _FILL, _PALE = "#222222", "#DCEBF7", "#F1F1F1"


@dataclass(frozen=True)
class _Box:
    """One call of a stage, or one run of single gates.

    Attributes:
        title: The text in the box.
        rows: The registers that it touches.
        toffoli: Its Toffolis.
        is_plain: Whether it is a run of gates, and not a call.
        frame: The label of the repeat that it is in, if any.
    """

    title: str
    rows: frozenset[str]
    toffoli: int
    is_plain: bool = False
    frame: str = ""

    @property
    def lines(self) -> list[str]:
        cost = f"{self.toffoli:,}" if self.toffoli < 1e7 else f"{self.toffoli:.1e}"
        return [*self.title.split(), cost] if self.toffoli else self.title.split()


def _title(stage: Stage, names: Mapping[Stage, str]) -> str:
    if isinstance(stage, Inverse):
        return _title(stage.stage, names) + "†"
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=T)(?=G)", " ", stage.plain_name)
    return _TITLES.get(type(stage)) or names.get(stage, words).replace("_", " ")


def _boxes(
    stage: Stage, rows: Sequence[str], names: Mapping[Stage, str], frame: str = ""
) -> Iterator[_Box]:
    """Yield a box for each call and run of gates. `rows` names the register of each qubit."""

    def rows_of(wires: Sequence[int]) -> list[str]:
        return [GRADIENT if w < 0 else rows[w] if w < len(rows) else _ANCILLAS for w in wires]

    for is_stage, ops in itertools.groupby(ops_of(stage), lambda op: isinstance(op[0], Stage)):
        if is_stage:
            for callee, wires in ops:
                yield from _callee_boxes(callee, rows_of(wires), names, frame)
        elif gates := [(leaf, wires) for leaf, wires in ops if leaf in _GATES]:
            kinds = dict.fromkeys(_GATES[leaf] for leaf, _ in gates)
            touched = frozenset(row for _, wires in gates for row in rows_of(wires))
            toffoli = sum(leaf in leaves.TOFFOLIS for leaf, _ in gates)
            title = " ".join(kinds) if len(kinds) <= 3 else "gates"
            yield _Box(title, touched, toffoli, is_plain=True, frame=frame)


def _callee_boxes(
    callee: Stage, rows: list[str], names: Mapping[Stage, str], frame: str
) -> Iterator[_Box]:
    if isinstance(callee, SelectedPower):
        if callee.most:
            # The step's own `skip` qubit is each qubit of the power in turn, and that comes last.
            system, shapes = iter(rows), callee.step.shapes.items()
            owners = (name for name, shape in shapes for _ in range(math.prod(shape)))
            own = [rows[-1] if name == "skip" else next(system) for name in owners]
            label = f"0 to {callee.most:,} repeats, in superposition"
            yield from _callee_boxes(callee.step, own, names, label)
    elif isinstance(callee, GroverStep | TopSteps) or (isinstance(callee, Repeat) and frame):
        yield from _boxes(callee, rows, names, frame)
    elif isinstance(callee, Repeat):
        yield from _callee_boxes(callee.bloq, rows, names, f"{callee.times:,} ×")
    elif touched := frozenset([*rows, GRADIENT] if gradient_bits_of(callee) else rows):
        yield _Box(_title(callee, names), touched, toffolis(callee), frame=frame)


def _shortened(boxes: list[_Box]) -> list[_Box]:
    """Fit the boxes on the page, by merging neighbours of one name and then the middle ones."""

    def merged(title: str, group: list[_Box]) -> _Box:
        rows = frozenset[str]().union(*(box.rows for box in group))
        return replace(group[0], title=title, rows=rows, toffoli=sum(b.toffoli for b in group))

    if len(boxes) > _MOST_COLUMNS:
        groups = (list(g) for _, g in itertools.groupby(boxes, lambda box: (box.title, box.frame)))
        boxes = [merged(f"{g[0].title} ×{len(g)}", g) if g[1:] else g[0] for g in groups]
    if len(boxes) > _MOST_COLUMNS:
        ends = _MOST_COLUMNS // 2 - 1
        middle = merged(f"{len(boxes) - 2 * ends:,} more", boxes[ends:-ends])
        frame = middle.frame if middle.frame == boxes[-ends - 1].frame else ""
        boxes = [*boxes[:ends], replace(middle, is_plain=True, frame=frame), *boxes[-ends:]]
    return boxes


def draw(compilation: Compilation, name: str, path: str | Path | None = None) -> Figure:
    """Draw the named stage, and save the figure if there is a `path`.

    A box is titled with its stage's name in the compilation, or else with its class's name. A
    `name` with a plot's suffix and no `path` is taken as the path, and the whole circuit is drawn.
    """
    if path is None and Path(name).suffix[1:].lower() in PLOT_FORMATS:
        name, path = WHOLE, name
    name, stage, _ = named_stage(compilation, name)
    names = {each: key.rpartition(".")[2] for key, (each, _) in compilation.stages.items()}
    if is_many_circuits(compilation, name):
        assert compilation.run
        name, stage = "the deepest shot", compilation.run.method.jobs(compilation.run)[-1].stage
    title = f"{name}: {toffolis(stage):,} Toffolis"
    shapes = {key: math.prod(shape) for key, shape in public_shapes(stage).items()}
    if isinstance(stage, BettiCircuit) and not stage.counting:
        stage = stage.estimation
    rows = [key for key, size in shapes.items() for _ in range(size)][: width_of(stage)]
    boxes = _shortened(list(_boxes(stage, rows, names)))
    used = {row for box in boxes for row in box.rows}
    labels = {key: f"{key} ({size:,})" for key, size in shapes.items() if size}
    extra = {_ANCILLAS: _ANCILLAS, GRADIENT: f"{GRADIENT} ({gradient_bits_of(stage)})"}
    labels |= {key: label for key, label in extra.items() if key in used}

    widths = [0.18 + _INCHES_A_LETTER * max(map(len, box.lines)) for box in boxes]
    lefts = list(itertools.accumulate((width + _GAP for width in widths), initial=_GAP))
    margin = 0.2 + _INCHES_A_LETTER * max(map(len, labels.values()))
    right = max(lefts[-1], 3)
    figure = Figure(figsize=(margin + right + 0.1, _INCHES_A_ROW * (len(labels) + 1.9)))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(-margin, right + 0.1), ylim=(len(labels) + 0.3, -1.6))
    axes.set_axis_off()
    axes.text(0, -1.25, title, size=10, weight="bold", color=_INK)
    axes.text(0, len(labels) + 0.1, "A box's number is its Toffolis in one call.", size=7, c="grey")
    for row, label in enumerate(labels.values()):
        axes.plot([0, lefts[-1]], [row, row], color=_INK, linewidth=0.8, zorder=1)
        axes.text(-0.08, row, label, size=8, ha="right", va="center", color=_INK)
    columns = list(zip(boxes, lefts, widths, strict=False))
    for box, left, width in columns:
        touched = [row for row, key in enumerate(labels) if key in box.rows]
        _draw_box(axes, box, touched, left, width)
    for frame, group in itertools.groupby(columns, lambda column: column[0].frame):
        if frame:
            inside = list(group)
            start, stop = inside[0][1] - _GAP / 2, sum(inside[-1][1:]) + _GAP / 2
            size = stop - start, len(labels) + 0.16
            axes.add_patch(Rectangle((start, -0.58), *size, fill=False, ls="--", lw=0.8, ec="grey"))
            axes.text((start + stop) / 2, -0.68, frame, size=8, ha="center", color=_INK)
    return save_plot(figure, path)


def _draw_box(axes: Axes, box: _Box, rows: list[int], left: float, width: float) -> None:
    """Draw a box as one block for each run of neighbouring wires, with a line between them."""
    runs = itertools.groupby(enumerate(rows), lambda pair: pair[1] - pair[0])
    blocks = [[row for _, row in run] for _, run in runs]
    middle = left + width / 2
    axes.plot([middle, middle], [rows[0], rows[-1]], color=_INK, linewidth=0.8, zorder=2)
    labelled = max(blocks, key=len)
    for block in blocks:
        half = (0.47 if len(box.lines) > 2 else 0.36) if block is labelled else 0.2
        corner, height = (left, block[0] - half), block[-1] - block[0] + 2 * half
        fill = _PALE if box.is_plain else _FILL
        axes.add_patch(Rectangle(corner, width, height, lw=0.8, zorder=2.5, fc=fill, ec=_INK))
    centre, text = (labelled[0] + labelled[-1]) / 2, "\n".join(box.lines)
    axes.text(middle, centre, text, size=8, ha="center", va="center", color=_INK, linespacing=1.1)
