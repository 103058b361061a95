"""Says who wins a comparison, in words that claim no more than the times show."""

from collections.abc import Mapping

from tda_circuits.comparison.result import MethodTime
from tda_circuits.output.display import duration

# A forecast within this factor of the circuit's time decides nothing.
_MARGIN = 100
# The methods whose answers come with a guarantee.
_NAMES = {
    "exact": "the exact classical method",
    "lanczos": "the Lanczos method",
    "pimc": "path-integral Monte Carlo",
    "power": "power-method Monte Carlo",
}


def verdict_on(methods: Mapping[str, MethodTime], shortcut: str | None, is_used: bool) -> str:
    """Say who wins, and whether the Cliffords would decide the circuit's time.

    `shortcut` is a clause on what makes this graph easy, and `is_used` whether the exact method
    took it.
    """
    sentences = [_winner(methods, shortcut, is_used)]
    if methods["circuit"].cliffords_decide:
        sentences.append(
            "The Cliffords would decide the time by active volume, and the Toffoli model does not "
            "charge for them."
        )
    return " ".join(sentences)


def verdict_without_guarantee(methods: Mapping[str, MethodTime]) -> str:
    """Say what a false promise leaves of the comparison. The exact method takes no promise."""
    exact = methods["exact"]
    took = "" if exact.seconds is None else f" With no promise, {_took(_NAMES['exact'], exact)}."
    return f"There is no verdict: a promise is false, so the circuit has no guarantee.{took}"


def _winner(methods: Mapping[str, MethodTime], shortcut: str | None, is_used: bool) -> str:
    times = {name: s for name in _NAMES if (s := methods[name].seconds) is not None}
    circuit, euler = methods["circuit"], methods["euler"]
    models = [each for each in (circuit.seconds, circuit.active_volume_seconds) if each is not None]
    against = "there is no circuit to time"
    if models:
        against = (
            f"the circuit would take {duration(models[0])} by its Toffolis or "
            f"{duration(models[-1])} by its active volume"
        )

    def beats_circuit(name: str) -> bool:
        return all(times[name] <= each for each in models)

    # A run that was measured settles the matter, whatever a forecast says.
    settled = [name for name in times if methods[name].basis == "measured" and beats_circuit(name)]
    best = min(settled or times, key=times.__getitem__, default="")
    if "exact" in settled and times["exact"] < 1:
        best = "exact"  # It tells more than a sampled answer, and a second is no wait.
    classical = "no classical method with a guarantee gave a time"
    if best:
        classical = _took(_NAMES[best], methods[best])

    if settled:
        why = shortcut if is_used else "the complex is small enough to solve outright"
        because = f", as {why}" if best == "exact" else ""
        also = " The answer can also be predicted." if _predicts_in_time(euler, models) else ""
        return f"The laptop wins: {classical}{because}, while {against}.{also}"
    if _predicts_in_time(euler, models):
        return (
            "The answer can be predicted, so this task shows no advantage: "
            f"{_took('the Euler characteristic', euler)}, although it proves nothing. "
            f"By comparison, {classical}, and {against}."
        )
    if not best:
        return f"There is no verdict: {classical}, and {against}."
    if not models:
        return f"There is no verdict: {classical}, but {against}."
    margin = _MARGIN if methods[best].basis == "extrapolated" and not shortcut else 1
    if times[best] * margin <= min(models):
        return f"The laptop probably wins: {classical}, while {against}."
    if shortcut:
        return f"This graph is only a benchmark, as {shortcut}, although {against} and {classical}."
    if times[best] < margin * max(models):
        if times[best] >= margin * min(models):
            return (
                f"The circuit leads under only one model of its time: {against}, and {classical}."
            )
        return f"The methods tried are too close to call: {classical}, and {against}."
    untimed = "" if "exact" in times else ", and the exact method gave no time"
    return (
        f"Of the methods tried, the circuit is ahead on paper: {against}, while {classical}"
        f"{untimed}; this does not show that no classical method is faster."
    )


def _predicts_in_time(euler: MethodTime, models: list[float]) -> bool:
    """Say whether the Euler characteristic gives a reliable prediction soon enough to count.

    It does if it finished, or if it would not be far slower than the circuit's times, `models`.
    """
    if not euler.reliable or euler.seconds is None:
        return False
    return euler.basis == "measured" or euler.seconds < _MARGIN * max(models, default=0)


def _took(name: str, method: MethodTime) -> str:
    assert method.seconds is not None
    if method.basis == "measured":
        return f"{name} took {duration(method.seconds)}"
    return f"{name} would take {duration(method.seconds)} by extrapolation"
