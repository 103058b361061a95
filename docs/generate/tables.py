"""Rewrites the tables of counts, and the reference of flags, in the README and docs/.

A table stands between `<!-- table: NAME -->` and `<!-- end -->`. With --check, the script changes
nothing and fails if one is out of date.
"""

import functools
import gc
import json
import math
import re
import sys
from pathlib import Path

import networkx as nx
from flag_reference import flags

import bloqs
from tda_circuits import Hardware, Limits, compile_betti
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.options import Options
from tda_circuits.compiler.pipeline import compile_graph
from tda_circuits.explanation.ideas import ideas_for
from tda_circuits.graphs import load_graph
from tda_circuits.output.display import duration
from tda_circuits.resources import formulas
from tda_circuits.resources.counts import resources_of
from tda_circuits.resources.physical import cheapest, layouts_of
from tda_circuits.resources.report import Resources

ROOT = Path(__file__).parents[2]
TORUS = ROOT / "examples" / "torus.csv"
TORUS_THRESHOLD = 1.2
FLAGSHIP = "multipartite:16,16"
DENSE_TASK = {"cutoff": 1, "normalised_error": 0.01, "trust_sampling": True}
INSTANCES = {
    "K(16,16)": (FLAGSHIP, 15, {}),
    "K′(16,16)": ("multipartite-edge:16,16", 15, {}),
    "K″(16,16)": ("multipartite-matching:16,16", 15, {}),
    "8 × 32 board": ("chessboard:8,32", 7, {}),
    "G(96, 0.3)": ("gnp:96,0.3,1", 2, {}),
}
DENSE_INSTANCES = {
    "G(1024, 0.5)": ("gnp:1024,0.5,1", 7, DENSE_TASK),
    "G(2048, 0.5)": ("gnp:2048,0.5,1", 7, DENSE_TASK | {"normalised_error": 0.003}),
}
REAL_INSTANCES = {
    "`karate`": ("karate", 1, {}),
    "`torus.csv` at 1.2": (TORUS, 1, {}),
}
SHRUNK = {"reduce": True, "exact": True}


def compiled(instance: str, **options: object) -> Compilation:
    """Compile an instance, once for each set of options however they are spelled."""
    source, dim, task = (INSTANCES | DENSE_INSTANCES | REAL_INSTANCES)[instance]
    return _compiled(source, dim, Options(**task, **options))


@functools.cache
def _compiled(source: str | Path, dim: int, options: Options) -> Compilation:
    graph = load_graph(source, threshold=TORUS_THRESHOLD if source == TORUS else None)
    return compile_graph(graph, dim, options, Limits())


@functools.cache
def counted(instance: str, **options: object) -> Resources:
    return resources_of(compiled(instance, **options))


def toffolis(compilation: Compilation) -> int:
    """Count the Toffolis alone, which spares a whole report's depths and advice."""
    return bloqs.count_gates(compilation.required_circuit()).toffoli


def short(value: float) -> str:
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def markdown(header: list[str], rows: list[list], left: int = 1) -> str:
    rule = ["---"] * left + ["---:"] * (len(header) - left)
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, rule, *rows])


def headline() -> str:
    rows = []
    for name, (family, dim, task) in (INSTANCES | DENSE_INSTANCES).items():
        if name != "K″(16,16)":
            ours = counted(name)
            logical = ours.qdk_logical_counts
            _, layouts = layouts_of(logical, Hardware(), "gidney-fowler", ours.reaction_depth)
            machine = cheapest(layouts)
            totals = short(ours.published_toffoli), short(ours.toffoli), f"{ours.qubits:,}"
            label = f"`{family}` *" if task else f"`{family}`"
            rows.append([label, dim, *totals, short(machine.qubits), duration(machine.seconds)])
    header = ["Graph", "Dimension", "Paper's formula", "Our Toffolis", "Logical qubits"]
    return markdown([*header, "Physical qubits", "Time"], rows)


def reduction() -> str:
    rows = []
    for name in REAL_INSTANCES:
        plain, small, exact = (compiled(name, **each) for each in ({}, {"reduce": True}, SHRUNK))
        vertices = f"{plain.graph.n_vertices} → {small.pair.later.n_vertices}"
        costs = (short(toffolis(each)) for each in (plain, small, exact))
        rows.append([name, plain.facts.betti, vertices, *costs])
    header = ["Input, in dimension 1", "β", "Vertices", "Default", "`--reduce`", "And `--exact`"]
    return markdown(header, rows)


def passes() -> str:
    """Count the ideas of `explain` on several graphs, and leave out any that changes no count."""
    ideas = dict(ideas_for(Options(minimise="toffolis")))
    # The page on `explain` has the paper's main example.
    graphs = {name: each for name, each in INSTANCES.items() if each[0] != FLAGSHIP}
    # One graph at a time, so that its colourings and bounds are found once.
    columns = [
        [toffolis(_compiled(source, dim, options)) for options in ideas.values()]
        for source, dim, _ in graphs.values()
    ]
    rows, above = [], None
    for idea, counts in zip(ideas, zip(*columns, strict=True), strict=True):
        if counts != above:
            rows.append([idea, *map(short, counts)])
        above = counts
    return markdown(["Idea", *graphs], rows)


def qubit_trade() -> str:
    rows = []
    for flag, options in {
        "`--minimise toffolis`": {"minimise": "toffolis"},
        "None": {},
        "`--max-qubits 250`": {"max_qubits": 250},
        "`--minimise qubits`": {"minimise": "qubits"},
    }.items():
        found = counted("G(96, 0.3)", **options)
        choice = found.plan.encoding, ", ".join(found.plan.lean) or "none"
        rows.append([flag, *choice, f"{found.qubits:,}", short(found.toffoli)])
    return markdown(["Flag", "Encoding", "Lean stages", "Qubits", "Toffolis"], rows, left=3)


def spectral() -> str:
    rows = []
    for label, name, options in (
        ("`karate --dim 1 --reduce --exact`", "`karate`", SHRUNK),
        ("`gnp:96,0.3,1 --dim 2`", "G(96, 0.3)", {}),
        ("`torus.csv` at 1.2, the same flags as karate", "`torus.csv` at 1.2", SHRUNK),
    ):
        tuned, ours = (
            compiled(name, minimise="toffolis", **recipe, **options)
            for recipe in ({}, {"recipe": "spectral"})
        )
        plan, gain = ours.run.plan, toffolis(tuned) / toffolis(ours)
        rows.append([label, plan.weights, plan.method, short(toffolis(ours)), f"{gain:.1f}"])
    header = ["Input", "Weights", "Estimation", "Toffolis", "Times fewer than tuned"]
    return markdown(header, rows, left=3)


def lemmas() -> str:
    graph = bloqs.Adjacency.from_matrix(load_graph(FLAGSHIP).dense_adjacency())
    stages = [
        ("Threshold Dicke", bloqs.ThresholdDicke(256, 16), formulas.threshold_dicke_toffoli(256)),
        ("Unary Dicke", bloqs.UnaryDicke(256, 16), formulas.unary_dicke_toffoli(256, 16)),
    ]
    for name, test, database in (
        ("edges", bloqs.EdgeCountTest(graph, 16), {"edges": graph.n_edges}),
        ("missing edges", bloqs.MissingEdgeTest(graph), {"missing_edges": graph.n_missing}),
    ):
        reflection = bloqs.CliqueReflection(test)
        walk = bloqs.Walk(bloqs.SelectedDirac(256), bloqs.WeightWindowTest(test, 16))
        stages += [
            (f"Test, {name}", test, formulas.clique_test_toffoli(16, **database)),
            (f"Reflection, {name}", reflection, formulas.clique_reflection_toffoli(16, **database)),
            (f"Walk step, {name}", walk, formulas.walk_step_toffoli(256, 16, **database)),
        ]
    rows = []
    for name, bloq, lemma in stages:
        count = bloqs.count_gates(bloq).toffoli
        rows.append([name, f"{round(lemma):,}", f"{count:,}", f"{count / lemma:.2f}"])
    return markdown(["Stage", "Lemma", "Counted", "Ratio"], rows)


def stages() -> str:
    graph = bloqs.Adjacency.from_matrix(load_graph(FLAGSHIP).dense_adjacency())
    n, k, error, database = graph.n, 16, 0.001, {"missing_edges": graph.n_missing}
    unary, test = bloqs.UnaryDicke(n, k), bloqs.MissingEdgeTest(graph)
    sample = formulas.unary_dicke_toffoli(n, k), formulas.clique_test_toffoli(k, **database)
    step = formulas.walk_step_toffoli(n, k, **database)
    made = {
        "Threshold Dicke": (bloqs.ThresholdDicke(n, k), formulas.threshold_dicke_toffoli(n)),
        "Unary Dicke": (unary, sample[0]),
        "Clique tests": (test, sample[1]),
        "Dirac block encoding": (
            bloqs.DiracBlockEncoding.from_graph(graph, k, missing_edges=True),
            step,
        ),
        "Qubitized walk": (bloqs.Walk.from_graph(graph, k, missing_edges=True), step),
        "Chebyshev filter": (
            bloqs.ChebyshevFilter.from_graph(graph, k, 16, error, missing_edges=True),
            formulas.filter_calls(n, 4, error) * step,
        ),
        "Kaiser-window estimation": (
            bloqs.AmplitudeEstimation.within(bloqs.AmplifiedCliques(unary, test, 0), error, 0.05),
            formulas.estimation_calls(error, 0.05) * sum(sample),
        ),
    }
    notebooks, rows = sorted(ROOT.glob("notebooks/stages/*.ipynb")), []
    for (name, (bloq, lemma)), notebook in zip(made.items(), notebooks, strict=True):
        link = f"[{notebook.stem}]({notebook.relative_to(ROOT).as_posix()})"
        costs = f"{bloqs.count_gates(bloq).toffoli:,}", f"{round(lemma):,}"
        rows.append([name, f"`{type(bloq).__name__}`", link, *costs])
    return markdown(["Stage", "Class", "Notebook", "Our Toffolis", "Paper's"], rows, left=3)


def totals() -> str:
    paper = counted("K(16,16)", recipe="paper")
    instance = {"cliques": 16**16, "betti": 15**16, "failure": 0.05, "missing_edges": 1920}
    shares = {"estimation_error": 0.0475, "filter_error": 0.0025}
    amplitude = math.sqrt(15**16 / 16**16)
    rounds = math.pi / 4 * math.sqrt(256**16 / math.factorial(16) / 16**16)
    steps = formulas.filter_calls(256, 4, math.sqrt(0.0025) * amplitude)
    calls = 2 * formulas.estimation_calls(0.0475 * amplitude / 2, 0.05)
    lemma = formulas.total_toffoli_unary(256, 16, gap=16, **shares, **instance)
    laplacian = formulas.figure_toffoli(256, 16, gap=16, rel_error=0.05, **instance)
    with_counting = compiled("K(16,16)", recipe="paper", count_cliques=True)
    rows = [
        ["Rounds of amplification", round(rounds), paper.plan.rounds],
        ["Filter steps", round(steps), paper.plan.filter_length],
        ["Calls to U or U†", round(calls), paper.plan.estimation.calls],
        ["Toffolis by the total-complexity lemma, λ_min = 16", short(lemma), ""],
        ["Toffolis by the figure's accounting, λ_min = 16", short(laplacian), ""],
        ["The same with λ_min = 4: `published_toffoli`", short(paper.published_toffoli), ""],
        ["Toffolis of the circuit", "", short(paper.toffoli)],
        ["The same with `--count-cliques`", "", short(toffolis(with_counting))],
    ]
    return markdown(["", "Formula", "`paper` recipe"], rows)


def physical() -> str:
    rows = []
    for label, options, model, factories in (
        ("`--recipe paper`", {"recipe": "paper"}, None, None),
        ("None", {}, None, None),
        ("`--factories 4`", {}, None, 4),
        ("`--model qdk`", {}, "qdk", None),
        ("`--shallow`", {"shallow": True}, None, None),
    ):
        found = resources_of(compiled("K(16,16)", **options), Hardware(factories=factories), model)
        cost = found.physical
        floor = f"{float(f'{cost.reaction_limited_seconds:.2g}'):,g}"
        timing = f"{cost.seconds:,.0f}", short(found.reaction_depth), floor
        rows.append([label, f"{cost.qubits:,}", *timing])
    header = ["Flag", "Physical qubits", "Seconds", "Reaction depth", "Reaction floor, seconds"]
    return markdown(header, rows)


def devices() -> str:
    rows = []
    for name, graph, dim in (
        ("4-cycle", nx.cycle_graph(4), 1),
        ("5-cycle", nx.cycle_graph(5), 1),
        ("House", nx.house_graph(), 1),
        ("Octahedron", nx.octahedral_graph(), 2),
        ("Cube", nx.cubical_graph(), 1),
        ("Petersen", nx.petersen_graph(), 1),
        ("Icosahedron", nx.icosahedral_graph(), 2),
    ):
        found = compile_betti(graph, dim, exact=True, estimation="moments").resources()
        by_shots = compile_betti(graph, dim, exact=True, estimation="shots", minimise="qubits")
        shot = json.loads(by_shots.to_cirq("shot", native=True).tags[0])
        counts = (
            found.qubits,
            found.cnots,
            found.circuits,
            found.shots,
            shot["qubits"],
            shot["cnots"],
        )
        rows.append([name, dim, *(f"{count:,}" for count in counts)])
    header = ["Graph", "Dimension", "Qubits", "CNOTs", "Circuits", "Shots"]
    return markdown([*header, "One shot's qubits", "Its CNOTs"], rows)


_MAKERS = (
    *(flags, stages, headline, reduction, passes),
    *(qubit_trade, spectral, lemmas, totals, physical, devices),
)
TABLES = {table.__name__: functools.cache(table) for table in _MAKERS}
_BLOCK = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def main() -> None:
    gc.set_threshold(100_000)  # As in the commands, which it makes faster.
    stale = []
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]:
        text = page.read_text(encoding="utf-8")
        fresh = _BLOCK.sub(lambda block: f"{block[1]}{TABLES[block[2]]()}\n{block[3]}", text)
        if fresh != text:
            stale.append(page.name)
            if "--check" not in sys.argv:
                page.write_text(fresh, encoding="utf-8")
    if stale and "--check" in sys.argv:
        sys.exit(f"Out of date: {', '.join(stale)}. Run `make figures`.")


if __name__ == "__main__":
    main()
