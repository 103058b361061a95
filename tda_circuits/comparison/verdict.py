"""One sentence on who wins, which claims no more than the times show."""

from collections.abc import Mapping

from tda_circuits.comparison.result import MethodTime
from tda_circuits.output.display import duration

# A forecast within this factor of the circuit's time decides nothing.
_MARGIN = 100
_NAMES = {
    "exact": "the exact classical method",
    "lanczos": "the Lanczos method",
    "pimc": "path-integral Monte Carlo",
    "power": "power-method Monte Carlo",
}


def verdict_on(methods: Mapping[str, MethodTime], shortcut: str | None, is_used: bool) -> str:
    """Say who wins.

    `shortcut` is a clause on what makes this graph easy, and `is_used` whether the exact method
    took it.
    """
    times = {name: each.seconds for name, each in methods.items() if each.seconds is not None}
    circuit = times.pop("circuit", None)
    against = "there is no circuit to time"
    if circuit is not None:
        against = f"the circuit would take {duration(circuit)} by its model"
    if not times:
        return (
            f"There is no verdict: no classical method that was tried gave a time, and {against}."
        )

    def beats_circuit(name: str) -> bool:
        return circuit is None or times[name] <= circuit

    # A run that was measured settles the matter, whatever a forecast says.
    settled = [name for name in times if methods[name].basis == "measured" and beats_circuit(name)]
    best = min(settled or times, key=times.__getitem__)
    if "exact" in settled and times["exact"] < 1:
        best = "exact"  # It tells more than a sampled answer, and a second is no wait.
    if methods[best].basis == "measured":
        classical = f"{_NAMES[best]} took {duration(times[best])}"
    else:
        classical = f"{_NAMES[best]} would take {duration(times[best])} by extrapolation"

    if settled:
        why = shortcut if is_used else "the complex is small enough to solve outright"
        because = f", as {why}" if best == "exact" else ""
        return f"The laptop wins: {classical}{because}, while {against}."
    if circuit is None:
        return f"There is no verdict: {classical}, but {against}."
    is_close = 1 / _MARGIN < times[best] / circuit < _MARGIN
    if is_close and methods[best].basis == "extrapolated" and not shortcut:
        return f"The methods tried are too close to call: {classical}, and {against}."
    if beats_circuit(best):
        return f"The laptop probably wins: {classical}, while {against}."
    if shortcut:
        return f"This graph is only a benchmark, as {shortcut}, although {against} and {classical}."
    untimed = "" if "exact" in times else ", and the exact method gave no time"
    return (
        f"Of the methods tried, the circuit is ahead on paper: {against}, while {classical}"
        f"{untimed}; this does not show that no classical method is faster."
    )
