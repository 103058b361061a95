"""What `simulate` returns."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from rich.console import Group, RenderableType
from rich.text import Text

from tda_circuits.classical.holes.named import MeasuredWeight
from tda_circuits.classical.holes.report import heaviest
from tda_circuits.classical.promises import BrokenPromise
from tda_circuits.keywords import public
from tda_circuits.output.display import fields, paragraphs, split_alert
from tda_circuits.output.files import save_plot
from tda_circuits.output.report import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEFAULT_MAX_MEMORY = 4 * 10**9


def _number(value: float) -> str:
    return f"{value:.0f}" if float(value).is_integer() else f"{value:.5g}"


@dataclass(frozen=True, repr=False)
class Simulation(Report):
    """One seeded run of a circuit, and the distribution that it came from.

    Attributes:
        vertices: The number of the graph's vertices.
        edges: The number of its edges.
        dim: The homology dimension.
        recipe: The recipe that was compiled.
        seed: The seed that repeats this run.
        estimate: This run's estimate of the Betti number.
        interval: The least and the largest true value that `estimate` is within tolerance of. With
            `noise` it comes from the measured bits. With a cut-off it is for a count in which the
            eigenvalues near the cut-off weigh less than 1.
        confidence: One less the failure probability that the circuit was compiled for. It is 1 if
            the answer needs no circuit, and 0 if a promise is false.
        exact: The classical answer, whatever was promised. With a cut-off, it is the number of the
            Laplacian's eigenvalues up to there.
        accepted: The least and the largest estimate that is within tolerance of the true value.
        success_probability: The probability that a run's estimate is accepted.
        counted_cliques: This run's estimate of the number of cliques. It is None unless the circuit
            counts them, and for a sum of terms.
        shortcuts: The names of the shortcuts that the simulator took.
        notes: Sentences that qualify the result.
        estimates: Every estimate that a run can give, rising. If the circuit counts the cliques,
            they are those given this run's count. For a sum of terms they are over all counts, and
            on a fine grid.
        probabilities: The probability of each of the `estimates`.
        guaranteed_range: The least and the largest true Betti number for which the guarantee holds.
            It is None with `noise` above 0, with a false promise, with no circuit, and for a sum of
            terms.
        count_range: With a cut-off, the number of eigenvalues that count in full, and the number up
            to the cut-off. Otherwise it is None.
        noise: The probability of an error after each two-qubit gate, if one was given.
        noise_only: For shots and moments, the estimate that pure noise would give.
        dropped: With `noise`, the shots that were left out, as only an error gives their parity.
        weights: For shots and moments, each clique's harmonic weight from this run's measured bits,
            the heaviest first. It is None for other methods, and if the cliques are too many.
        broken_promises: The promises that are false. If there are any, the first of the `notes`
            names them.
        provenance: What the result was made from.
    """

    recipe: str
    seed: int
    estimate: float
    interval: tuple[float, float]
    confidence: float
    exact: int
    accepted: tuple[float, float]
    success_probability: float
    counted_cliques: float | None
    shortcuts: tuple[str, ...]
    notes: tuple[str, ...]
    estimates: NDArray[np.float64] = field(repr=False, compare=False)
    probabilities: NDArray[np.float64] = field(repr=False, compare=False)
    guaranteed_range: tuple[int, int] | None = None
    count_range: tuple[int, int] | None = None
    noise: float | None = None
    noise_only: float | None = None
    dropped: int = 0
    weights: tuple[MeasuredWeight, ...] | None = field(default=None, repr=False)
    broken_promises: tuple[BrokenPromise, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `tda-circuits simulate --json` prints."""
        # The weights write themselves, as they hold the user's own objects.
        weights = None if self.weights is None else [each.to_dict() for each in self.weights]
        return Report.to_dict(replace(self, weights=None)) | {"weights": weights}

    @public()
    def plot(self, path: str | Path | None = None) -> "Figure":
        """Draw the distribution of the estimates, beside the exact value and the tolerance.

        Args:
            path: A PNG, SVG or PDF file in which to save the picture as well.

        Returns:
            The Matplotlib figure.

        Raises:
            InputError: If the picture cannot be saved at `path`.
        """
        # Imported here, as Matplotlib is slow to load.
        from tda_circuits.simulation.plot import draw

        figure = draw(self)
        if path is not None:
            save_plot(figure, Path(path))
        return figure

    @property
    def _gist(self) -> str:
        success = f"success probability {self.success_probability:.4f}"
        return f"estimate {_number(self.estimate)}, exact {self.exact}, {success}"

    def __rich__(self) -> RenderableType:
        def span(ends: tuple[float, float]) -> str:
            return " to ".join(dict.fromkeys(map(_number, ends)))

        counted = "" if self.counted_cliques is None else f"{self.counted_cliques:.5g}"
        land = "give" if self.accepted[0] == self.accepted[1] else "land in"
        covered = f"a true value of {span(ends)}" if (ends := self.guaranteed_range) else ""
        interval, exact = span(self.interval), str(self.exact)
        if self.count_range:
            interval += ", for a count in which eigenvalues near the cut-off weigh less than 1"
            exact = "{} eigenvalues count in full, of {} up to the cut-off".format(
                *self.count_range
            )
        rows = [
            ("Estimate", f"{_number(self.estimate)} (seed {self.seed})"),
            (f"{100 * self.confidence:.10g}% interval", "" if self.broken_promises else interval),
            ("Exact", exact),
            ("Success", f"{self.success_probability:.4f} of runs {land} {span(self.accepted)}"),
            ("Noise", "" if self.noise is None else f"{self.noise:g} after each two-qubit gate"),
            ("Pure noise gives", "" if self.noise_only is None else _number(self.noise_only)),
            ("Guaranteed for", covered),
            ("Counted cliques", counted),
            ("Shortcuts", ", ".join(self.shortcuts)),
        ]
        title = Text(f"Simulated run in dimension {self.dim} ({self.recipe} recipe)", style="bold")
        weights = [heaviest(self.weights)] if self.weights and self.weights[0].weight else []
        shown = fields(row for row in rows if row[1])
        first, notes = split_alert(self.notes, bool(self.broken_promises))
        return Group(*first, title, shown, *weights, *paragraphs(notes))
