"""The paper's accounting, taken at the task that a circuit was planned for."""

import math

from tda_circuits.compiler.options import Options
from tda_circuits.compiler.target import Target
from tda_circuits.resources.formulas.evaluation import Database
from tda_circuits.resources.formulas.stages import clique_reflection_toffoli
from tda_circuits.resources.formulas.totals import figure_toffoli

_PAPERS_C = 8


def published_toffoli(n: int, edges: int, k: int, target: Target, options: Options) -> int | None:
    """Give the paper's Toffolis for a target, or None where they overflow a double.

    The graph has n vertices and so many `edges`, and its cliques have k vertices. The Dicke state
    is the unary one and the test is the cheaper one, unless the options force another of the
    paper's.
    """
    databases: dict[object, Database] = {
        "edges": {"edges": edges},
        "missing-edges": {"missing_edges": math.comb(n, 2) - edges},
    }
    forced = [each for name, each in databases.items() if name == options.clique_test]
    database = min(forced or databases.values(), key=lambda d: clique_reflection_toffoli(k, **d))
    is_threshold = options.forced_preparation == "threshold"
    betti = max(target.least + target.offset, 1)
    if absolute := target.tolerance.absolute:
        # The absolute-error form rises with the Betti number, so the task costs what its top does.
        betti = min(max(target.most + target.offset, math.ceil(absolute)), target.cliques)
    total = figure_toffoli(
        n,
        k,
        cliques=target.cliques,
        betti=betti,
        gap=math.sqrt(target.stop),
        rel_error=min(float(target.tolerance.at(betti)) / betti, 1),
        failure=target.failure,
        c=float(options.threshold_c or _PAPERS_C) if is_threshold else None,
        **database,
    )
    return round(total) if math.isfinite(total) else None
