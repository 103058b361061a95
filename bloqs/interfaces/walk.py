"""What a walk needs of its Dirac operator, and what a filter needs of its walk."""

import abc
from collections.abc import Mapping
from typing import NamedTuple

from qualtran.drawing import Circle, WireSymbol

from bloqs.core import Stage
from bloqs.core.labels import short
from bloqs.core.sizes import Real, Size, is_expression
from bloqs.interfaces.cliques import CliqueTest, CliqueTestPrice


class WalkPrice(NamedTuple):
    """A walk's costs and the numbers that set a filter's length, found without building gates.

    Attributes:
        two_steps: The Toffolis of the walk's `two_steps`, the stage whose powers the filter sums.
        ancillas: The most qubits that a step borrows, with its catalysts.
        ancilla_size: The qubits of its `ancilla` register.
        last_test: The price of the test that ends a filter.
        normalisation: The number λ by which the walk divides the Dirac operator.
        drift: The most by which rounded angles move an eigenvalue of that quotient.
    """

    two_steps: int
    ancillas: int
    ancilla_size: int
    last_test: CliqueTestPrice
    normalisation: float
    drift: float


class Dirac(Stage):
    """A Hermitian unitary V whose block at `ancilla` = 0 is the sum of the Majorana operators.

    The Majorana operator of vertex j is γ_j = Z…Z X_j, and V holds Σ γ_j / `normalisation`.

    Registers:
        simplex: One qubit for each of the n vertices.
        ancilla: Zero on the block. Not every V has this register.
        skip: Where this qubit is 1, V does nothing.
    """

    n: Size

    @property
    @abc.abstractmethod
    def normalisation(self) -> Real:
        """The number λ by which the sum Σ γ_j is divided."""

    @property
    @abc.abstractmethod
    def drift(self) -> float:
        """The distance from the ideal V in operator norm, which rounded angles cause."""

    @property
    @abc.abstractmethod
    def price(self) -> Size:
        """The Toffolis of V, worked out without building its gates."""

    @property
    @abc.abstractmethod
    def ancillas(self) -> Size:
        """The most qubits that V borrows at once."""

    @property
    def wire_labels(self) -> Mapping[str, str | WireSymbol]:
        scale = self.n if is_expression(self.n) else self.normalisation
        return {"simplex": f"Σγ/{short(scale)}", "skip": Circle(filled=False)}


class WalkStep(Stage):
    """A step of a walk on the complex, in any encoding, as the filter uses it."""

    @property
    @abc.abstractmethod
    def normalisation(self) -> Real:
        """The λ for which an eigenvalue E of the Dirac operator has the phase arcsin(E/λ)."""

    @property
    @abc.abstractmethod
    def drift(self) -> float:
        """The most by which rounded angles move E/λ, for any eigenvalue E of the Dirac operator."""

    @property
    @abc.abstractmethod
    def price(self) -> WalkPrice:
        """The walk's Toffolis and qubits, worked out without building its gates."""

    @property
    @abc.abstractmethod
    def two_steps(self) -> Stage:
        """The stage that takes two steps of the walk. The filter sums its powers."""

    @property
    @abc.abstractmethod
    def last_test(self) -> CliqueTest:
        """The test with which the filter ends."""

    @property
    @abc.abstractmethod
    def ancilla_size(self) -> Size:
        """The number of qubits in the `ancilla` register, which is 0 if there is none."""

    @property
    @abc.abstractmethod
    def parts(self) -> dict[str, Stage]:
        """The stages of the walk under their names in reports, each after those that it calls."""


def walk_price(
    dirac: Dirac,
    reflections: list[CliqueTestPrice],
    last_test: CliqueTestPrice,
    is_top: bool,
) -> WalkPrice:
    """Price a walk from its parts.

    Args:
        dirac: The Dirac operator.
        reflections: The price of each test on which one step reflects.
        last_test: The price of the test that ends a filter.
        is_top: Whether the walk has a `top`, so that every other reflection takes no Toffoli.
    """
    guards, catalysts = (dirac.shapes.get(name, (0,))[0] for name in ("ancilla", "catalysts"))
    guarded = [each.beside(0, guards, 0) for each in reflections]
    reflecting = sum(each.reflection for each in guarded)
    return WalkPrice(
        2 * dirac.price + (1 if is_top else 2) * reflecting,
        catalysts + max([dirac.ancillas, *(each.reflection_ancillas() for each in guarded)]),
        guards,
        last_test,
        dirac.normalisation,
        dirac.drift,
    )
