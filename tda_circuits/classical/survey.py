"""The exact facts of one graph in several dimensions, and their report."""

from dataclasses import dataclass, field
from typing import Any

from rich.text import Text

from tda_circuits.classical.complexes import decompose
from tda_circuits.classical.facts import clique_size, join_factors, ordinary_betti, rounded_gap
from tda_circuits.classical.homology.assurance import Assurance
from tda_circuits.classical.persistence.nested_homology import Persistence
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.nested import Nested
from tda_circuits.output.report import Report


@dataclass(frozen=True)
class Dimension:
    """The exact facts of one dimension.

    Attributes:
        dim: The homology dimension.
        cliques: The number of cliques of dim + 1 vertices.
        betti: The ordinary Betti number, or the persistent one if there is a later graph.
        laplacian_gap: The least nonzero eigenvalue; None if there is none, or it was not asked for.
    """

    dim: int
    cliques: int
    betti: int
    laplacian_gap: float | None


class Survey:
    """Finds the facts of one graph in any dimension, and keeps the work that they share.

    Given a `later` graph, the Betti numbers are persistent: they count the holes that last.
    """

    def __init__(self, graph: Graph, limits: Limits, later: Graph | None = None) -> None:
        self.assurance, self._limits = Assurance(graph), limits
        self._pair = Nested.of(graph, later) if later else Nested.alone(graph)
        self._whole = decompose(graph, limits, self.assurance)
        self.join_factors = 1 if self._pair.grows else join_factors(self._whole)

    def has_cliques(self, dim: int) -> bool:
        return self._whole.cliques(clique_size(dim)) > 0

    def betti(self, dim: int) -> int:
        """Compute the ordinary Betti number, or the persistent one if there is a later graph."""
        size = clique_size(dim)
        if not self._pair.grows:
            return ordinary_betti(self._whole, size)
        persistence = Persistence(self._pair, dim, self._limits)
        betti = persistence.betti(dim)
        self.assurance.primes_used |= persistence.assurance.primes_used
        return betti

    def dimension(self, dim: int, with_gap: bool) -> Dimension:
        """Compute the clique count, the Betti number and, if it is wanted, the gap."""
        size = clique_size(dim)
        if not self.has_cliques(dim):
            return Dimension(dim, 0, 0, None)
        betti = self.betti(dim)
        gap = rounded_gap(self._whole.gap(size)) if with_gap else None
        return Dimension(dim, self._whole.cliques(size), betti, gap)


@dataclass(frozen=True, repr=False)
class SurveyReport(Report):
    """Exact Betti numbers, as `tda-circuits betti` prints them.

    Attributes:
        rows: One for each dimension.
        facts: The other JSON keys, with their values.
    """

    rows: list[Dimension] = field(repr=False)
    facts: dict[str, Any] = field(repr=False)

    @property
    def _columns(self) -> list[str]:
        gap = ["laplacian_gap"] if "gap_certified" in self.facts else []
        return ["dim", "cliques", "betti", *gap]

    def to_dict(self) -> dict[str, Any]:
        columns = {key: [getattr(row, key) for row in self.rows] for key in self._columns}
        if "complete" not in self.facts:
            columns = {key: value for key, [value] in columns.items()}
        return super().to_dict() | columns | self.facts

    @property
    def _gist(self) -> str:
        return ", ".join(f"{row.betti} in dim {row.dim}" for row in self.rows)

    def __rich__(self) -> Text:
        summary = f"{self.vertices} vertices, {self.edges} edges"
        if (factors := self.facts["join_factors"]) > 1:
            summary += f"; a join of {factors} graphs, solved by the Künneth formula"
        table = [["dim", "cliques", "betti", "Laplacian gap"]]
        for row in self.rows:
            gap = "none" if row.laplacian_gap is None else f"{row.laplacian_gap:.7g}"
            table.append([str(row.dim), str(row.cliques), str(row.betti), gap])
        # Padded by hand: a Rich table would cut long counts to fit the terminal.
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ("  ".join(map(str.rjust, cells, widths[: len(self._columns)])) for cells in table)
        return Text("\n".join([summary, *lines]))
