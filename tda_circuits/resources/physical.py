"""Physical costs, by either surface-code model, beside what both leave out."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from decimal import Decimal

from qualtran import Bloq

from bloqs.core.counting import count_gates
from bloqs.core.depth import reaction_depth
from tda_circuits.compiler.planner import frontier
from tda_circuits.errors import LimitError
from tda_circuits.resources.active_volume import VolumeMachine, blocks_of, volume_machine
from tda_circuits.resources.gidney_fowler import gidney_fowler_layouts
from tda_circuits.resources.hardware import Hardware, Model
from tda_circuits.resources.qdk_model import qdk_layouts
from tda_circuits.resources.surface_code import DISTANCES, Layout
from tda_circuits.wording import Message

_DESCRIPTIONS = {
    "gidney-fowler": "Gidney and Fowler's surface code with one CCZ factory, as Qualtran models it",
    "qdk": "QDK's surface code, with as many cultivation or distillation factories as it needs",
}


@dataclass(frozen=True)
class Point:
    """One layout on the frontier.

    Attributes:
        qubits: Its physical qubits.
        seconds: Its run time.
    """

    qubits: int
    seconds: float


@dataclass(frozen=True)
class PhysicalCost(Layout):
    """The layout of least qubit-seconds whose error is within the budget.

    Attributes:
        model: A description of the surface-code model.
        hardware: The machine that was assumed.
        frontier: The layouts that no other beats in both qubits and time, from the smallest up.
        reaction_limited_seconds: The reaction depth times the reaction time.
        cliffords_per_toffoli: The gates for which the model charges nothing, per Toffoli.
        active_volume: The logical blocks of all the gates, Cliffords included.
        clifford_volume: The part of those blocks that the Cliffords take.
        active_volume_machine: The qubits and time of a machine that is priced by those blocks.
    """

    model: str
    hardware: Hardware
    frontier: tuple[Point, ...]
    reaction_limited_seconds: float
    cliffords_per_toffoli: float
    active_volume: int
    clifford_volume: int
    active_volume_machine: VolumeMachine


def layouts_of(
    counts: Mapping[str, int], hardware: Hardware, model: Model
) -> tuple[str, list[Layout]]:
    """Return the model's description, and its layouts for these counts under QDK's names."""
    toffoli = counts["cczCount"]
    usual = gidney_fowler_layouts(toffoli, counts["numQubits"], hardware)
    if layouts := list(qdk_layouts(counts, hardware) if model == "qdk" else usual):
        return _DESCRIPTIONS[model], layouts
    raise LimitError(
        f"No factory of the {model} model and code distance up to {DISTANCES[-1]} runs "
        f"{Decimal(toffoli):.2e} Toffolis within an error of {hardware.error_budget:g}.",
        Message("Lower {--error-rate}, or raise {--error-budget}."),
    )


def physical_cost(
    circuit: Bloq, counts: Mapping[str, int], hardware: Hardware, model: Model
) -> PhysicalCost:
    """Find the model's cheapest layout for a circuit, whose counts are `counts`."""
    gates, (toffoli_blocks, clifford_blocks) = count_gates(circuit), blocks_of(circuit)
    blocks = toffoli_blocks + clifford_blocks
    description, layouts = layouts_of(counts, hardware, model)
    points = (Point(each.qubits, each.seconds) for each in layouts)
    return PhysicalCost(
        **vars(cheapest(layouts)),
        model=description,
        hardware=hardware,
        frontier=tuple(frontier(points, astuple)),
        reaction_limited_seconds=reaction_depth(circuit) * hardware.reaction_us / 1e6,
        cliffords_per_toffoli=gates.clifford / gates.toffoli,
        active_volume=blocks,
        clifford_volume=clifford_blocks,
        active_volume_machine=volume_machine(blocks, counts["numQubits"], hardware),
    )


def cheapest(layouts: list[Layout]) -> Layout:
    """Pick the layout of least qubit-seconds."""
    return min(layouts, key=lambda layout: layout.qubits * layout.seconds)
