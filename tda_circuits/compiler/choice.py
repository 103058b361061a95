"""One choice of stages from the menu."""

from dataclasses import dataclass

from bloqs import (
    ClassTest,
    ColourClassPreparation,
    EdgeCountTest,
    GuidedGrowth,
    MissingEdgeTest,
    NoTest,
    ThresholdDicke,
    UnaryDicke,
    Walk,
)
from bloqs.cliques.base import CliqueTest
from bloqs.cliques.neighbour_lists import NeighbourListTest
from bloqs.cliques.odd_classes import OddClassTest
from bloqs.cliques.relative import RelativeTest
from bloqs.preparation.base import Preparation
from bloqs.preparation.tuples import TuplePreparation
from bloqs.walk.compact import CompactWalk
from tda_circuits.compiler.options import Encoding

NAMES: dict[type, str] = {
    UnaryDicke: "unary",
    ThresholdDicke: "threshold",
    ColourClassPreparation: "colour-classes",
    GuidedGrowth: "guided-growth",
    TuplePreparation: "tuples",
    NeighbourListTest: "neighbour-lists",
    EdgeCountTest: "edges",
    MissingEdgeTest: "missing-edges",
    ClassTest: "class-pairs",
    OddClassTest: "odd-classes",
    NoTest: "none",
}


@dataclass(frozen=True)
class Choice:
    """One circuit's stages, not yet sized.

    Attributes:
        lean: Whether its reflections about zero save ancillas.
        lost_share: The most of the ordered cliques that the preparation never samples.
    """

    preparation: Preparation
    test: CliqueTest
    walk: Walk | CompactWalk
    lean: bool
    lost_share: float = 0.0

    @property
    def names(self) -> tuple[str, str]:
        test = self.test.outer if isinstance(self.test, RelativeTest) else self.test
        return NAMES[type(self.preparation)], NAMES[type(test)]

    @property
    def encoding(self) -> Encoding:
        return "compact" if isinstance(self.walk, CompactWalk) else "one-hot"

    @property
    def lean_parts(self) -> tuple[str, ...]:
        parts = {"prepare": self.preparation, "test": self.test, "walk": self.walk.test}
        lean = tuple(name for name, part in parts.items() if getattr(part, "lean", False))
        return (*lean, "estimation") if self.lean else lean
