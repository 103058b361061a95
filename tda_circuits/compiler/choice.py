"""One choice of stages from the menu. Sizing reads only their prices, and builds no gates."""

from dataclasses import dataclass

from bloqs import CliqueTable, CliqueTest, CompactWalk, Preparation, Walk
from tda_circuits.classical.cliques.sampled_bounds import TableSource
from tda_circuits.compiler.methods import NonzeroSpectrum
from tda_circuits.compiler.options import Method


@dataclass(frozen=True)
class Sampler:
    """A preparation with its test.

    Attributes:
        lost_share: The most of the ordered cliques that the preparation never samples.
        source: Draws a table's rows, once it is chosen.
    """

    preparation: Preparation
    test: CliqueTest
    lost_share: float = 0.0
    source: TableSource | None = None

    @property
    def table_rows(self) -> int:
        return self.preparation.length if isinstance(self.preparation, CliqueTable) else 0


@dataclass(frozen=True)
class Walker:
    """A walk with a method of estimation.

    Attributes:
        stop: The least eigenvalue to suppress, of the Laplacian that this walk has.
        spectrum: That Laplacian's nonzero eigenvalues, for direct estimation.
    """

    walk: Walk | CompactWalk
    method: Method
    stop: float
    spectrum: NonzeroSpectrum | None = None

    @property
    def weights(self) -> str:
        is_weighted = isinstance(self.walk, Walk) and _has(self.walk.dirac, "depths")
        return "degree" if is_weighted else "equal"


@dataclass(frozen=True)
class Choice:
    """One circuit's stages, not yet sized. If `lean`, its reflections about zero save ancillas."""

    sampler: Sampler
    walker: Walker
    lean: bool

    @property
    def walk(self) -> Walk | CompactWalk:
        return self.walker.walk

    @property
    def names(self) -> tuple[str, str]:
        return self.sampler.preparation.name, self.sampler.test.name

    @property
    def is_shallow(self) -> bool:
        return "catalysts" in self.walk.shapes or _has(self.walk.test, "shallow")

    @property
    def lean_parts(self) -> tuple[str, ...]:
        sampler = self.sampler
        parts = {"prepare": sampler.preparation, "test": sampler.test, "walk": self.walk.test}
        lean = tuple(name for name, part in parts.items() if _has(part, "lean"))
        return (*lean, "estimation") if self.lean else lean


def _has(stage: object, trait: str) -> bool:
    """Whether a stage, or the test that a relative one wraps, is that variant."""
    return bool(getattr(getattr(stage, "outer", stage), trait, False))
