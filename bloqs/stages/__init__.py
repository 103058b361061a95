"""The seven stages of the paper, a module each.

1. `threshold_dicke` samples k vertices by a threshold on random numbers.
2. `unary_dicke` samples them by k random flips.
3. `clique_tests` tells whether they form a clique.
4. `dirac_block_encoding` holds the Dirac operator as a block of a unitary.
5. `qubitized_walk` turns its eigenvalues into phases.
6. `chebyshev_filter` keeps its kernel, whose dimension is the Betti number.
7. `phase_estimation` reads out how much was kept.

`EXAMPLES` holds a small and a symbolic `qualtran.BloqExample` of each class in them.
"""

from typing import TYPE_CHECKING

from qualtran import BloqExample

from bloqs.core.serialisation import register_with_qualtran
from bloqs.parts.kaiser_window import KaiserWindow
from bloqs.stages import (
    chebyshev_filter,
    clique_tests,
    dirac_block_encoding,
    phase_estimation,
    qubitized_walk,
    threshold_dicke,
    unary_dicke,
)
from bloqs.stages.chebyshev_filter import ChebyshevFilter
from bloqs.stages.clique_tests import EdgeCountTest, MissingEdgeTest, WeightWindowTest
from bloqs.stages.dirac_block_encoding import DiracBlockEncoding, SelectedDirac
from bloqs.stages.phase_estimation import AmplitudeEstimation, PhaseEstimation
from bloqs.stages.qubitized_walk import Walk
from bloqs.stages.threshold_dicke import ThresholdDicke
from bloqs.stages.unary_dicke import UnaryDicke

__all__ = [
    "EXAMPLES",
    "AmplitudeEstimation",
    "ChebyshevFilter",
    "DiracBlockEncoding",
    "EdgeCountTest",
    "KaiserWindow",
    "MissingEdgeTest",
    "PhaseEstimation",
    "SelectedDirac",
    "ThresholdDicke",
    "UnaryDicke",
    "Walk",
    "WeightWindowTest",
]

EXAMPLES: tuple[BloqExample, ...]
"""Made on first use, which also registers the bloqs, so that Qualtran's checks can read them."""


def _examples(name: str) -> tuple[BloqExample, ...]:
    if name != "EXAMPLES":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    register_with_qualtran()
    return (
        *threshold_dicke.EXAMPLES,
        *unary_dicke.EXAMPLES,
        *clique_tests.EXAMPLES,
        *dirac_block_encoding.EXAMPLES,
        *qubitized_walk.EXAMPLES,
        *chebyshev_filter.EXAMPLES,
        *phase_estimation.EXAMPLES,
    )


if not TYPE_CHECKING:
    __getattr__ = _examples
