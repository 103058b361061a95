"""The circuit that estimates a Betti number, as Qualtran bloqs over Clifford and Toffoli gates.

Start with `bloqs.stages`, which holds the paper's seven stages. `bloqs.variants` holds what our
cheaper recipes put in their place. The public names of both are also here.

Vertex i is `simplex[i]`, and an integer in a register has its lowest bit first. A stage that
rotates takes a `phase_grad` register, in the state of Qualtran's `PhaseGradientState`.
"""

import functools
from typing import TYPE_CHECKING

from bloqs._compat import released_module
from bloqs.circuits.amplification import AmplifiedCliques
from bloqs.core.counting import count_gates
from bloqs.core.serialisation import register_with_qualtran
from bloqs.core.stage import Stage
from bloqs.core.typed_registers import TypedRegisters
from bloqs.custom import CustomPreparation
from bloqs.graph import Adjacency, GraphSize
from bloqs.interfaces.cliques import CliqueReflection, CliqueTest, CliqueTestPrice, NoTest
from bloqs.interfaces.preparation import Preparation, PreparationPrice
from bloqs.parts.fourier import FourierTransform
from bloqs.parts.kaiser_window import KaiserWindow
from bloqs.parts.real_state import RealState
from bloqs.stages.chebyshev_filter import ChebyshevFilter
from bloqs.stages.clique_tests import EdgeCountTest, MissingEdgeTest, WeightWindowTest
from bloqs.stages.dirac_block_encoding import DiracBlockEncoding, SelectedDirac
from bloqs.stages.phase_estimation import AmplitudeEstimation, PhaseEstimation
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
    "GraphSize",
    "GuidedGrowth",
    "KaiserWindow",
    "MissingEdgeTest",
    "NeighbourListTest",
    "NoTest",
    "OddClassTest",
    "ParityTest",
    "PhaseEstimation",
    "Preparation",
    "PreparationPrice",
    "RealState",
    "RelativeTest",
    "SelectedDirac",
    "Stage",
    "ThresholdDicke",
    "TuplePreparation",
    "TypedRegisters",
    "UnaryDicke",
    "Walk",
    "WalkMark",
    "WeightWindowTest",
    "count_gates",
    "register_with_qualtran",
]

if not TYPE_CHECKING:
    __getattr__ = functools.partial(released_module, __name__)
