"""The stages of the Betti-number circuit, as Qualtran bloqs over Clifford+Toffoli leaves.

Vertex i is `simplex[i]`, integers in registers are little-endian, and a stage that rotates takes
a `phase_grad` register in Qualtran's `PhaseGradientState`.
"""

import sys

from bloqs.cliques.base import CliqueReflection, CliqueTest, CliqueTestPrice, NoTest
from bloqs.cliques.class_pairs import ClassTest, OddClassTest, RelativeTest
from bloqs.cliques.neighbour_lists import NeighbourListTest
from bloqs.cliques.paper import EdgeCountTest, MissingEdgeTest, WeightWindowTest
from bloqs.cliques.parity import ParityTest
from bloqs.core.counting import count_gates
from bloqs.core.stage import Stage
from bloqs.custom import CustomPreparation
from bloqs.estimation.amplitude import AmplitudeEstimation, DirectEstimation, WalkMark
from bloqs.parts.adjacency import Adjacency
from bloqs.parts.real_state import RealState
from bloqs.parts.rotations import FourierTransform
from bloqs.preparation.amplification import AmplifiedCliques
from bloqs.preparation.base import Preparation, PreparationPrice
from bloqs.preparation.clique_table import CliqueTable
from bloqs.preparation.colour_classes import ColourClassPreparation
from bloqs.preparation.dicke import ThresholdDicke, UnaryDicke
from bloqs.preparation.guided_growth import GuidedGrowth
from bloqs.preparation.tuples import TuplePreparation
from bloqs.walk.chebyshev_filter import ChebyshevFilter
from bloqs.walk.dirac import DiracUnitary
from bloqs.walk.selected_dirac import DiracBlockEncoding, SelectedDirac
from bloqs.walk.step import CompactWalk, Walk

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

# Released module paths stay importable: a module's place now -> its former names.
_MOVED = {
    "cliques.base": "clique_test",
    "cliques.class_pairs": "class_test cliques.odd_classes cliques.relative",
    "cliques.paper": "edge_count missing_edges weight_window "
    "cliques.edge_count cliques.missing_edges cliques.weight_window",
    "cliques.parity": "parity_test",
    "estimation.kaiser_window": "kaiser_window",
    "parts.rotations": "parts.fourier",
    "preparation.amplification": "amplification",
    "preparation.colour_classes": "colour_classes",
    "preparation.dicke": "threshold_dicke unary_dicke "
    "preparation.threshold_dicke preparation.unary_dicke",
    "preparation.guided_growth": "guided_growth",
    "walk.chebyshev_filter": "chebyshev_filter",
    "walk.dirac": "dirac",
    "walk.selected_dirac": "selected_dirac block_encoding walk.block_encoding",
    "walk.step": "walk.compact",
}
for _new, _former in _MOVED.items():
    for _old in _former.split():
        _parent, _, _name = f"bloqs.{_old}".rpartition(".")
        sys.modules[f"bloqs.{_old}"] = sys.modules[f"bloqs.{_new}"]
        setattr(sys.modules[_parent], _name, sys.modules[f"bloqs.{_new}"])
