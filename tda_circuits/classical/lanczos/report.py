"""The report of `betti --method lanczos`."""

from dataclasses import dataclass

from rich.console import RenderableType

from tda_circuits.output.report import Report


@dataclass(frozen=True, repr=False)
class BettiBounds(Report):
    """Two bounds, each of which holds with probability `confidence`.

    Attributes:
        betti: A number within tolerance of both, or None if they are too far apart.
        betti_at_most: An upper bound on the Betti number, whatever the gap.
        count_at_least: A lower bound on the count of eigenvalues below `cutoff`, or below `gap`.
        listed: Whether the cliques were listed. If not, they were drawn, and `cliques` is sampled.
        samples: The random vectors, or the random cliques, behind the last bounds.
    """

    method: str
    betti: float | None
    betti_at_most: int
    count_at_least: int
    confidence: float
    gap: float | None
    cutoff: float | None
    cliques: int
    listed: bool
    steps: int
    samples: int
    notes: tuple[str, ...]

    @property
    def _gist(self) -> str:
        return f"at most {self.betti_at_most}" if self.betti is None else f"{self.betti:.7g}"

    def __rich__(self) -> RenderableType:
        sure = f"({100 * self.confidence:.12g}% confidence)"
        count = f"{self.count_at_least} eigenvalues below {self.gap or self.cutoff:g} {sure}"
        rows = {
            "cliques": f"{self.cliques}" if self.listed else f"about {self.cliques:.3g}",
            "betti": "not settled" if self.betti is None else self._gist,
            "betti at most": f"{self.betti_at_most} {sure}",
            "count at least": count,
            "Lanczos steps": f"{self.steps}",
            "random vectors" if self.listed else "random cliques": f"{self.samples}",
        }
        return self._as_lines(rows, self.notes)
