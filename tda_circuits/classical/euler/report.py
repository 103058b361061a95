"""The report of a prediction, which keeps what is proved apart from what is not."""

from dataclasses import dataclass

from rich.console import RenderableType

from tda_circuits.classical.euler.prediction import Prediction
from tda_circuits.graphs import Graph
from tda_circuits.output.display import duration
from tda_circuits.output.report import Report
from tda_circuits.wording import Message, Words, worded


@dataclass(frozen=True, repr=False)
class BettiPrediction(Report):
    """A prediction from the Euler characteristic, and a bound, as `predict_betti` returns them.

    Attributes:
        vertices: The number of the graph's vertices.
        edges: The number of its edges.
        dim: The homology dimension.
        method: Always "euler".
        predicted_betti: The Betti number if all the holes above dimension 0 lie in `predicted_dim`.
            It is no proof. It is None if its sampling error is too large for the tolerance.
        predicted_dim: The dimension in which the holes are expected.
        reliable: Whether the prediction is seldom out of tolerance on a graph like this. That needs
            clique counts near a random graph's, and few holes expected in other dimensions. A
            precise prediction is also reliable in dimension 0, and where there is no clique.
        betti_at_least: The Morse bound on the Betti number: this dimension's clique count, less the
            counts of the two dimensions beside it and any sampling error, and at least 0.
        confidence: The probability with which that bound holds, which is 1 for exact counts.
        euler_characteristic: The alternating sum of the clique counts.
        std_error: Its standard error, which is 0 for exact counts.
        cliques: The number of cliques of dim + 1 vertices. It is an estimate unless `samples` is 0.
        samples: The random cliques behind the counts, or 0 if they are exact.
        notes: What reading the input dropped or assumed, and what the prediction is worth.
        provenance: The version, the input and the options that the result was made from.
    """

    method: str
    predicted_betti: int | None
    predicted_dim: int
    reliable: bool
    betti_at_least: int
    confidence: float
    euler_characteristic: int
    std_error: float
    cliques: int
    samples: int
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls, graph: Graph, dim: int, found: Prediction, seconds_to_go: float, failure: float
    ) -> "BettiPrediction":
        """Report a prediction, which `seconds_to_go` of further sampling would make precise."""
        census = found.census
        return cls(
            graph.n_vertices,
            graph.n_edges,
            dim,
            method="euler",
            predicted_betti=found.betti if found.is_precise else None,
            predicted_dim=found.home,
            reliable=found.is_precise and not found.objection,
            betti_at_least=found.at_least,
            confidence=1 - failure / 2 if census.samples else 1,
            euler_characteristic=round(census.euler),
            std_error=census.euler_error,
            cliques=round(census.cliques(dim)),
            samples=census.samples,
            notes=tuple(map(worded, [*graph.notes, _worth(found, dim, seconds_to_go)])),
        )

    def _shown(self, count: int) -> str:
        return f"about {count:.4g}" if self.samples else f"{count}"

    @property
    def _gist(self) -> str:
        if self.predicted_betti is None:
            return f"at least {self.betti_at_least}"
        return f"predicted to be {self._shown(self.predicted_betti)}"

    def __rich__(self) -> RenderableType:
        predicted, euler = "not settled", f"{self.euler_characteristic}"
        if self.predicted_betti is not None:
            worth = "reliable, but no proof" if self.reliable else "not reliable"
            predicted = f"{self._shown(self.predicted_betti)} ({worth})"
        bound = f"{self.betti_at_least} (proved)"
        if self.samples:
            euler = f"{self.euler_characteristic:.4g} ± {self.std_error:.2g}"
            bound = f"{self.betti_at_least} ({100 * self.confidence:.12g}% confidence)"
        rows = {
            "cliques": self._shown(self.cliques),
            "Euler characteristic": euler,
            "predicted betti": predicted,
            "betti at least": bound,
        }
        if self.samples:
            rows["random cliques"] = f"{self.samples}"
        return self._as_lines(rows, self.notes)


def _worth(found: Prediction, dim: int, seconds_to_go: float) -> Words:
    """Write the note that says how far the prediction can be relied on."""
    if not found.tolerance and not found.is_precise:
        return Message(
            "No sample reached dimension {dim}, so a tolerance that is a share of its cliques "
            "allows no error. Lower {--dim}.",
            dim=dim,
        )
    if not found.is_precise:
        return Message(
            "The sampling error is too large for the tolerance. Meeting it would take about {time} "
            "more. Loosen the tolerance, or raise {--max-seconds}.",
            time=duration(seconds_to_go),
        )
    if found.is_certain:
        return "The dimension has no cliques." if dim else "The prediction counts the components."
    assumption = f"The prediction takes every hole to lie in dimension {found.home}"
    if found.objection:
        return f"{assumption}. Do not rely on it here, as {found.objection}."
    return f"{assumption}, as nearly all do in a random graph with these clique counts."
