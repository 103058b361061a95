"""What each named stage costs, and which stages it calls."""

import functools
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from qualtran import Bloq

from bloqs.core.counting import calls_to, toffolis
from bloqs.core.depth import toffoli_depth
from bloqs.core.stage import Stage, callees_of, qubits_of
from tda_circuits.compiler.compilation import Compilation


@dataclass(frozen=True)
class StageCost:
    """The cost of one stage.

    Attributes:
        toffoli: The Toffolis of one call, with those of the stages inside it.
        calls: The number of its calls in the whole run.
        qubits: The most logical qubits that a call uses at once, with its phase gradient.
        toffoli_depth: An upper bound on the layers of Toffolis in one call.
        contains: The stages that it calls with no other stage between, and how often in one call.
    """

    toffoli: int
    calls: int
    qubits: int = 0
    toffoli_depth: int = 0
    contains: Mapping[str, int] = field(default_factory=dict, hash=False)


class StageRow(NamedTuple):
    """One row of a table of stages. A stage has a row under each of its callers.

    Attributes:
        level: The number of stages above it.
        name: The stage's name.
        cost: The cost of one call.
        calls: The calls that reach it through the stages above it, in the whole run.
    """

    level: int
    name: str
    cost: StageCost
    calls: int


def stage_costs(compilation: Compilation) -> dict[str, StageCost]:
    """Count each named stage from its gates."""
    named, costs = compilation.stages, {}
    earlier: dict[str, dict[Bloq, str]] = {}
    for name, (stage, run) in named.items():
        # A term's stages are named like term2.walk, and its whole run like term2.
        term = "" if compilation.run else name.partition(".")[0]
        below = earlier.setdefault(term, {})
        inside = _named_calls(stage, below)
        costs[name] = StageCost(
            toffoli=toffolis(stage),
            calls=calls_to(stage, run.circuit),
            qubits=qubits_of(stage),
            toffoli_depth=toffoli_depth(stage),
            contains={each: inside[each] for each in named if inside[each]},
        )
        below[stage] = below[stage.adjoint()] = name
    return costs


def _named_calls(stage: Stage, names: Mapping[Bloq, str]) -> Counter[str]:
    """Count the calls of the nearest named stages within `stage`, which may be one itself."""

    @functools.cache
    def within(bloq: Bloq) -> Counter[str]:
        if bloq in names:
            return Counter({names[bloq]: 1})
        found: Counter[str] = Counter()
        for callee, times in callees_of(bloq).items() if isinstance(bloq, Stage) else ():
            for name, calls in within(callee).items():
                found[name] += times * calls
        return found

    return within(stage)


def stage_rows(stages: Mapping[str, StageCost]) -> list[StageRow]:
    """List the stages that the run calls, each followed by those that it calls."""

    def rows(name: str, level: int, calls: int) -> Iterator[StageRow]:
        yield StageRow(level, name, stages[name], calls)
        for inner, times in stages[name].contains.items():
            yield from rows(inner, level + 1, calls * times)

    inner = {name for cost in stages.values() if cost.calls for name in cost.contains}
    tops = [name for name, cost in stages.items() if cost.calls and name not in inner]
    return [row for name in tops for row in rows(name, 0, stages[name].calls)]
