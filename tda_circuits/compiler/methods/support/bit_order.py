"""Tells results whose bits were read in the wrong order from results that are only noisy."""

from collections import Counter
from enum import Enum, auto

import scipy

from tda_circuits.compiler.methods.support.measured_bits import BitOrder
from tda_circuits.errors import InputError

_BEYOND_CHANCE = 1e-6
_SEVERAL = 5


class Verdict(Enum):
    """Whether a circuit with no noise can give one string of bits, and what the string means."""

    SOUND = auto()
    """It may give this string once it has a clique to walk from."""
    UNSAMPLED = auto()
    """The string says that the sample gave no clique."""
    IMPOSSIBLE = auto()
    """It never gives this string."""


Verdicts = Counter[tuple[Verdict, Verdict]]
"""The shots, by their verdict as they were read and their verdict when reversed."""


def check_bit_order(
    verdicts: Verdicts, sampled: float, read_as: BitOrder, successes: tuple[int, int] = (0, 0)
) -> None:
    """Refuse shots that fit the circuit far better when they are reversed.

    Noise spoils the fit of both orders, so a poor fit alone is never refused.

    Args:
        verdicts: The shots.
        sampled: The chance that the circuit's sample gives a clique.
        read_as: The order in which the shots were read.
        successes: How many of them succeed as they were read, and how many when reversed.

    Raises:
        InputError: Reversing the shots removes over half of their misfit, and one of three further
            signs holds. The gain is beyond chance; or none succeeds as read and several do when
            reversed; or reversing gains successes and mends every one of several impossible shots.
    """
    sound, impossible = (_flips(verdicts, each) for each in (Verdict.SOUND, Verdict.IMPOSSIBLE))
    only_other_succeeds = successes[0] == 0 and successes[1] >= _SEVERAL
    is_flawless = not any(n for (_, other), n in verdicts.items() if other is Verdict.IMPOSSIBLE)
    all_mended = is_flawless and impossible[0] >= _SEVERAL and successes[1] > successes[0]
    is_beyond_chance = _is_mostly(*sound[::-1]) or _is_mostly(*impossible)
    if not (is_beyond_chance or only_other_succeeds or all_mended):
        return
    # Bits that decay to 0 can fit better reversed, but they then succeed less and do not all fit.
    if successes[1] < successes[0] and not is_flawless:
        return
    given, other = (_misfit(verdicts, side, sampled) for side in (0, 1))
    if 2 * other < given:
        other_end = "first" if read_as == "last" else "last"
        doubt = "" if is_flawless else ", or check that these are the right results, in their order"
        raise InputError(
            f"Read with bit 0 {read_as}, {given:.0%} of these shots do not fit the circuit. With "
            f"bit 0 {other_end}, {other:.0%} do not",
            f'give `bit_order="{other_end}"`{doubt}.',
        )


def _flips(verdicts: Verdicts, verdict: Verdict) -> tuple[int, int]:
    """Count the shots that have this verdict only as they were read, and only when reversed."""
    changed = [(pair, count) for pair, count in verdicts.items() if pair[0] != pair[1]]
    lost, won = (sum(count for pair, count in changed if pair[side] is verdict) for side in (0, 1))
    return lost, won


def _is_mostly(many: int, few: int) -> bool:
    """Say whether a fair coin would hardly split its tosses so unevenly."""
    return many > few and bool(scipy.stats.binom.sf(many - 1, many + few, 0.5) < _BEYOND_CHANCE)


def _misfit(verdicts: Verdicts, side: int, sampled: float) -> float:
    """Give the least share of the shots whose verdict must change for them to match the plan."""
    planned = {Verdict.SOUND: sampled, Verdict.UNSAMPLED: 1 - sampled, Verdict.IMPOSSIBLE: 0.0}
    seen = Counter[Verdict]()
    for pair, count in verdicts.items():
        seen[pair[side]] += count
    return sum(abs(seen[each] / seen.total() - planned[each]) for each in Verdict) / 2
