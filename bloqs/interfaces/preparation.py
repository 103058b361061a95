"""What every way of sampling a candidate set of vertices has in common."""

import abc
import math
from collections.abc import Mapping
from typing import NamedTuple

from qualtran.drawing import WireSymbol

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires, ancillas_of, split
from bloqs.core.combinators import Part
from bloqs.core.labels import short
from bloqs.core.sizes import Size, is_expression
from bloqs.parts.logic import Condition
from bloqs.parts.uniform import Uniform


class PreparationPrice(NamedTuple):
    """Toffolis in closed form, so that a planner need not build the gates.

    Attributes:
        draw: The Toffolis that put the seed in superposition.
        write: The Toffolis that write the seed's vertex set.
        hold: The Toffolis that compute a candidate and undo it, where that beats writing it twice.
    """

    draw: Size
    write: Size
    hold: Size | None = None


class Preparation(Stage):
    """Samples a set of k vertices in superposition. It is the base of every preparation.

    It draws a superposition of *seeds*, and then writes the vertex set that each seed stands for.
    Every k-clique comes with `ok` set and with the same probability. The seed determines the set,
    so `simplex` alone is in a mixed state, as the filter needs. To write one, give `n`, `k`,
    `seed_size`, `log_candidates`, `price`, `draw` and `write`.

    Cost:
        `price.draw + price.write` Toffolis.

    Registers:
        simplex: n qubits that start at zero. Qubit i becomes 1 if vertex i is chosen.
        seed: Starts at zero, and is left holding the random choices.
        work: Starts at zero, and keeps values that were computed from the seed. It may be absent.
        ok: A qubit that starts at zero, and becomes 1 where the sample did not fail.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Section III A.
    """

    n: Size
    k: Size

    def __attrs_post_init__(self) -> None:
        chain = [size for size in (1, self.k, self.n) if not is_expression(size)]
        if chain != sorted(chain):
            raise ValueError(f"k is {self.k}; give a clique size from 1 to n = {self.n}.")

    @property
    @abc.abstractmethod
    def seed_size(self) -> Size:
        """The qubits of `seed`."""

    @property
    def width(self) -> Size:
        """The qubits of `simplex`."""
        return self.n

    @property
    def finish(self) -> Stage | None:
        """A stage on `simplex` and `seed` that follows the amplification and the test."""
        return None

    @property
    def work_size(self) -> Size:
        """The qubits of `work`."""
        return 0

    @property
    @abc.abstractmethod
    def log_candidates(self) -> float:
        """Minus the logarithm of the probability of sampling any one clique."""

    @property
    def unevenness(self) -> float:
        """The most by which rounding moves the logarithm of a clique's probability."""
        return 0.0

    @property
    @abc.abstractmethod
    def price(self) -> PreparationPrice:
        """The Toffolis, in closed form."""

    @property
    def ancillas(self) -> Size:
        """The most that one sample or one held candidate borrows. Ours give a closed form."""
        return ancillas_of(self)

    @abc.abstractmethod
    def draw(self, c: Circuit, seed: Wires) -> None:
        """Put the seed in superposition."""

    @abc.abstractmethod
    def write(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        """Write the seed's vertex set in `simplex`, which starts at zero, by classical gates."""

    def candidate(self, c: Circuit, simplex: Wires, seed: Wires) -> tuple[Wires, Condition]:
        """The wires to test and the condition of success, for use inside `holding`.

        Only a preparation whose price has `hold` needs this.
        """
        raise NotImplementedError(f"{self} only writes its sample.")

    @property
    def shapes(self) -> Shapes:
        return {
            "simplex": (self.width,),
            "seed": (self.seed_size,),
            "work": (self.work_size,),
            "ok": (),
        }

    @property
    def wire_labels(self) -> Mapping[str, str | WireSymbol]:
        return {"simplex": f"{short(self.k)} of {short(self.n)}"}

    def build(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        c.call(Draw(self), seed=seed)
        c.call(Write(self), simplex=simplex, seed=seed, work=work, ok=ok)


class IndexedPreparation(Preparation):
    """A preparation whose seed is independent indices, each drawn evenly from its own range."""

    @property
    @abc.abstractmethod
    def uniforms(self) -> list[Uniform]:
        """The superposition for each index, in the order of the seed."""

    @property
    def seed_size(self) -> Size:
        return sum(uniform.size for uniform in self.uniforms)

    @property
    def log_candidates(self) -> float:
        """Minus the logarithm of a clique's probability, if each of its k! orders is one seed."""
        return sum(uniform.log_outcomes for uniform in self.uniforms) - math.lgamma(self.k + 1)

    @property
    def draw_price(self) -> Size:
        """The Toffolis that draw all the indices."""
        return sum(uniform.price for uniform in self.uniforms)

    def draw(self, c: Circuit, seed: Wires) -> None:
        parts = split(seed, *(uniform.size for uniform in self.uniforms))
        for uniform, part in zip(self.uniforms, parts, strict=True):
            c.call(uniform, seed=part)


class Draw(Part):
    """The quantum half of a preparation."""

    whole: Preparation
    registers = ("seed",)

    def build(self, c: Circuit, seed: Wires) -> None:
        self.whole.draw(c, seed)


class Write(Part):
    """The classical half of a preparation."""

    whole: Preparation
    registers = ("simplex", "seed", "work", "ok")

    def build(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        self.whole.write(c, simplex, seed, work, ok)
