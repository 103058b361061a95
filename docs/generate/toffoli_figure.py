"""Draws docs/images/toffoli.png: the paper's Toffoli counts for K(m, k), beside both recipes."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, ScalarFormatter

from bloqs import count_gates
from tda_circuits import compile_betti

OUTPUT = Path(__file__).parents[1] / "images" / "toffoli.png"
CLUSTER_SIZES = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
MOST_VERTICES = 512
STYLES = {
    r"Size only: subsets, $\binom{n}{k}$": {"color": "#56B4E9", "linestyle": "--"},
    r"Size only: cliques, $m^k$": {"color": "#E69F00", "linestyle": "--"},
    "The paper's accounting": {"color": "#009E73", "linestyle": ":"},
    "Circuit, paper recipe": {"color": "#009E73", "marker": "s", "markersize": 3},
    "Circuit, tuned recipe": {"color": "#D55E00", "marker": "o", "markersize": 3},
}
CAVEAT = (
    "The dashed curves are sizes, not classical running times. K(m, k) is a join, so a laptop\n"
    "finds every Betti number here in milliseconds. This figure shows no quantum advantage."
)


def curves_at(m: int, k: int) -> tuple[int, ...]:
    family = f"multipartite:{m},{k}"
    paper = count_gates(compile_betti(family, k - 1, "paper").bloq)
    tuned = compile_betti(family, k - 1).resources()
    return (
        tuned.classical.subsets,
        tuned.cliques,
        tuned.published_toffoli,
        paper.toffoli,
        tuned.toffoli,
        tuned.trivial,
    )


def draw() -> Figure:
    figure = Figure(figsize=(8, 6.2), layout="constrained")
    for axes, k in zip(figure.subplots(2, 2).flat, (4, 8, 16, 32), strict=True):
        sizes = [m for m in CLUSTER_SIZES if m * k <= MOST_VERTICES]
        *curves, trivial = zip(*(curves_at(m, k) for m in sizes), strict=True)
        for (label, style), curve in zip(STYLES.items(), curves, strict=True):
            axes.plot([m * k for m in sizes], list(map(float, curve)), label=label, **style)
        crossed = [i for i, is_trivial in enumerate(trivial) if is_trivial]
        x, y = [sizes[i] * k for i in crossed], [curves[-1][i] for i in crossed]
        axes.plot(x, y, "kx", markersize=7, label="The clique count alone will do")
        axes.set(yscale="log", xlabel="Vertices $n = mk$", ylabel="Toffolis, or size")
        axes.set_title(f"$k = {k}$", fontsize="medium")
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter(ScalarFormatter())
        axes.yaxis.set_minor_locator(NullLocator())
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.25)
    handles = axes.get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=3, frameon=False)
    figure.suptitle(CAVEAT, fontsize="medium")
    return figure


if __name__ == "__main__":
    draw().savefig(OUTPUT, dpi=150)
