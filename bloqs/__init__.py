"""The stages of the Betti-number circuit, as Qualtran bloqs over Clifford+Toffoli leaves.

Vertex i is `simplex[i]`, integers in registers are little-endian, and a stage that rotates takes
a `phase_grad` register in Qualtran's `PhaseGradientState`.
"""

import functools
from typing import TYPE_CHECKING

from bloqs._compat import released_module
from bloqs.circuits.amplification import AmplifiedCliques
from bloqs.core.counting import count_gates
from bloqs.core.stage import Stage
from bloqs.custom import CustomPreparation
from bloqs.graph import Adjacency
from bloqs.interfaces.cliques import CliqueReflection, CliqueTest, CliqueTestPrice, NoTest
from bloqs.interfaces.preparation import Preparation, PreparationPrice
from bloqs.parts.fourier import FourierTransform
from bloqs.parts.real_state import RealState
from bloqs.stages.chebyshev_filter import ChebyshevFilter
from bloqs.stages.clique_tests import EdgeCountTest, MissingEdgeTest, WeightWindowTest
from bloqs.stages.dirac_block_encoding import DiracBlockEncoding, SelectedDirac
from bloqs.stages.phase_estimation import AmplitudeEstimation
from bloqs.stages.qubitized_walk import Walk
from bloqs.stages.threshold_dicke import ThresholdDicke
from bloqs.stages.unary_dicke import UnaryDicke
from bloqs.variants.class_pairs import ClassTest
from bloqs.variants.clique_table import CliqueTable
from bloqs.variants.colour_classes import ColourClassPreparation
from bloqs.variants.compact.neighbour_lists import NeighbourListTest
from bloqs.variants.compact.tuples import TuplePreparation
from bloqs.variants.compact.walk import CompactWalk
from bloqs.variants.dirac_unitary import DiracUnitary
from bloqs.variants.direct_estimation import DirectEstimation, WalkMark
from bloqs.variants.guided_growth import GuidedGrowth
from bloqs.variants.odd_classes import OddClassTest
from bloqs.variants.parity import ParityTest
from bloqs.variants.relative import RelativeTest

__all__ = [
    "Adjacency",
    "AmplifiedCliques",
    "AmplitudeEstimation",
    "ChebyshevFilter",
    "ClassTest",
    "CliqueReflection",
    "CliqueTable",
    "CliqueTest",
    "CliqueTestPrice",
    "ColourClassPreparation",
    "CompactWalk",
    "CustomPreparation",
    "DiracBlockEncoding",
    "DiracUnitary",
    "DirectEstimation",
    "EdgeCountTest",
    "FourierTransform",
    "GuidedGrowth",
    "MissingEdgeTest",
    "NeighbourListTest",
    "NoTest",
    "OddClassTest",
    "ParityTest",
    "Preparation",
    "PreparationPrice",
    "RealState",
    "RelativeTest",
    "SelectedDirac",
    "Stage",
    "ThresholdDicke",
    "TuplePreparation",
    "UnaryDicke",
    "Walk",
    "WalkMark",
    "WeightWindowTest",
    "count_gates",
]

if not TYPE_CHECKING:
    __getattr__ = functools.partial(released_module, __name__)
