"""One choice of stages, not yet sized: a preparation and its test, a walk, and a method."""

import functools
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from bloqs import CliqueTable, CliqueTest, CompactWalk, Preparation, Walk
from tda_circuits.compiler.methods.base import EstimationMethod
from tda_circuits.compiler.prices import Prices

if TYPE_CHECKING:
    from tda_circuits.classical.cliques.sampled_bounds import TableSource


@dataclass(frozen=True)
class Sampler:
    """A preparation with its test.

    Attributes:
        preparation: Draws one candidate. If it is a table, its rows are not yet drawn.
        test: Tells whether the candidate is a clique of the complex.
        lost_share: The largest share of the ordered cliques that the preparation never samples.
        source: Draws a table's rows, once it is chosen.
    """

    preparation: Preparation
    test: CliqueTest
    lost_share: float = 0.0
    source: "TableSource | None" = None

    @property
    def table_rows(self) -> int:
        """The rows of the table of cliques, or 0 if the preparation reads none."""
        return self.preparation.length if isinstance(self.preparation, CliqueTable) else 0

    @property
    def table_seconds(self) -> float:
        """The time that drawing the table's rows took, or 0 if there is no table."""
        return _drawn_table(self.source, self.table_rows)[1] if self.table_rows else 0.0

    def filled(self) -> Preparation:
        """Give the preparation to build, with any table's rows drawn."""
        if isinstance(self.preparation, CliqueTable):
            return self.preparation.filled(_drawn_table(self.source, self.table_rows)[0])
        return self.preparation


@functools.lru_cache(2)
def _drawn_table(source: "TableSource", rows: int) -> tuple[NDArray[np.integer], float]:
    """Draw a table's rows, and return them with the seconds that they took."""
    return source.draw(rows)


@dataclass(frozen=True)
class NonzeroSpectrum:
    """What is known of a Laplacian's nonzero eigenvalues.

    Attributes:
        gap: A lower bound on the least of them.
        top: An upper bound on the largest.
        harmonic_mean: A lower bound on their harmonic mean.
        bins: A histogram of them, if they were counted: each range's two ends and its count.
    """

    gap: float
    top: float
    harmonic_mean: float
    bins: tuple[tuple[float, float, float], ...] = ()


@dataclass(frozen=True)
class Walker:
    """A walk with a method of estimation.

    Attributes:
        walk: One step of the qubitized walk.
        method: The method that would use it.
        stop: The least eigenvalue to suppress, of the Laplacian that this walk has.
        spectrum: That Laplacian's nonzero eigenvalues, if the method uses them.
    """

    walk: Walk | CompactWalk
    method: EstimationMethod[Any]
    stop: float
    spectrum: NonzeroSpectrum | None = None

    @property
    def weights(self) -> str:
        """How the Dirac operator weighs the vertices: "equal", or by "degree"."""
        is_weighted = isinstance(self.walk, Walk) and _has(self.walk.dirac, "depths")
        return "degree" if is_weighted else "equal"


@dataclass(frozen=True)
class Choice:
    """One circuit's stages, not yet sized.

    Attributes:
        sampler: The preparation and its test.
        walker: The walk and the method of estimation.
        lean: Whether the reflections about zero save ancillas, at twice the Toffolis.
    """

    sampler: Sampler
    walker: Walker
    lean: bool

    @property
    def walk(self) -> Walk | CompactWalk:
        """One step of the walk."""
        return self.walker.walk

    @property
    def method(self) -> EstimationMethod[Any]:
        """The method of estimation, which prices, sizes and builds this choice."""
        return self.walker.method

    @property
    def is_possible(self) -> bool:
        """Whether the method can budget for this sampler's errors."""
        return self.method.takes_tables or not self.sampler.table_rows

    @property
    def names(self) -> tuple[str, str]:
        """The names of the preparation and of its test."""
        return self.sampler.preparation.name, self.sampler.test.name

    @property
    def is_shallow(self) -> bool:
        """Whether the walk spends qubits to lower its Toffoli depth."""
        return "catalysts" in self.walk.shapes or _has(self.walk.test, "shallow")

    @property
    def lean_parts(self) -> tuple[str, ...]:
        """The names of the stages that spend Toffolis to save ancillas."""
        sampler = self.sampler
        parts = {"prepare": sampler.preparation, "test": sampler.test, "walk": self.walk.test}
        lean = tuple(name for name, part in parts.items() if _has(part, "lean"))
        return (*lean, "estimation") if self.lean else lean

    @functools.cached_property
    def prices(self) -> Prices:
        """The Toffolis and qubits of its parts, in closed form."""
        return Prices(self.sampler.preparation, self.sampler.test, self.walk, self.lean)


def _has(stage: object, trait: str) -> bool:
    """Say whether a stage has this trait, such as "lean". A `RelativeTest` has its outer test's."""
    return bool(getattr(getattr(stage, "outer", stage), trait, False))
