"""One choice of stages, and its Toffolis and qubits in closed form, from the stages' prices."""

import functools
import math
import operator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from bloqs import CliqueTable, CliqueTest, CompactWalk, Preparation, Walk
from bloqs.circuits.amplification import DAMPING_BITS
from bloqs.core.counting import toffolis
from bloqs.parts.kaiser import PADDING_BITS
from tda_circuits.compiler.direct_error import NonzeroSpectrum
from tda_circuits.compiler.options import Method

if TYPE_CHECKING:
    from tda_circuits.classical.cliques.sampled_bounds import TableSource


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
    source: "TableSource | None" = None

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

    def sampling_price(self, rounds: Any = 0, is_damped: Any = False) -> Any:
        """The Toffolis of one amplified sample, for one plan or an array of them."""
        preparation, test = self.sampler.preparation, price_of(self.sampler.test)
        (draw, write, hold), per_qubit = price_of(preparation), 1 + self.lean
        one_round = 2 * draw + (2 * write if hold is None else hold) + test.reflection
        one_round += per_qubit * max(preparation.seed_size - 2, 0)
        sample = draw + write + test.flag
        sample += toffolis(preparation.finish) if preparation.finish else 0
        if self.walker.method != "shots":
            # Each reflection about zero serves two calls.
            sample += 1 + per_qubit * _sample_qubits(self.sampler) / 2
        coin = is_damped * (DAMPING_BITS - 2)
        return sample + coin + rounds * (one_round + 2 * coin)

    def walking_price(self, steps: Any, rounding: Any) -> Any:
        """The Toffolis that each call spends on the walk, for one length or an array of them."""
        walk = price_of(self.walk)
        stepping = steps / 2 * float(walk.two_steps)
        if self.walker.method == "direct":
            return (stepping + 1) / 2
        levels = np.frexp(steps // 2)[1]
        weights = 2 * (steps + levels * (np.log2(1 / rounding) - 2))
        if self.walker.method == "shots":
            return stepping + weights + 2 * np.maximum(levels - 2, 0)
        testing = walk.last_test.flag + (1 + self.lean) * walk.last_test.work / 2
        return stepping + weights + 3 * levels + testing

    def qubits_price(
        self, rounds: int, damping: int, steps: int, rounding: float, calls: list[float]
    ) -> int:
        """The peak of the qubits. `rounding` is the filter's weights', or 0 with no filter."""
        preparation, test = self.sampler.preparation, price_of(self.sampler.test)
        walk, gradient = price_of(self.walk), DAMPING_BITS
        held = _sample_qubits(self.sampler) + (damping > 0)
        borrowed = [preparation.ancillas, test.ancillas(), walk.ancillas + (not rounding)]
        if rounds:
            candidate = 0 if price_of(preparation).hold is None else preparation.ancillas
            borrowed.append(candidate + test.reflection_ancillas(1))
            borrowed.append(_reflecting(preparation.seed_size, self.lean))
        if rounding:
            bits = math.ceil(math.log2(1 / rounding)) + 2 if steps else 0
            held += (steps // 2).bit_length() + walk.ancilla_size
            gradient = max(gradient, bits)
            borrowed.append(2 * bits - 4)
        if self.walker.method == "shots":
            return held + gradient + max(borrowed)
        if rounding:
            held += walk.last_test.work + 3
            borrowed.append(walk.last_test.ancillas())
        readouts = [int(each / 2).bit_length() + 1 + PADDING_BITS for each in calls if each]
        borrowed += [_reflecting(held + 2, self.lean), 2 * max(readouts) - 3]
        return held + 1 + sum(readouts) + max(gradient, *readouts) + max(borrowed)


def _has(stage: object, trait: str) -> bool:
    """Whether a stage, or the test that a relative one wraps, is that variant."""
    return bool(getattr(getattr(stage, "outer", stage), trait, False))


price_of: Any = functools.lru_cache(256)(operator.attrgetter("price"))
"""A stage's price, worked out once however many choices hold the stage."""


@functools.lru_cache(256)
def _sample_qubits(sampler: Sampler) -> int:
    """The registers of one sample and its test, with their two flags."""
    sample = sampler.preparation
    return sample.width + sample.seed_size + sample.work_size + price_of(sampler.test).work + 2


def _reflecting(size: int, lean: bool) -> int:
    """The ancillas of a reflection about zero."""
    return 2 * -(-size // math.isqrt(size)) - 2 if lean and size > 8 else size - 2
