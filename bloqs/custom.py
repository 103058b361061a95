"""A user's own Qualtran bloq as a clique test or a preparation.

Vertex i is the i-th qubit into which `simplex` splits, so in a `QAny` or `QUInt` vertex 0 is the
most significant bit.
"""

import math

from attrs import field, frozen
from qualtran import Bloq, Side
from qualtran.symbolics import is_symbolic

from bloqs.core import toffolis
from bloqs.core.circuit import GRADIENT, Circuit, Wire, Wires, split
from bloqs.core.lowered import Lowered
from bloqs.core.stage import Stage, ancillas_of
from bloqs.interfaces.cliques import CliqueTest, CliqueTestPrice
from bloqs.interfaces.preparation import Preparation, PreparationPrice
from bloqs.parts.logic import Condition


class _Custom(Stage):
    """A stage that runs a user's bloq, and takes its name."""

    bloq: Bloq

    @property
    def name(self) -> str:
        return str(Lowered(self.bloq))

    @property
    def _sizes(self) -> dict[str, int]:
        return {register.name: register.total_bits() for register in self.bloq.signature}

    def _check(self, fits: bool, wanted: str) -> None:
        """Refuse a bloq that has the wrong registers, or does not decompose into our gates."""
        name, sizes = self.name, self._sizes
        if not fits or any(register.side != Side.THRU for register in self.bloq.signature):
            raise ValueError(f"{name} has the registers {sizes}; give it {wanted}, all THRU.")
        if is_symbolic(*sizes.values()):
            raise ValueError(f"{name} has a symbolic size, and so no gates; give it numbers.")
        try:
            toffolis(Lowered(self.bloq))
        except ValueError as error:
            raise ValueError(f"{name} cannot be counted: {error}.") from error


@frozen(cache_hash=True)
class CustomTest(_Custom, CliqueTest):
    """Runs a user's bloq as the clique test.

    The bloq must flip its one-qubit `flag` where its `simplex` is a clique. It must have no other
    register, leave `simplex` as it was, and return its ancillas to zero on every input. A
    reflection runs it and its inverse.
    """

    bloq: Bloq

    def __attrs_post_init__(self) -> None:
        fits = self._sizes.keys() == {"simplex", "flag"} and self._sizes["flag"] == 1
        self._check(fits, "`simplex` and a one-qubit `flag` alone")

    @property
    def n(self) -> int:
        return self._sizes["simplex"]

    @property
    def price(self) -> CliqueTestPrice:
        gates = Lowered(self.bloq)
        return CliqueTestPrice(toffolis(gates), 0, 1, work=1, scratch=ancillas_of(gates))

    def tally(self, c: Circuit, simplex: Wires, work: Wires) -> None:
        given = {"simplex": simplex, "flag": work}
        qubits = [wire for register in self.bloq.signature for wire in given[register.name]]
        c.call(Lowered(self.bloq), qubits=qubits)

    def conditions(self, c: Circuit, simplex: Wires, work: Wires) -> Condition:
        return {work[0]: 1}


@frozen(cache_hash=True)
class CustomPreparation(_Custom, Preparation):
    """Runs your own bloq as the preparation that samples k vertices.

    From zero, the bloq puts a superposition of sets of k vertices in its register `simplex`. It may
    have a one-qubit `ok`, which it sets where the sample did not fail, and any other registers for
    garbage. All of them together are the seed. The set is copied out of it, so that it is in a
    mixed state whatever the bloq does.

    Cost:
        The Toffolis of `bloq`, and n more qubits for the copy.

    Args:
        bloq: The preparation, which must decompose into Clifford and Toffoli gates.
        k: The size of a clique.
        probability: The probability of sampling any one clique without failing, which must be the
            same for all cliques. By default it is the bloq's attribute `clique_probability`.

    Registers:
        simplex: n qubits that start at zero. Qubit i becomes 1 if vertex i is chosen.
        seed: The bloq's registers, end to end. They start at zero.
        ok: A qubit that starts at zero, and becomes 1 where the sample did not fail.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        It takes the place of the preparation of section III A.
    """

    bloq: Bloq
    k: int
    probability: float = field()
    n: int = field(init=False)

    @probability.default
    def _stated(self) -> float:
        return getattr(self.bloq, "clique_probability", math.nan)

    @n.default
    def _vertices(self) -> int:
        return self._sizes.get("simplex", 0)

    def __attrs_post_init__(self) -> None:
        sizes = self._sizes
        fits = "simplex" in sizes and GRADIENT not in sizes and sizes.get("ok", 1) == 1
        self._check(fits, f"`simplex`, at most one qubit as `ok`, and no `{GRADIENT}`")
        if not 0 < self.probability <= 1:
            raise ValueError(
                f"{self.name} must state each clique's probability, above 0 and at most 1. Give "
                "it a `clique_probability`, or pass CustomPreparation(bloq, k, probability)."
            )
        super().__attrs_post_init__()

    @property
    def seed_size(self) -> int:
        return sum(self._sizes.values())

    @property
    def log_candidates(self) -> float:
        return -math.log(self.probability)

    @property
    def price(self) -> PreparationPrice:
        return PreparationPrice(toffolis(Lowered(self.bloq)), 0)

    def registers_in(self, seed: Wires) -> dict[str, Wires]:
        """Cut the seed into the registers of `bloq`.

        Args:
            seed: The wires of `seed`.

        Returns:
            The wires of each register, under its name.
        """
        return dict(zip(self._sizes, split(seed, *self._sizes.values()), strict=True))

    def draw(self, c: Circuit, seed: Wires) -> None:
        c.call(Lowered(self.bloq), qubits=seed)

    def write(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        drawn = self.registers_in(seed)
        c.xor(drawn["simplex"], simplex)
        if "ok" in drawn:
            c.cx(*drawn["ok"], ok)
        else:
            c.x(ok)
