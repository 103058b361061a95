"""The cost formulas of Berry et al., arXiv:2209.13581, and one of ours. None counts a circuit.

Each takes plain numbers and returns a number, or takes sympy symbols and returns an expression.

`gap` is the paper's λ_min. The formulas are right if it is the Dirac operator's gap, which is the
square root of the Laplacian's gap that the compiler takes. Where a formula takes both `edges` and
`missing_edges`, give one of them, which chooses between the paper's two clique tests.
"""

from tda_circuits.resources.formulas.stages import (
    clique_reflection_toffoli,
    clique_test_toffoli,
    estimation_calls,
    filter_calls,
    kaiser_alpha,
    threshold_dicke_success,
    threshold_dicke_toffoli,
    unary_dicke_success,
    unary_dicke_toffoli,
    walk_step_toffoli,
)
from tda_circuits.resources.formulas.totals import (
    absolute_error_toffoli,
    figure_toffoli,
    simplified_toffoli,
    total_toffoli_threshold,
    total_toffoli_unary,
    tuned_toffoli,
)

__all__ = [
    "absolute_error_toffoli",
    "clique_reflection_toffoli",
    "clique_test_toffoli",
    "estimation_calls",
    "figure_toffoli",
    "filter_calls",
    "kaiser_alpha",
    "simplified_toffoli",
    "threshold_dicke_success",
    "threshold_dicke_toffoli",
    "total_toffoli_threshold",
    "total_toffoli_unary",
    "tuned_toffoli",
    "unary_dicke_success",
    "unary_dicke_toffoli",
    "walk_step_toffoli",
]
