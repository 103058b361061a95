"""The closed forms of Berry et al., arXiv:2209.13581, and one of ours. None is a count.

Each takes plain numbers and returns a number, or takes sympy symbols and returns an expression.
`gap` is the paper's λ_min, which is right as the Dirac operator's gap: the square root of the
Laplacian's. Where there is a choice, give either `edges` or `missing_edges`.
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
