"""Orders circuits by the objective: Toffolis, qubits, or volume, which is their product."""

from collections.abc import Callable, Sequence

from tda_circuits.compiler.options import Objective
from tda_circuits.compiler.sizing import Sizing

SPARE_TOFFOLIS = 1.2
"""By default, the least volume is sought within this many times the least Toffolis."""


def merit_for(
    objective: Objective | None, least: float
) -> Callable[[float, int], tuple[float, ...]]:
    """Return a key by which to sort (Toffolis, qubits), with the best first.

    `least` is the fewest Toffolis on offer, from which the default objective, None, sets its limit.
    """

    def merit(toffoli: float, qubits: int) -> tuple[float, ...]:
        is_affordable = objective is None and toffoli <= SPARE_TOFFOLIS * least
        if objective == "volume" or is_affordable:
            return 0, toffoli * qubits
        return (0, qubits, toffoli) if objective == "qubits" else (1, toffoli, qubits)

    return merit


def by_merit(sizings: Sequence[Sizing], objective: Objective | None) -> list[Sizing]:
    """Sort the sizings from the best to the worst, by their predicted costs."""
    merit = merit_for(objective, min((each.predicted_toffoli for each in sizings), default=0))
    return sorted(sizings, key=lambda each: merit(each.predicted_toffoli, each.predicted_qubits))
