"""Counting a stage's leaves, and the calls between stages."""

import functools
from collections import Counter

from attrs import frozen
from qualtran import Bloq

from bloqs.core import leaves
from bloqs.core.stage import CACHED_BLOQS, Stage, callees_of


@frozen
class GateCount:
    """An `And` is one Toffoli. Its uncompute is one measurement and one Clifford.

    `t` is 0 but in `.controlled()` of a stage, where each controlled Hadamard takes two T gates.
    """

    toffoli: int
    clifford: int
    measurement: int
    t: int = 0


@functools.lru_cache(CACHED_BLOQS)
def leaves_of(bloq: Bloq) -> Counter[Bloq]:
    if not isinstance(bloq, Stage):
        return Counter({bloq: 1})
    total: Counter[Bloq] = Counter()
    for callee, calls in callees_of(bloq).items():
        for leaf, count in leaves_of(callee).items():
            total[leaf] += calls * count
    return total


def count_gates(bloq: Bloq) -> GateCount:
    found = leaves_of(bloq)
    if foreign := set(found) - leaves.LEAVES - {leaves.T, leaves.T_DAG}:
        raise ValueError(f"{foreign.pop()} is no Clifford+Toffoli leaf; count with QECGatesCost.")
    return GateCount(
        toffoli=sum(found[leaf] for leaf in leaves.TOFFOLIS),
        clifford=sum(found[leaf] for leaf in leaves.CLIFFORDS) + found[leaves.UNAND],
        measurement=found[leaves.UNAND] + found[leaves.DISCARD],
        t=found[leaves.T] + found[leaves.T_DAG],
    )


def toffolis(bloq: Bloq) -> int:
    return count_gates(bloq).toffoli


def calls_to(target: Bloq, within: Bloq) -> int:
    """How often `within` runs `target` or its inverse."""

    @functools.cache
    def calls(bloq: Bloq) -> int:
        if not isinstance(bloq, Stage):
            return 0
        if target in (bloq, bloq.adjoint()):
            return 1
        return sum(times * calls(callee) for callee, times in callees_of(bloq).items())

    return calls(within)


def distinct_stages(root: Stage) -> list[Stage]:
    """`root` and every stage below it, each once and after those that it calls."""
    found: dict[Stage, None] = {}

    def visit(stage: Stage) -> None:
        if stage not in found:
            for callee in callees_of(stage):
                if isinstance(callee, Stage):
                    visit(callee)
            found[stage] = None

    visit(root)
    return list(found)
