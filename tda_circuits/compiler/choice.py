"""One choice of stages from the menu, and its prices."""

import functools
from dataclasses import dataclass

from bloqs.cliques.base import CliqueTest, CliqueTestPrice
from bloqs.preparation.base import Preparation
from bloqs.preparation.clique_table import CliqueTable
from bloqs.walk.step import CompactWalk, Walk, WalkPrice
from tda_circuits.classical.cliques.random_table import TableSource
from tda_circuits.compiler.methods.direct import NonzeroSpectrum
from tda_circuits.compiler.options import Method


@dataclass(frozen=True)
class Quote:
    """All that sizing knows of a choice of stages. It takes no graph and no gates.

    Attributes:
        lean: Whether the reflections about zero save ancillas.
        stop: The least eigenvalue to suppress, of the Laplacian that this walk has.
        spectrum: That Laplacian's nonzero eigenvalues, for direct estimation.
        lost_share: The most of the ordered cliques that the preparation never samples.
    """

    preparation: Preparation
    test: CliqueTestPrice
    walk: WalkPrice
    lean: bool
    method: Method
    stop: float
    spectrum: NonzeroSpectrum | None = None
    lost_share: float = 0.0

    @property
    def table_rows(self) -> int:
        return self.preparation.length if isinstance(self.preparation, CliqueTable) else 0


@dataclass(frozen=True)
class Sampler:
    """A preparation with its test. A table is drawn from `source` only once it is chosen."""

    preparation: Preparation
    test: CliqueTest
    lost_share: float = 0.0
    source: TableSource | None = None

    @functools.cached_property
    def test_price(self) -> CliqueTestPrice:
        return self.test.price


@dataclass(frozen=True)
class Walker:
    """A walk with the method of estimation that would use it. See `Quote` for the last two."""

    walk: Walk | CompactWalk
    method: Method
    stop: float
    spectrum: NonzeroSpectrum | None = None

    @functools.cached_property
    def price(self) -> WalkPrice:
        return self.walk.price

    @property
    def weights(self) -> str:
        is_weighted = isinstance(self.walk, Walk) and _has(self.walk.dirac, "depths")
        return "degree" if is_weighted else "equal"


@dataclass(frozen=True)
class Choice:
    """One circuit's stages, not yet sized."""

    sampler: Sampler
    walker: Walker
    lean: bool

    @property
    def preparation(self) -> Preparation:
        return self.sampler.preparation

    @property
    def test(self) -> CliqueTest:
        return self.sampler.test

    @property
    def walk(self) -> Walk | CompactWalk:
        return self.walker.walk

    @property
    def quote(self) -> Quote:
        sampler, walker = self.sampler, self.walker
        prices = sampler.preparation, sampler.test_price, walker.price
        method = walker.method, walker.stop, walker.spectrum
        return Quote(*prices, self.lean, *method, sampler.lost_share)

    @property
    def names(self) -> tuple[str, str]:
        return self.preparation.name, self.test.name

    @property
    def encoding(self) -> str:
        return self.walk.name

    @property
    def is_shallow(self) -> bool:
        return "catalysts" in self.walk.shapes or _has(self.walk.test, "shallow")

    @property
    def lean_parts(self) -> tuple[str, ...]:
        parts = {"prepare": self.preparation, "test": self.test, "walk": self.walk.test}
        lean = tuple(name for name, part in parts.items() if _has(part, "lean"))
        return (*lean, "estimation") if self.lean else lean


def _has(stage: object, trait: str) -> bool:
    """Whether a stage, or the test that a relative one wraps, is that variant."""
    return bool(getattr(getattr(stage, "outer", stage), trait, False))
