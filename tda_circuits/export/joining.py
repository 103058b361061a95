"""Stages that run one after another, on one clique and one phase gradient."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from attrs import frozen

from bloqs.circuits.amplification import AmplificationRound, AmplifiedCliques
from bloqs.core import Circuit, Shapes, Stage
from bloqs.interfaces.cliques import CliqueTest
from bloqs.interfaces.preparation import Preparation
from bloqs.parts.catalysts import new_catalysts
from bloqs.stages.chebyshev_filter import ChebyshevFilter
from tda_circuits.errors import InputError

JOINER = "+"
FROM_ZERO = (Preparation, AmplificationRound, AmplifiedCliques)
"""The stages that make a sample, and so do not take a clique as their input."""


def leftovers_of(stage: Stage) -> tuple[str, ...]:
    """Name a stage's leftovers: the registers that it needs at zero, and does not clear again."""
    if isinstance(stage, AmplifiedCliques | ChebyshevFilter):
        return "garbage", "flag"
    return ("work", "flag") if isinstance(stage, CliqueTest) else ()


@frozen
class JoinedStages(Stage):
    """Runs stages in turn, and adds no gate but those that prepare a walk's catalysts.

    Args:
        names: The name of each stage.
        stages: The stages.

    Registers:
        simplex, and others that the stages hand on: These are shared, under their own names.
        amplify_garbage, and the like: Each stage's leftovers, under the stage's name. The second
            stage of one name is numbered 2, as in `filter2_garbage`.
        flag: The last flag. An earlier one is a leftover, such as `amplify_flag`.
    """

    names: tuple[str, ...]
    stages: tuple[Stage, ...]

    def wiring(self) -> Iterator[tuple[Stage, dict[str, str]]]:
        """Yield each stage, with a map from its registers' names to those that they have here."""
        seen = Counter[str]()
        flags_to_come = sum("flag" in leftovers_of(stage) for stage in self.stages)
        # A reflection's guards are the Dirac operator's ancilla, and `mark` reads the latest flag.
        shared = {"guards": "ancilla"}
        for name, stage in zip(self.names, self.stages, strict=True):
            seen[name] += 1
            prefix = f"{name}{seen[name] if seen[name] > 1 else ''}"
            own = {each: f"{prefix}_{each}" for each in leftovers_of(stage)}
            if "flag" in own:
                flags_to_come -= 1
                shared["flag"] = own["flag"] = own["flag"] if flags_to_come else "flag"
            used = (each for each, shape in stage.shapes.items() if math.prod(shape))
            yield stage, {each: (shared | own).get(each, each) for each in used}

    @property
    def shapes(self) -> Shapes:
        return {
            outer: stage.shapes[inner]
            for stage, registers in self.wiring()
            for inner, outer in registers.items()
            if inner != "catalysts"
        }

    def build(self, c: Circuit, /, **wires: Any) -> None:
        count = max(stage.shapes.get("catalysts", (0,))[0] for stage in self.stages)
        with c.holding(new_catalysts, count) as catalysts:
            wires["catalysts"] = catalysts
            for stage, registers in self.wiring():
                c.call(stage, **{inner: wires[outer] for inner, outer in registers.items()})


def joined_stages(names: Sequence[str], stages: Sequence[Stage]) -> JoinedStages:
    """Join some stages of one run. A name's prefix, as in "term1.filter", is dropped.

    Raises:
        InputError: One of them is a whole run, or needs at zero what an earlier one has used.
    """
    for place, (name, stage) in enumerate(zip(names, stages, strict=True)):
        if "readout" in stage.shapes:
            raise InputError(
                f"The stage {name!r} is a whole run, which ends in a measurement",
                "name it alone, or join the stages inside it.",
            )
        # A round leaves only the seed and the coin in use, and a preparation goes on from them.
        takes_a_seed = isinstance(stage, Preparation | AmplificationRound)
        may_follow = AmplificationRound if takes_a_seed else ()
        if isinstance(stage, FROM_ZERO) and not all(
            isinstance(earlier, may_follow) for earlier in stages[:place]
        ):
            raise InputError(
                f"The stage {name!r} starts from zero, so it cannot follow {names[place - 1]!r}",
                "put it first.",
            )
    return JoinedStages(tuple(name.rpartition(".")[2] for name in names), tuple(stages))
