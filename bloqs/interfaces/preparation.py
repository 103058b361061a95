"""What every way of sampling a candidate set of vertices has in common."""

import abc
import math
from typing import NamedTuple

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires, ancillas_of, split, toffolis
from bloqs.core.stage import Part
from bloqs.parts.logic import Condition
from bloqs.parts.uniform import Uniform


class PreparationPrice(NamedTuple):
    """Toffolis in closed form, so that a planner need not build the gates."""

    draw: int
    write: int
    hold: int | None = None
    """To compute a candidate and undo it, where that beats writing it twice."""


class Preparation(Stage):
    """One sample: a superposition of seeds, then the vertex set that each seed stands for.

    Every k-clique comes with `ok` set and with the same probability. The seed determines the set,
    so `simplex` alone is in a mixed state, as the filter needs.

    Registers:
        simplex: One qubit a vertex.
        seed: The random choices.
        work: Values computed from the seed and kept.
        ok: 1 where the sample did not fail.
    """

    n: int
    k: int

    def __attrs_post_init__(self) -> None:
        if not 1 <= self.k <= self.n:
            raise ValueError(f"k is {self.k}; give a clique size from 1 to n = {self.n}.")

    @property
    @abc.abstractmethod
    def seed_size(self) -> int: ...

    @property
    def width(self) -> int:
        """The qubits of `simplex`."""
        return self.n

    @property
    def finish(self) -> Stage | None:
        """A stage on `simplex` and `seed` that follows the amplification and the test."""
        return None

    @property
    def work_size(self) -> int:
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
    def price(self) -> PreparationPrice: ...

    @property
    def ancillas(self) -> int:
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

    def build(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        c.call(Draw(self), seed=seed)
        c.call(Write(self), simplex=simplex, seed=seed, work=work, ok=ok)


class IndexedPreparation(Preparation):
    """A preparation whose seed is independent indices, each drawn evenly from its own range."""

    @property
    @abc.abstractmethod
    def uniforms(self) -> list[Uniform]: ...

    @property
    def seed_size(self) -> int:
        return sum(uniform.size for uniform in self.uniforms)

    @property
    def log_candidates(self) -> float:
        """Minus the logarithm of a clique's probability, if each of its k! orders is one seed."""
        return sum(uniform.log_outcomes for uniform in self.uniforms) - math.lgamma(self.k + 1)

    @property
    def draw_price(self) -> int:
        return sum(map(toffolis, self.uniforms))

    def draw(self, c: Circuit, seed: Wires) -> None:
        parts = split(seed, *(uniform.size for uniform in self.uniforms))
        for uniform, part in zip(self.uniforms, parts, strict=True):
            c.call(uniform, seed=part)


class Draw(Part):
    """The quantum half of a preparation."""

    registers = ("seed",)


class Write(Part):
    """The classical half of a preparation."""

    registers = ("simplex", "seed", "work", "ok")
