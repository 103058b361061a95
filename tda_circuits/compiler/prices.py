"""Prices the parts of a choice. A price is Toffolis or qubits by a formula, with no gate built."""

import functools
import math
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from bloqs import CliqueTest, CompactWalk, Preparation, Walk
from bloqs.circuits.amplification import DAMPING_BITS
from bloqs.core.counting import toffolis
from bloqs.parts.kaiser import PADDING_BITS
from tda_circuits.compiler.budget import Numbers

_Price_co = TypeVar("_Price_co", covariant=True)


class _Priced(Hashable, Protocol[_Price_co]):
    @property
    def price(self) -> _Price_co: ...


def price_of(stage: _Priced[_Price_co]) -> _Price_co:
    """Give a stage's price, which is worked out once however many choices hold the stage."""
    return _remembered_price(stage)


@functools.lru_cache(256)
def _remembered_price(stage: _Priced[Any]) -> Any:
    return stage.price


class Qubits(NamedTuple):
    """The qubits of a circuit, by how long they are kept.

    Attributes:
        held: The registers, which are kept to the end.
        gradient: The bits of the finest rotation, which the phase gradient must hold.
        borrowed: The most ancillas that any one part borrows.
    """

    held: int
    gradient: int
    borrowed: int

    def beside(self, held: int = 0, gradient: int = 0, borrowed: int = 0) -> "Qubits":
        """Add a part, which shares the gradient and the ancillas but has its own registers."""
        return Qubits(self.held + held, max(self.gradient, gradient), max(self.borrowed, borrowed))

    @property
    def peak(self) -> int:
        """The most qubits in use at once."""
        return self.held + self.gradient + self.borrowed


class Prices:
    """The prices of one choice's parts, from which a method works out the price of a whole run.

    An argument of the type `Numbers` is one plan's number, or an array with one for each of many.

    Attributes:
        walk: The price of the walk.
        sample: The Toffolis of one sample and its test.
        grover_call: The Toffolis of that sample as one call of amplitude estimation, which adds its
            half of the Grover step's reflections.
    """

    def __init__(
        self, preparation: Preparation, test: CliqueTest, walk: Walk | CompactWalk, lean: bool
    ) -> None:
        self._preparation, self._test, self._lean = preparation, price_of(test), lean
        self.walk = price_of(walk)
        (draw, write, self._hold), per_qubit = price_of(preparation), 1 + lean
        registers, finish = _registers_and_finish(preparation)
        # The sample and its test each have a flag.
        self._registers = registers + self._test.work + 2
        self.sample = draw + write + self._test.flag + finish
        # Each reflection about zero serves two calls.
        self.grover_call = self.sample + 1 + per_qubit * self._registers / 2
        self._round = 2 * draw + (2 * write if self._hold is None else self._hold)
        self._round += self._test.reflection + per_qubit * max(preparation.seed_size - 2, 0)

    def amplified(self, first: float, rounds: Numbers, is_damped: Numbers) -> Numbers:
        """Add the Toffolis of the damping coin and of the rounds to those of the `first` sample."""
        coin = is_damped * (DAMPING_BITS - 2)
        return first + coin + rounds * (self._round + 2 * coin)

    def stepping(self, steps: Numbers) -> Numbers:
        """Price the Toffolis of so many steps of the walk."""
        return steps / 2 * float(self.walk.two_steps)

    @staticmethod
    def levels(steps: Numbers) -> Numbers:
        """Count the bits of the register that selects a filter's power of the walk."""
        return np.frexp(steps // 2)[1]

    def filter(self, steps: Numbers, rounding: Numbers) -> Numbers:
        """Price the Toffolis of a filter's steps, and of making and unmaking its weights."""
        weights = 2 * (steps + self.levels(steps) * (np.log2(1 / rounding) - 2))
        return self.stepping(steps) + weights

    def sample_qubits(self, rounds: int, damping: int) -> Qubits:
        """Price the qubits of one amplified sample."""
        preparation, test = self._preparation, self._test
        borrowed = [preparation.ancillas, test.ancillas()]
        if rounds:
            candidate = 0 if self._hold is None else preparation.ancillas
            borrowed.append(candidate + test.reflection_ancillas(1))
            borrowed.append(self._reflecting(preparation.seed_size))
        return Qubits(self._registers + (damping > 0), DAMPING_BITS, max(borrowed))

    def with_filter(self, qubits: Qubits, steps: int, rounding: float) -> Qubits:
        """Add the qubits of a filter, less those of the test that ends it."""
        bits = math.ceil(math.log2(1 / rounding)) + 2 if steps else 0
        held = (steps // 2).bit_length() + self.walk.ancilla_size
        return qubits.beside(held, bits, max(self.walk.ancillas, 2 * bits - 4))

    def with_readouts(self, qubits: Qubits, calls: Iterable[float]) -> Qubits:
        """Add the qubits of phase estimations that make so many calls each. 0 stands for none."""
        readouts = [int(each / 2).bit_length() + 1 + PADDING_BITS for each in calls if each]
        borrowed = max(self._reflecting(qubits.held + 2), 2 * max(readouts) - 3)
        return qubits.beside(1 + sum(readouts), max(readouts), borrowed)

    def _reflecting(self, size: int) -> int:
        """Count the ancillas of a reflection about zero on `size` qubits."""
        return 2 * -(-size // math.isqrt(size)) - 2 if self._lean and size > 8 else size - 2


@functools.lru_cache(256)
def _registers_and_finish(preparation: Preparation) -> tuple[int, int]:
    """Count the qubits of a preparation's registers, and the Toffolis of its `finish` stage."""
    registers = preparation.width + preparation.seed_size + preparation.work_size
    return registers, toffolis(preparation.finish) if preparation.finish else 0
