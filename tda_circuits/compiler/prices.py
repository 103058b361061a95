"""A whole circuit's Toffolis and qubits, in closed form, from the prices of its stages."""

import functools
import math
import operator
from typing import Any

import numpy as np

from bloqs.core.counting import toffolis
from bloqs.estimation.kaiser_window import PADDING_BITS
from bloqs.preparation.amplification import DAMPING_BITS
from tda_circuits.compiler.choice import Choice, Sampler

price_of: Any = functools.lru_cache(256)(operator.attrgetter("price"))
"""A stage's price, worked out once however many choices hold the stage."""


@functools.lru_cache(256)
def _sample_qubits(sampler: Sampler) -> int:
    """The registers of one sample and its test, with their two flags."""
    sample = sampler.preparation
    return sample.width + sample.seed_size + sample.work_size + price_of(sampler.test).work + 2


def sampling(choice: Choice, rounds: Any = 0, is_damped: Any = False) -> Any:
    """The Toffolis of one amplified sample, for one plan or an array of them."""
    preparation, test = choice.sampler.preparation, price_of(choice.sampler.test)
    (draw, write, hold), per_qubit = price_of(preparation), 1 + choice.lean
    one_round = 2 * draw + (2 * write if hold is None else hold) + test.reflection
    one_round += per_qubit * max(preparation.seed_size - 2, 0)
    sample = draw + write + test.flag + (toffolis(preparation.finish) if preparation.finish else 0)
    if choice.walker.method != "shots":
        # Each reflection about zero serves two calls.
        sample += 1 + per_qubit * _sample_qubits(choice.sampler) / 2
    coin = is_damped * (DAMPING_BITS - 2)
    return sample + coin + rounds * (one_round + 2 * coin)


def walking(choice: Choice, steps: Any, rounding: Any) -> Any:
    """The Toffolis that each call spends on the walk, for one length or an array of them."""
    walk = price_of(choice.walk)
    stepping = steps / 2 * float(walk.two_steps)
    if choice.walker.method == "direct":
        return (stepping + 1) / 2
    levels = np.frexp(steps // 2)[1]
    weights = 2 * (steps + levels * (np.log2(1 / rounding) - 2))
    if choice.walker.method == "shots":
        return stepping + weights + 2 * np.maximum(levels - 2, 0)
    testing = walk.last_test.flag + (1 + choice.lean) * walk.last_test.work / 2
    return stepping + weights + 3 * levels + testing


def qubits(
    choice: Choice, rounds: int, damping: int, steps: int, rounding: float, calls: list[float]
) -> int:
    """The peak of the qubits. `rounding` is that of the filter's weights, or 0 with no filter."""
    preparation, test = choice.sampler.preparation, price_of(choice.sampler.test)
    walk, gradient = price_of(choice.walk), DAMPING_BITS
    held = _sample_qubits(choice.sampler) + (damping > 0)
    borrowed = [preparation.ancillas, test.ancillas(), walk.ancillas + (not rounding)]
    if rounds:
        candidate = 0 if price_of(preparation).hold is None else preparation.ancillas
        borrowed.append(candidate + test.reflection_ancillas(1))
        borrowed.append(_reflecting(preparation.seed_size, choice.lean))
    if rounding:
        bits = math.ceil(math.log2(1 / rounding)) + 2 if steps else 0
        held, gradient = held + (steps // 2).bit_length() + walk.ancilla_size, max(gradient, bits)
        borrowed.append(2 * bits - 4)
    if choice.walker.method == "shots":
        return held + gradient + max(borrowed)
    if rounding:
        held += walk.last_test.work + 3
        borrowed.append(walk.last_test.ancillas())
    readouts = [int(each / 2).bit_length() + 1 + PADDING_BITS for each in calls if each]
    borrowed += [_reflecting(held + 2, choice.lean), 2 * max(readouts) - 3]
    return held + 1 + sum(readouts) + max(gradient, *readouts) + max(borrowed)


def _reflecting(size: int, lean: bool) -> int:
    """The ancillas of a reflection about zero."""
    return 2 * -(-size // math.isqrt(size)) - 2 if lean and size > 8 else size - 2
