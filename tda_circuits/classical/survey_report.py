"""The report of `betti --method exact`."""

from dataclasses import dataclass, field
from typing import Any

from rich.console import RenderableType
from rich.text import Text

from tda_circuits.classical.survey import Dimension
from tda_circuits.output.report import Report


@dataclass(frozen=True, repr=False)
class SurveyReport(Report):
    """Exact Betti numbers, one row a dimension, of which `dim` is the last.

    Attributes:
        complete: Whether the rows are all that have cliques; None if one dimension was asked for.
    """

    notes: list[str]
    join_factors: int
    primes: list[int]
    gap_certified: bool = field(repr=False)
    rows: list[Dimension] = field(repr=False)
    with_gap: bool = field(repr=False)
    complete: bool | None = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        report = super().to_dict()
        for key in ("dim", "cliques", "betti", "laplacian_gap")[: 4 if self.with_gap else 3]:
            values = [getattr(row, key) for row in self.rows]
            report[key] = values[0] if self.complete is None else values
        if self.complete is not None:
            report["complete"] = self.complete
        if self.with_gap:
            report["gap_certified"] = self.gap_certified
        return report

    @property
    def _gist(self) -> str:
        return ", ".join(f"{row.betti} in dim {row.dim}" for row in self.rows)

    def __rich__(self) -> RenderableType:
        summary = f"{self.vertices} vertices, {self.edges} edges"
        if self.join_factors > 1:
            summary += f"; a join of {self.join_factors} graphs, solved by the Künneth formula"
        table = [["dim", "cliques", "betti", "Laplacian gap"]]
        for row in self.rows:
            gap = "none" if row.laplacian_gap is None else f"{row.laplacian_gap:.7g}"
            table.append([str(row.dim), str(row.cliques), str(row.betti), gap])
        if not self.with_gap:
            table = [cells[:-1] for cells in table]
        # Padded by hand: a Rich table would cut long counts to fit the terminal.
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ("  ".join(map(str.rjust, cells, widths)) for cells in table)
        return Text("\n".join([summary, *lines]))
