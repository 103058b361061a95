"""The sizes past which estimation by moments is refused."""

from tda_circuits.errors import LimitError
from tda_circuits.wording import Message

MOST_VERTICES = 64
MOST_CIRCUITS = 10_000
MOST_CNOTS = 50_000_000
"""The most CNOTs in all the different circuits together."""

MOST_SHOTS = 10**11


def _check(count: int, limit: int, unit: str, least: str = "") -> None:
    if count > limit:
        raise LimitError(
            Message(
                "{--estimation moments} would take {least}{count:,} {unit}, past its limit of "
                "{limit:,}",
                least=least,
                count=count,
                unit=unit,
                limit=limit,
            ),
            Message("use {--estimation amplitude}, which is the default."),
        )


def check_vertices(vertices: int) -> None:
    """Refuse a graph with too many vertices."""
    _check(vertices, MOST_VERTICES, "qubits, one for each vertex")


def check_circuits(circuits: int) -> None:
    """Refuse a run that needs at least this many different circuits."""
    _check(circuits, MOST_CIRCUITS, "different circuits", "at least ")


def check_cnots(cnots: int) -> None:
    """Refuse a run whose different circuits hold this many CNOTs."""
    _check(cnots, MOST_CNOTS, "CNOTs in all its circuits")


def check_shots(shots: int) -> None:
    """Refuse a run of this many shots."""
    _check(shots, MOST_SHOTS, "shots")
