"""The cost of a stage that has a symbolic size, and so no gates to count."""

from collections.abc import Mapping

import sympy
from attrs import field, frozen
from qualtran import Bloq

from bloqs.core.sizes import Size


@frozen
class Formula:
    """Upper bounds on what a stage costs, whatever numbers are put in place of its symbols.

    A formula says nothing of Clifford gates or measurements, and takes an And as a Toffoli.

    Attributes:
        toffolis: The Toffolis, beside those of `calls`.
        calls: How often the stage calls each of these bloqs.
        ancillas: The most qubits that the stage borrows, outside those calls.
        held: The ancillas that it keeps while those calls run.
        gradient_bits: The qubits of the phase gradient that it uses, outside those calls.
    """

    toffolis: Size = 0
    calls: Mapping[Bloq, Size] = field(factory=dict)
    ancillas: Size = 0
    held: Size = 0
    gradient_bits: Size = 0


class Placeholder:
    """Marks an argument that gives the sizes of some data, but not the data that gates need."""


def is_unknown(value: object) -> bool:
    """Say whether an argument is a symbol or a placeholder, from which no gates can be written."""
    if isinstance(value, sympy.Basic):
        return bool(value.free_symbols)
    return isinstance(value, Placeholder)


def no_formula(name: str, unknown: object) -> ValueError:
    """Make the error for a symbolic argument `unknown` to a stage that has no formula."""
    return ValueError(
        f"{name} has no formula for its cost, so it needs numbers and a real graph in place of "
        f"{unknown}. The stages in bloqs.stages take symbols, and so do the paper's formulas in "
        "tda_circuits.resources.formulas."
    )


def with_inverse(bloq: Bloq, times: Size = 1) -> dict[Bloq, Size]:
    """Return the `Formula.calls` of a stage that runs `bloq` and undoes it, `times` times."""
    inverse = bloq.adjoint()
    return {bloq: 2 * times} if inverse == bloq else {bloq: times, inverse: times}
