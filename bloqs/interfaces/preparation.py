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
    """The Toffolis of a preparation, worked out without building its gates.

    Attributes:
        draw: The Toffolis that put the seed in superposition.
        write: The Toffolis that write the seed's vertex set.
        hold: The Toffolis of `Preparation.candidate`, which holds the set on ancillas, and of
            undoing it. It is None if a round of amplification should write the set and unwrite it
            instead.
    """

    draw: Size
    write: Size
    hold: Size | None = None


class Preparation(Stage):
    """Samples a set of k vertices in superposition. It is the base of every preparation.

    It draws a superposition of *seeds*, which are its random choices, and then writes the vertex
    set that each seed stands for. Every k-clique comes with `ok` set and with the same probability.
    The seed determines the set, so `simplex` alone is in a mixed state, as the filter needs.

    To write a preparation, define `n` (the number of vertices), `k` (the size of a set),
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
        """The number of qubits in `seed`."""

    @property
    def width(self) -> Size:
        """The number of qubits in `simplex`."""
        return self.n

    @property
    def finish(self) -> Stage | None:
        """A stage to run on `simplex` and `seed` after the amplification and the test, or None."""
        return None

    @property
    def work_size(self) -> Size:
        """The number of qubits in `work`."""
        return 0

    @property
    @abc.abstractmethod
    def log_candidates(self) -> float:
        """The natural logarithm of 1/p, where p is the probability of sampling any one clique.

        If every candidate set is equally likely and no sample fails, 1/p is their number.
        """

    @property
    def unevenness(self) -> float:
        """The most by which rounding moves the logarithm of a clique's probability."""
        return 0.0

    @property
    @abc.abstractmethod
    def price(self) -> PreparationPrice:
        """The preparation's Toffolis, worked out without building its gates."""

    @property
    def ancillas(self) -> Size:
        """The most ancillas that one sample, or one call of `candidate`, borrows.

        By default it is counted from the gates of a sample. Our preparations use a formula.
        """
        return ancillas_of(self)

    @abc.abstractmethod
    def draw(self, c: Circuit, seed: Wires) -> None:
        """Write the gates that put the seed in superposition.

        Args:
            c: The circuit on which to write.
            seed: The wires of the seed, which start at zero.
        """

    @abc.abstractmethod
    def write(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        """Write the gates that turn a seed into its vertex set.

        They must be classical gates, which take each basis state to one basis state.

        Args:
            c: The circuit on which to write.
            simplex: The wires that start at zero, and are to hold the set.
            seed: The wires of the seed, which must keep their values.
            work: Wires that start at zero, and may keep values that are computed from the seed.
            ok: The wire that starts at zero, and is to become 1 where the sample did not fail.
        """

    def candidate(self, c: Circuit, simplex: Wires, seed: Wires) -> tuple[Wires, Condition]:
        """Compute the seed's vertex set on ancillas. Call it through `Circuit.holding`.

        A round of amplification uses this in place of `write`, as it is cheaper to undo. Only a
        preparation whose price has a `hold` needs it.

        Args:
            c: The circuit on which to write.
            simplex: Wires at zero, which it may use.
            seed: The wires of the seed.

        Returns:
            The wires to give to the clique test, and the value that each of some other wires has
            where the sample did not fail.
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
        """The natural logarithm of 1/p, where p is the probability of sampling any one clique.

        This takes each of the k! orders of a clique's vertices to come from one seed.
        """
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
    """The first half of a preparation, which puts the seed in superposition."""

    whole: Preparation
    registers = ("seed",)

    def build(self, c: Circuit, seed: Wires) -> None:
        self.whole.draw(c, seed)


class Write(Part):
    """The second half of a preparation, which writes the seed's vertex set by classical gates."""

    whole: Preparation
    registers = ("simplex", "seed", "work", "ok")

    def build(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        self.whole.write(c, simplex, seed, work, ok)
