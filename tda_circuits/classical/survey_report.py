"""The report of `betti --method exact`."""

from dataclasses import dataclass, field
from typing import Any

from rich.text import Text

from tda_circuits.classical.survey import Dimension
from tda_circuits.output.report import Report


@dataclass(frozen=True, repr=False)
class SurveyReport(Report):
    """Exact Betti numbers, one row a dimension. `facts` are the other JSON keys."""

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
