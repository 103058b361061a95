"""Measure the Monte Carlo methods, and print the tables.

Run `python benchmarks/sampling.py [PART ...]`. The parts, by default all:

    accuracy  what each method finds with no flags, and in how much CPU time (1 minute)
    growth    the samples for 5% error as the paper's families grow (1 minute); ~ marks a run that
              did not resolve the Betti number, whose figure is rough by orders of magnitude
"""

import math
import sys
import time
from pathlib import Path

from tda_circuits import LimitError
from tda_circuits.classical import Facts, gather_facts
from tda_circuits.classical.sampling import SampledBetti, sample_betti
from tda_circuits.classical.sampling.laplacian import pack_adjacency, row_sum_bound
from tda_circuits.graphs import Graph, load_graph

ROOT = Path(__file__).resolve().parents[1]
METHODS = ("pimc", "power")
BIAS, STD_ERROR = 0.025, 0.0125  # An error of 5% at 95% confidence.

ACCURACY_CASES = [
    ("multipartite:16,4", 3),
    ("examples/karate.edges", 1),
    ("gnp:200,0.05,1", 1),
]
FAMILIES = {"K": "multipartite", "K'": "multipartite-edge", "K''": "multipartite-matching"}
SIZES = {"K": [(4, 3), (16, 4), (16, 16)], "K'": [(4, 3)], "K''": [(4, 3), (4, 6)]}
GROWTH_CASES = [
    (f"{name}({m},{k})", f"{family}:{m},{k}", k - 1)
    for name, family in FAMILIES.items()
    for m, k in SIZES[name]
]

Table = list[list[str]]


def short(count: float) -> str:
    return f"{count:.0f}" if count < 1000 else f"{count:.1e}".replace("e+0", "e").replace("e+", "e")


def describe_estimate(result: SampledBetti) -> list[str]:
    """Put the upper estimate and its noise into words."""
    digits = 2 if result.trace < 1000 else 0
    noise = f"{result.std_error:.{digits}f}"
    if result.betti is None:
        return [f"not resolved; at most {result.upper_bound:.0f}", noise]
    return [f"{result.betti:.{digits}f}" + (", cancelled" if result.cancelled else ""), noise]


def accuracy_table() -> Table:
    found = ["Upper estimate", "Noise", "Fitted bias", "Average sign", "CPU s"]
    table = [["Input", "dim", "β", "Method", *found]]
    for method in METHODS:  # Compile before timing.
        sample_betti(load_graph("multipartite:2,3"), 2, method, samples=1)
    for source, dim in ACCURACY_CASES:
        graph = load_graph(str(ROOT / source) if "/" in source else source)
        betti = gather_facts(graph, dim, need_gap=False).betti
        for method in METHODS:
            started = time.process_time()
            result = sample_betti(graph, dim, method, jobs=1)
            seconds = time.process_time() - started
            found = [*describe_estimate(result), f"{float(f'{result.cutoff_bias:.2g}'):g}"]
            found += [f"{result.average_sign:.2g}", f"{seconds:.0f}"]
            table.append([f"`{source}`", str(dim), str(betti), method, *found])
    return table


def describe_need(graph: Graph, dim: int, method: str, facts: Facts) -> str:
    """Measure the variance at the length for which the gap guarantees the bias."""
    exponent = math.log((facts.cliques - facts.betti) / (BIAS * facts.betti))
    gap = facts.laplacian_gap
    if method == "pimc":
        length = {"time": exponent / gap}
    else:
        norm_bound = row_sum_bound(pack_adjacency(graph), dim + 1)
        length = {"power": math.ceil(exponent / -math.log1p(-gap / norm_bound))}
    try:
        result = sample_betti(graph, dim, method, gap=gap, **length)
    except LimitError as error:
        return "overflow" if "path weights" in str(error) else "refused"
    log_ratio = math.log10(result.std_error / (STD_ERROR * facts.betti))
    log_needed = math.log10(result.samples) + 2 * log_ratio
    return f"~1e{log_needed:.0f}" if result.betti is None else short(10**log_needed)


def growth_table() -> Table:
    table = [["Graph", "Cliques", "β", "Gap", *METHODS, "Exact, ms"]]
    for name, source, dim in GROWTH_CASES:
        graph = load_graph(source)
        facts = gather_facts(graph, dim)
        needs = [describe_need(graph, dim, method, facts) for method in METHODS]
        known = [short(facts.cliques), short(facts.betti), f"{facts.laplacian_gap:.3g}"]
        table.append([name, *known, *needs, f"{1000 * facts.seconds:.0f}"])
    return table


PARTS = {"accuracy": accuracy_table, "growth": growth_table}

if __name__ == "__main__":
    parts = sys.argv[1:] or list(PARTS)
    if not set(parts) <= set(PARTS):
        sys.exit(__doc__)
    for part in parts:
        print(*(" | ".join(row) for row in PARTS[part]()), sep="\n")
