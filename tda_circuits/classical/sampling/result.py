"""What a Monte Carlo method finds, and its report."""

from dataclasses import asdict, dataclass, field
from typing import Any

from rich.console import Group, RenderableType

from tda_circuits.classical.promises import BrokenPromise, words_on
from tda_circuits.output.display import alert
from tda_circuits.output.report import Report
from tda_circuits.wording import worded

# Below this average sign, cancellation is what makes an estimate noisy.
SEVERE_SIGN = 0.5
UPPER_ESTIMATE = (
    "The Betti number may be far lower: an eigenvalue below the fitted gap passes for a hole. "
    "For an error bar, promise a --gap; or use --method exact."
)


@dataclass(frozen=True)
class SampledBetti:
    """A Monte Carlo estimate of a Betti number, as `sample_betti` returns it.

    Δ is the Laplacian. Errors and biases are numbers of holes, like the Betti number itself.

    Attributes:
        method: "pimc" or "power".
        cliques: The estimated number of cliques on dim + 1 vertices.
        cliques_std_error: The standard error of `cliques`.
        betti: The estimate, which is `trace`, or 0 if that is negative. It is None if noise and
            bias leave it meaningless.
        trace: An unbiased estimate of the trace of exp(-tΔ) in Trotter steps, or of (I - Δ/λ)^z.
        std_error: The standard error of `trace`, that of the clique count included.
        upper_bound: An upper bound on the Betti number at three standard errors, whatever the gap.
        cutoff_bias: How far the finite `time` or `power` can lift the trace, given `gap`.
        trotter_bias: How far the Trotter steps can move the trace.
        gap: The lower bound on the Laplacian's gap: promised, or else fitted and not proven. It is
            None if `cutoff` is set.
        gap_promised: Whether `gap` is the caller's promise.
        cancelled: Whether `trace` comes from the fallback that cancels paths as they go.
        average_sign: The mean sign of the closed paths, by weight, without that fallback. None if
            no path closed.
        samples: The number of half paths behind `trace`. Two that meet make one closed path. Pilot
            runs are not counted.
        samples_needed: The samples for an error of 5%, bias included, at 95% confidence, again
            without that fallback.
        samples_needed_extrapolated: Whether that needs longer paths than any that were measured.
        time: The t of exp(-tΔ), for "pimc".
        trotter_steps: The Trotter steps in `time`, for "pimc".
        power: The z of (I - Δ/λ)^z, for "power".
        norm_bound: The λ of (I - Δ/λ)^z, a bound on the Laplacian's largest eigenvalue.
        is_upper_estimate: Whether `betti` rests on a fitted gap. The Betti number may then be
            lower by any amount, and `std_error` says only how far it may be higher.
        cutoff: The cut-off, if one was given. Nonzero eigenvalues below it partly count in `betti`,
            and `cutoff_bias` bounds what the others add.
        broken_promises: The promise of a gap, if it is known to be false. `betti` is then an upper
            estimate.
    """

    method: str
    cliques: int = 0
    cliques_std_error: float = 0.0
    betti: float | None = 0.0
    trace: float = 0.0
    std_error: float = 0.0
    upper_bound: float = 0.0
    cutoff_bias: float = 0.0
    trotter_bias: float = 0.0
    gap: float | None = None
    gap_promised: bool = False
    cancelled: bool = False
    average_sign: float | None = None
    samples: int = 0
    samples_needed: float | None = None
    samples_needed_extrapolated: bool = False
    time: float | None = None
    trotter_steps: int | None = None
    power: int | None = None
    norm_bound: int | None = None
    is_upper_estimate: bool = False
    cutoff: float | None = None
    broken_promises: tuple[BrokenPromise, ...] = ()


@dataclass(frozen=True, repr=False)
class SampledReport(Report):
    """A `SampledBetti` as `tda-circuits betti` prints it.

    Only that command shows this report, so its notes name flags and not Python arguments.

    Attributes:
        result: What the method found.
        length_is_fixed: Whether the user chose the time or the power.
    """

    result: SampledBetti = field(repr=False)
    length_is_fixed: bool = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | asdict(self.result)

    @property
    def _gist(self) -> str:
        return _describe(self.result, self.length_is_fixed)["betti"]

    def __rich__(self) -> RenderableType:
        result, note = self.result, None
        if broken := result.broken_promises:
            first = alert(worded(words_on(broken, "The Betti number may be far lower than this.")))
            return Group(first, self._as_lines(_describe(result, self.length_is_fixed), []))
        if result.betti is None:
            note = _explain_failure(result, self.length_is_fixed)
        elif result.is_upper_estimate:
            note = UPPER_ESTIMATE
        elif result.cutoff:
            note = (
                "Within its errors, the estimate lies between the Betti number and the number of "
                f"eigenvalues up to {result.cutoff:g}."
            )
        return self._as_lines(_describe(result, self.length_is_fixed), [note])


def _describe(result: SampledBetti, length_is_fixed: bool) -> dict[str, str]:
    if result.cliques == 0:
        return {"cliques": "0", "betti": "0"}
    rows = {"cliques": f"{result.cliques}"}
    if result.cliques_std_error:
        rows["cliques"] = _with_error(result.cliques, result.cliques_std_error)
    if result.betti is None:
        rows["betti"] = f"not resolved; at most {_rounded(result.upper_bound)}"
    elif result.is_upper_estimate:
        rows["betti"] = f"about {_rounded(result.betti)} or less (an upper estimate)"
    else:
        rows["betti"] = _with_error(result.betti, result.std_error)

    if result.method == "pimc":
        operator = f"exp(-{result.time:.4g} Δ) in {result.trotter_steps} Trotter steps"
    else:
        operator = f"(I - Δ/{result.norm_bound})^{result.power}"
    rows["trace"] = f"{_with_error(result.trace, result.std_error)} for {operator}"
    source = "promised" if result.gap_promised else "fitted, not proven"
    source += ", and false" if result.broken_promises else ""
    rows["cutoff bias"] = f"at most +{result.cutoff_bias:.2g} " + (
        f"from the eigenvalues above {result.cutoff:g}"
        if result.cutoff
        else f"if the gap is at least {result.gap:.3g} ({source})"
    )
    if result.method == "pimc":
        rows["Trotter bias"] = f"at most {result.trotter_bias:.2g}"
    rows["samples"] = f"{result.samples}"
    without = ""
    if result.cancelled:
        rows["samples"] += ", cancelled as they go, which works only with few cliques"
        without = " without cancelling"
    sign = result.average_sign
    rows["average sign"] = "unknown: no path closed" if sign is None else f"{sign:.2g}{without}"
    if result.samples_needed is not None:
        basis = "extrapolated" if result.samples_needed_extrapolated else "measured"
        if length_is_fixed and not result.samples_needed_extrapolated:
            basis += "; a shorter path may need fewer"
        rows["for 5% error"] = f"about {result.samples_needed:.1e} samples{without} ({basis})"
    return rows


def _explain_failure(result: SampledBetti, length_is_fixed: bool) -> str:
    length_flag = "--time" if result.method == "pimc" else "--power"
    if result.trotter_bias > max(result.cutoff_bias, 2 * result.std_error):
        return "The Trotter steps are too coarse. Raise --trotter-steps, or leave it out."
    if length_is_fixed and result.cutoff_bias > 2 * result.std_error:
        return f"The trace may still be falling. Raise {length_flag}, or leave it out."
    if result.average_sign is None or result.average_sign < SEVERE_SIGN:
        cause = "The sign problem swamps the signal"
    else:
        cause = "Noise swamps the signal"
    if length_is_fixed:
        return f"{cause}. Lower {length_flag}, raise --samples, or use --method exact."
    return f"{cause} before the trace levels off. Raise --samples, or use --method exact."


def _rounded(value: float) -> str:
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"


def _with_error(value: float, std_error: float) -> str:
    error = f"{std_error:.0f}" if 10 <= std_error < 1e5 else f"{std_error:.2g}"
    return f"{_rounded(value)} ± {error}"
