"""Small stages that take the place of large ones. They are simulated, never counted."""

import functools
import math
from collections.abc import Mapping, Sequence

from qualtran import Bloq
from qualtran.bloqs.basic_gates import Ry

from bloqs.core.circuit import Op, width_of
from bloqs.core.stage import Stage, callees_of, ops_of
from bloqs.estimation.amplitude import AmplitudeEstimation
from tda_circuits.proofs.methods.machine import Excerpt, qubits_named


def substituted(stage: Stage, stand_ins: Mapping[Bloq, Sequence[Op]]) -> Stage:
    """The recorded gates of `stage`, with other gates in place of some of the stages below it."""

    @functools.cache
    def visit(bloq: Bloq) -> Bloq:
        if bloq in stand_ins:
            return Excerpt(width_of(bloq), tuple(stand_ins[bloq]))
        if not isinstance(bloq, Stage) or all(visit(each) == each for each in callees_of(bloq)):
            return bloq
        return Excerpt(width_of(bloq), tuple((visit(gate), on) for gate, on in ops_of(bloq)))

    result = visit(stage)
    assert isinstance(result, Stage)
    return result


def on_a_coin(estimation: AmplitudeEstimation, probability: float) -> Stage:
    """The same readout with only the flag prepared, as Grover steps stay in a plane."""
    preparation = estimation.preparation
    assert isinstance(preparation, Stage)
    flag = tuple(qubits_named(preparation, estimation.flag))
    angle = 2 * math.asin(math.sqrt(min(probability, 1)))
    coins = {preparation: [(Ry(angle), flag)], preparation.adjoint(): [(Ry(-angle), flag)]}
    return substituted(estimation, coins)
