"""Physical costs, by a surface-code model, beside what the models leave out."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

from qualtran import Bloq

from bloqs.core.counting import count_gates
from bloqs.core.depth import reaction_depth
from tda_circuits.compiler.planner import frontier
from tda_circuits.errors import LimitError
from tda_circuits.output.files import save_plot
from tda_circuits.resources.active_volume import VolumeMachine, blocks_of, volume_machine
from tda_circuits.resources.gidney_fowler import gidney_fowler_frontier, gidney_fowler_layouts
from tda_circuits.resources.hardware import AnyModel, Hardware, hardware_for
from tda_circuits.resources.qdk_model import qdk_layouts
from tda_circuits.resources.qualtran_model import qualtran_layout, with_factories
from tda_circuits.resources.surface_code import DISTANCES, Layout, Limit, cheapest
from tda_circuits.wording import Message

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# In a circuit that is one chain, each Toffoli waits for a reaction, and so does its undoing.
REACTIONS_A_TOFFOLI = 2


@dataclass(frozen=True)
class Point:
    """One layout on the frontier.

    Attributes:
        qubits: Its physical qubits.
        seconds: Its run time, in seconds.
        factories: The number of its factories.
        data_distance: The code distance of the circuit's own qubits.
        limited_by: What sets its time: "factories", "gates" or "reactions".
    """

    qubits: int
    seconds: float
    factories: int
    data_distance: int
    limited_by: Limit


@dataclass(frozen=True)
class PhysicalCost(Layout):
    """The physical qubits and the run time of a circuit on the surface code.

    They are those of the layout with the least qubits × seconds whose error is within the budget. A
    Qualtran model of your own has one layout, which is given whatever its error.

    Attributes:
        qubits: The physical qubits, those of the factories included.
        seconds: The run time, which is never below the reaction floor.
        failure: The probability of a logical error in that time.
        data_distance: The code distance of the circuit's own qubits.
        factory: The kind of factory that makes the magic states which Toffolis consume.
        factory_distances: The code distances of its two levels, or None if the model gives none.
        factories: The number of factories.
        limited_by: What sets the time: the pace of the "factories", that of the logical "gates", or
            the wait for the "reactions".
        model: A description of the surface-code model.
        hardware: The machine that was assumed.
        frontier: The layouts that no other beats in both qubits and time, from the smallest up.
            Those of the default model may have any number of factories.
        reaction_limited_seconds: The reaction floor, which is the reaction depth times the time to
            measure and decode. No number of factories makes the run quicker than this.
        cliffords_per_toffoli: The Clifford gates for each Toffoli. The model charges nothing for
            them.
        active_volume: The cost of all the gates, Cliffords included, in the logical blocks of
            Litinski and Nickerson (arXiv:2211.15465).
        clifford_volume: The part of those blocks that the Cliffords take.
        active_volume_machine: The qubits and time of a machine that is priced by those blocks.
        within_budget: Whether `failure` is within the machine's error budget.
    """

    model: str
    hardware: Hardware
    frontier: tuple[Point, ...]
    reaction_limited_seconds: float
    cliffords_per_toffoli: float
    active_volume: int
    clifford_volume: int
    active_volume_machine: VolumeMachine
    within_budget: bool

    def plot(self, path: str | Path | None = None) -> "Figure":
        """Draw the frontier's time against its qubits, with this layout and the reaction floor.

        Args:
            path: A PNG, SVG or PDF file in which to save the picture as well.

        Returns:
            The Matplotlib figure.

        Raises:
            InputError: If the picture cannot be saved at `path`.
        """
        # Imported here, as Matplotlib is slow to load.
        from tda_circuits.resources.frontier_plot import frontier_figure

        return save_plot(frontier_figure(self), path)


def layouts_of(
    counts: Mapping[str, int], hardware: Hardware, model: AnyModel, reactions: float | None = None
) -> tuple[str, list[Layout]]:
    """Return a description of the model, and its layouts for a circuit's counts.

    Args:
        counts: The counts, under the names of QDK's `LogicalCounts`.
        hardware: The machine.
        model: The surface-code model.
        reactions: The reaction depth, which no layout can outrun. If it is not known, as in a
            forecast, the circuit is taken to be one chain of Toffolis.

    Raises:
        LimitError: The model has no layout for so long a run.
    """
    toffoli, qubits = counts["cczCount"], counts["numQubits"]
    hardware, layouts = hardware_for(hardware, model), []
    with suppress(OverflowError):
        depth = REACTIONS_A_TOFFOLI * toffoli if reactions is None else reactions
        floor = hardware.seconds_to_react(depth)
        if not isinstance(model, str):
            own = with_factories(model, hardware.factories)
            layouts = [qualtran_layout(own, toffoli, qubits, floor)]
        elif model == "qdk":
            layouts = list(qdk_layouts(counts, hardware, floor))
        else:
            layouts = gidney_fowler_layouts(toffoli, qubits, hardware, floor)
    if layouts:
        return _description(model, layouts[0].factories), layouts
    work = f"{Decimal(toffoli):.2e} Toffolis"
    if not isinstance(model, str):
        raise LimitError(f"The time of {work} overflows", Message("lower {--reaction-time}."))
    cure = Message("Lower {--error-rate}, or raise {--error-budget}.")
    if hardware.reaction_time_us:
        cure = Message("Lower {--error-rate} or {--reaction-time}, or raise {--error-budget}.")
    raise LimitError(
        f"No factory of the {model} model and code distance up to {DISTANCES[-1]} runs {work} "
        f"within an error of {hardware.error_budget:g}.",
        cure,
    )


def _description(model: AnyModel, factories: int) -> str:
    if not isinstance(model, str):
        return f"Qualtran's {model!r}"
    if model == "qdk":
        return "QDK's surface code, with as many cultivation or distillation factories as it needs"
    bank = "one CCZ factory" if factories == 1 else f"{factories:,} CCZ factories"
    return f"Gidney and Fowler's surface code with {bank}, as Qualtran models it"


def physical_cost(
    circuit: Bloq, counts: Mapping[str, int], hardware: Hardware, model: AnyModel
) -> PhysicalCost:
    """Find the model's cheapest layout for a circuit, whose counts are `counts`."""
    gates, (toffoli_blocks, clifford_blocks) = count_gates(circuit), blocks_of(circuit)
    blocks, qubits = toffoli_blocks + clifford_blocks, counts["numQubits"]
    hardware, reactions = hardware_for(hardware, model), reaction_depth(circuit)
    description, layouts = layouts_of(counts, hardware, model, reactions)
    best, floor = cheapest(layouts), hardware.seconds_to_react(reactions)
    if model == "gidney-fowler":
        layouts += gidney_fowler_frontier(counts["cczCount"], qubits, hardware, floor)
    return PhysicalCost(
        **vars(best),
        model=description,
        hardware=hardware,
        frontier=tuple(
            Point(each.qubits, each.seconds, each.factories, each.data_distance, each.limited_by)
            for each in frontier(layouts, attrgetter("qubits", "seconds"))
        ),
        reaction_limited_seconds=floor,
        cliffords_per_toffoli=gates.clifford / gates.toffoli,
        active_volume=blocks,
        clifford_volume=clifford_blocks,
        active_volume_machine=volume_machine(blocks, qubits, hardware, floor),
        within_budget=best.failure <= hardware.error_budget,
    )
