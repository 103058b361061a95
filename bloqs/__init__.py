"""The stages of the Betti-number circuit, as Qualtran bloqs over Clifford+Toffoli leaves.

Vertex i is `simplex[i]`, integers in registers are little-endian, and a stage that rotates takes
a `phase_grad` register in Qualtran's `PhaseGradientState`.
"""

import sys

from bloqs.cliques.base import CliqueReflection, CliqueTest, CliqueTestPrice, NoTest
from bloqs.cliques.class_pairs import ClassTest
from bloqs.cliques.edge_count import EdgeCountTest
from bloqs.cliques.missing_edges import MissingEdgeTest
from bloqs.cliques.neighbour_lists import NeighbourListTest
from bloqs.cliques.odd_classes import OddClassTest
from bloqs.cliques.parity import ParityTest
from bloqs.cliques.relative import RelativeTest
from bloqs.cliques.weight_window import WeightWindowTest
from bloqs.core.counting import count_gates
from bloqs.core.stage import Stage
from bloqs.custom import CustomPreparation
from bloqs.estimation.amplitude import AmplitudeEstimation
from bloqs.estimation.direct import DirectEstimation, WalkMark
from bloqs.parts.adjacency import Adjacency
from bloqs.parts.fourier import FourierTransform
from bloqs.parts.real_state import RealState
from bloqs.preparation.amplification import AmplifiedCliques
from bloqs.preparation.base import Preparation, PreparationPrice
from bloqs.preparation.clique_table import CliqueTable
from bloqs.preparation.colour_classes import ColourClassPreparation
from bloqs.preparation.guided_growth import GuidedGrowth
from bloqs.preparation.threshold_dicke import ThresholdDicke
from bloqs.preparation.tuples import TuplePreparation
from bloqs.preparation.unary_dicke import UnaryDicke
from bloqs.walk.block_encoding import DiracBlockEncoding
from bloqs.walk.chebyshev_filter import ChebyshevFilter
from bloqs.walk.compact import CompactWalk
from bloqs.walk.dirac import DiracUnitary
from bloqs.walk.selected_dirac import SelectedDirac
from bloqs.walk.step import Walk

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

# The module paths of release 0.1 stay importable: old name -> its place now.
_MOVED = {
    "amplification": "preparation.amplification",
    "block_encoding": "walk.block_encoding",
    "chebyshev_filter": "walk.chebyshev_filter",
    "class_test": "cliques.class_pairs",
    "clique_test": "cliques.base",
    "colour_classes": "preparation.colour_classes",
    "dirac": "walk.dirac",
    "edge_count": "cliques.edge_count",
    "guided_growth": "preparation.guided_growth",
    "kaiser_window": "estimation.kaiser_window",
    "missing_edges": "cliques.missing_edges",
    "parity_test": "cliques.parity",
    "selected_dirac": "walk.selected_dirac",
    "threshold_dicke": "preparation.threshold_dicke",
    "unary_dicke": "preparation.unary_dicke",
    "weight_window": "cliques.weight_window",
}
for _old, _new in _MOVED.items():
    globals()[_old] = sys.modules[f"bloqs.{_old}"] = sys.modules[f"bloqs.{_new}"]
