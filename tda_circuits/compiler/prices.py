"""A whole circuit's Toffolis and qubits, in closed form, from the prices of its stages."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bloqs.core.counting import toffolis
from bloqs.estimation.kaiser_window import PADDING_BITS
from bloqs.preparation.amplification import DAMPING_BITS
from tda_circuits.compiler.choice import Quote


def _sample_qubits(quote: Quote) -> int:
    """The registers of one sample and its test, with their two flags."""
    sample = quote.preparation
    return sample.width + sample.seed_size + sample.work_size + quote.test.work + 2


def sampling(quote: Quote, rounds: ArrayLike = 0, is_damped: ArrayLike = False) -> NDArray:
    """The Toffolis of one amplified sample, with its share of the reflections about zero."""
    preparation, per_qubit = quote.preparation, 1 + quote.lean
    draw, write, hold = preparation.price
    coin = np.multiply(is_damped, DAMPING_BITS - 2)
    one_round = 2 * (draw + coin) + (2 * write if hold is None else hold)
    one_round += quote.test.reflection + per_qubit * max(preparation.seed_size - 2, 0)
    sample = draw + coin + write + quote.test.flag
    sample += toffolis(preparation.finish) if preparation.finish else 0
    if quote.method != "shots":
        # Each reflection about zero serves two calls.
        sample = sample + 1 + per_qubit * _sample_qubits(quote) / 2
    return sample + np.multiply(rounds, one_round)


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
    held, gradient = _sample_qubits(quote) + (damping > 0), DAMPING_BITS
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
