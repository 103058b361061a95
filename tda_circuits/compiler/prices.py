"""A whole circuit's Toffolis and qubits, in closed form, from the prices of its stages."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bloqs.cliques.base import CliqueTestPrice
from bloqs.core.counting import toffolis
from bloqs.estimation.kaiser_window import PADDING_BITS
from bloqs.preparation.amplification import DAMPING_BITS
from bloqs.preparation.base import Preparation
from tda_circuits.compiler.choice import Quote


class _Sample(NamedTuple):
    """One sample with its test: its Toffolis, those of a round, and its registers' qubits."""

    toffoli: float
    round: float
    qubits: int


@functools.lru_cache(1024)
def _sample(preparation: Preparation, test: CliqueTestPrice, lean: bool, once: bool) -> _Sample:
    """A sample that runs `once`, in a shot, has no share of the reflections about zero."""
    draw, write, hold = preparation.price
    seed, per_qubit = preparation.seed_size, 1 + lean
    qubits = preparation.width + seed + preparation.work_size + test.work + 2
    one_round = 2 * draw + (2 * write if hold is None else hold)
    one_round += test.reflection + per_qubit * max(seed - 2, 0)
    sample = draw + write + test.flag + (toffolis(preparation.finish) if preparation.finish else 0)
    # Each reflection about zero serves two calls.
    return _Sample(sample if once else sample + 1 + per_qubit * qubits / 2, one_round, qubits)


def sampling(quote: Quote, rounds: Any = 0, is_damped: Any = False) -> Any:
    """The Toffolis of one amplified sample, for one plan or an array of them."""
    sample = _sample(quote.preparation, quote.test, quote.lean, quote.method == "shots")
    coin = is_damped * (DAMPING_BITS - 2)
    return sample.toffoli + coin + rounds * (sample.round + 2 * coin)


def walking(quote: Quote, steps: Any, rounding: Any) -> NDArray:
    """The Toffolis that each call spends on the walk, for one length or an array of them."""
    walk = quote.walk
    stepping = steps / 2 * float(walk.two_steps)
    if quote.method == "direct":
        return (stepping + 1) / 2
    levels = np.frexp(steps // 2)[1]
    weights = 2 * (steps + levels * (np.log2(1 / rounding) - 2))
    if quote.method == "shots":
        return stepping + weights + 2 * np.maximum(levels - 2, 0)
    testing = walk.last_test.flag + (1 + quote.lean) * walk.last_test.work / 2
    return stepping + weights + 3 * levels + testing


def _readout_bits(calls: float) -> int:
    return int(calls / 2).bit_length() + 1 + PADDING_BITS if calls else 0


def qubits(
    quote: Quote,
    rounds: int,
    damping: int,
    steps: int,
    rounding: float | None,
    calls: float,
    count_calls: float,
) -> int:
    """The peak of the qubits. `rounding` is that of the filter's weights, if there is a filter."""
    preparation, test, walk = quote.preparation, quote.test, quote.walk
    held, gradient = (
        _sample(preparation, test, quote.lean, False).qubits + (damping > 0),
        DAMPING_BITS,
    )
    borrowed = [preparation.ancillas, test.ancillas(), walk.ancillas + (rounding is None)]
    if rounds:
        candidate = 0 if preparation.price.hold is None else preparation.ancillas
        borrowed.append(candidate + test.reflection_ancillas(1))
        borrowed.append(_reflecting(preparation.seed_size, quote.lean))
    if rounding is not None:
        bits = math.ceil(math.log2(1 / rounding)) + 2 if steps else 0
        held, gradient = held + (steps // 2).bit_length() + walk.ancilla_size, max(gradient, bits)
        borrowed.append(2 * bits - 4)
    if quote.method == "shots":
        return held + gradient + max(borrowed)
    if rounding is not None:
        held += walk.last_test.work + 3
        borrowed.append(walk.last_test.ancillas())
    readouts = _readout_bits(calls), _readout_bits(count_calls)
    borrowed += [_reflecting(held + 2, quote.lean), 2 * max(readouts) - 3]
    return held + 1 + sum(readouts) + max(gradient, *readouts) + max(borrowed)


def _reflecting(size: int, lean: bool) -> int:
    """The ancillas of a reflection about zero."""
    return 2 * -(-size // math.isqrt(size)) - 2 if lean and size > 8 else size - 2
