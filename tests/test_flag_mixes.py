"""Every new option beside every other: a right circuit, or a refusal that names the clash.

Each mix is compiled, and then taken through the commands `export`, `compare` and `sweep`. Each of
the paper's parameters meets only the options that it clashes with and a sample of the rest, and
its sound mixes go through `sweep` alone.
"""

import itertools
import json
import random
from unittest.mock import ANY

import networkx as nx
import pytest
from typer.testing import CliRunner

from bloqs import MissingEdgeTest, count_gates
from tda_circuits import Hardware, InputError, Limits, compile_betti, sweep
from tda_circuits.cli.app import app
from tda_circuits.comparison import run as comparing
from tda_circuits.comparison.trials import timed
from tda_circuits.compiler import pipeline
from tda_circuits.compiler.options import Options
from tda_circuits.wording import Option, as_flag
from tests import readers, reference
from tests.harness import adjacency

HOUSE = nx.house_graph()
LATER = nx.Graph([*HOUSE.edges, (0, 4)])
NEW = [
    {"minimise": "volume"},
    {"minimise": "qubits"},
    {"recipe": "spectral"},
    {"estimation": "direct"},
    {"estimation": "shots"},
    {"estimation": "moments"},
    {"estimation": "direct", "harmonic_gap": 1.3},
    {"preparation": "table", "trust_sampling": True, "abs_error": 0.9},
    {"clique_test": MissingEdgeTest(adjacency(HOUSE))},
]
OLD = [
    {"exact": True},
    {"normalised_error": 0.1},
    {"cutoff": 1},
    {"trust_sampling": True},
    {"betti": 1, "gap": 1, "cliques": 6},
    {"recipe": "paper"},
    {"reduce": True},
    {"encoding": "compact"},
    {"max_qubits": 75},
    {"shallow": True},
    {"count_cliques": True},
    {"dicke": "unary"},
    {"preparation": "guided-growth"},
    {"clique_test": "edges"},
    {"until": LATER},
]
CLASS_PAIRS = {"clique_test": "class-pairs"}
PARAMETERS = [{"threshold_c": 1}, {"kaiser_alpha": 2}, {"filter_length": 8}, CLASS_PAIRS]


OWN_TEST = NEW[-1]["clique_test"]
DIRECT, SHOTS, TABLE = {"estimation": "direct"}, {"estimation": "shots"}, {"preparation": "table"}
COMPACT, MOMENTS = {"encoding": "compact"}, {"estimation": "moments"}
# Each mix that must be refused, with the words that say why. ANY stands for any value.
CLASHES = [
    ({"abs_error": ANY, "exact": ANY}, "each set the tolerance"),
    ({"abs_error": ANY, "normalised_error": ANY}, "each set the tolerance"),
    ({**COMPACT, "clique_test": ANY}, "--clique-test is for the one-hot encoding"),
    ({**COMPACT, **DIRECT}, "--estimation direct is for the one-hot encoding"),
    ({**COMPACT, "preparation": ANY}, "--preparation is for the one-hot encoding"),
    ({**COMPACT, "shallow": ANY}, "--shallow is for the one-hot encoding"),
    ({"recipe": "paper", "shallow": ANY}, "--shallow is for the tuned walk"),
    ({"gap": ANY, "cutoff": ANY}, "--cutoff takes the place of the gap"),
    ({**DIRECT, "recipe": "paper"}, "is not in --recipe paper"),
    ({**DIRECT, "cutoff": ANY}, "needs a gap"),
    ({**SHOTS, "count_cliques": ANY}, "takes the cliques as known"),
    ({**SHOTS, "until": ANY}, "--until sums several runs"),
    ({**MOMENTS, "count_cliques": ANY}, "takes the cliques as known"),
    ({**MOMENTS, "until": ANY}, "--until sums several runs"),
    ({**MOMENTS, **COMPACT}, "--estimation moments is for the one-hot encoding"),
    ({**MOMENTS, "recipe": "paper"}, "--recipe paper chooses stages"),
    *(
        ({**MOMENTS, name: ANY}, "chooses stages, and --estimation moments has its own")
        for name in ("shallow", "dicke", "preparation", "clique_test", "threshold_c")
    ),
    ({"harmonic_gap": ANY, "until": ANY}, "--harmonic-gap speaks of one complex"),
    ({"harmonic_gap": ANY, "reduce": ANY}, "of which --harmonic-gap speaks"),
    ({"preparation": ANY, "dicke": ANY}, "both choose the sampler"),
    ({"preparation": ANY, "clique_test": ANY}, "needs no clique test"),
    ({**TABLE, **DIRECT}, "table is not for --estimation direct"),
    ({**TABLE, **SHOTS}, "table is not for --estimation shots"),
    ({**TABLE, "count_cliques": ANY}, "table takes the cliques as known"),
    ({**TABLE, "until": ANY}, "table is not for --until"),
    ({"clique_test": OWN_TEST, "reduce": ANY}, "not made for cliques of 2 in this graph of 4"),
    ({"clique_test": OWN_TEST, "until": ANY}, "a stage of your own fits one"),
    ({"threshold_c": ANY, **COMPACT}, "--threshold-c is for the one-hot encoding"),
    ({"threshold_c": ANY, "dicke": "unary"}, "is for --dicke threshold, not --dicke unary"),
    ({"threshold_c": ANY, "preparation": ANY}, "is for --dicke threshold, not --preparation"),
    ({"kaiser_alpha": ANY, **SHOTS}, "--kaiser-alpha is not for --estimation shots"),
    ({"kaiser_alpha": ANY, **MOMENTS}, "--kaiser-alpha is not for --estimation moments"),
    ({"filter_length": ANY, **DIRECT}, "--filter-length is not for --estimation direct"),
    ({"filter_length": ANY, **MOMENTS}, "--filter-length is not for --estimation moments"),
    ({"filter_length": ANY, "until": ANY}, "--filter-length sets one filter"),
    *(
        ({**CLASS_PAIRS, name: ANY}, "class-pairs needs --preparation colour-classes")
        for name in ("dicke", "preparation", "threshold_c")
    ),
]
# Only these fit in 75 qubits.
NARROW = [SHOTS, MOMENTS, TABLE]


def has(options, part):
    return all(name in options and value == options[name] for name, value in part.items())


def reasons_to_refuse(options):
    reasons = [words for clash, words in CLASHES if has(options, clash)]
    if "max_qubits" in options and not any(has(options, each) for each in NARROW):
        reasons.append("No circuit fits in 75 qubits")
    return reasons


def parameter_pairs():
    """Pair each parameter with every option that it clashes with, and with two others."""
    random_ = random.Random(0)
    for place, parameter in enumerate(PARAMETERS):
        others = [*PARAMETERS[:place], *NEW, *OLD]
        others = [each for each in others if each.keys().isdisjoint(parameter)]
        clashing = [each for each in others if reasons_to_refuse(parameter | each)]
        sound = [each for each in others if each not in clashing]
        yield from ((parameter, each) for each in clashing + random_.sample(sound, 2))


def option_groups():
    random_ = random.Random(0)
    groups = [*itertools.combinations(NEW, 2), *itertools.product(NEW, OLD)]
    groups += [(*random_.sample(NEW, 2), *random_.sample(OLD, 2)) for _ in range(30)]
    return groups


def mixes(groups):
    for group in groups:
        options = {name: value for each in group for name, value in each.items()}
        if len(options) == sum(map(len, group)):
            shown = (f"{k}={v}" if isinstance(v, str) else k for k, v in options.items())
            yield pytest.param(options, id=",".join(shown))


MIXES, PARAMETER_MIXES = list(mixes(option_groups())), list(mixes(parameter_pairs()))


@pytest.mark.slow
@pytest.mark.parametrize("options", MIXES + PARAMETER_MIXES)
def test_a_mix_is_right_or_refused_by_name(options):
    if reasons := reasons_to_refuse(options):
        with pytest.raises(InputError) as caught:
            compile_betti(HOUSE, 1, **options)
        assert any(words in caught.value.message for words in reasons), caught.value
        return
    compiled = compile_betti(HOUSE, 1, **options)
    assert compiled.resources().toffoli == count_gates(compiled.bloq).toffoli
    run, until = compiled.simulate(seed=1), options.get("until")
    assert run.exact == (reference.persistent_betti(HOUSE, until, 1) if until else 1)
    assert run.success_probability >= 0.95
    assert compiled.verify().passed


SOUND = [mix for mix in MIXES if not reasons_to_refuse(*mix.values)]
REFUSED = [mix for mix in MIXES if reasons_to_refuse(*mix.values)]
SOUND_PARAMETERS = [mix for mix in PARAMETER_MIXES if not reasons_to_refuse(*mix.values)]
REFUSED_PARAMETERS = [mix for mix in PARAMETER_MIXES if reasons_to_refuse(*mix.values)]
# These refusals rest on the graph's facts, or on the circuits that were priced.
AFTER_THE_FACTS = ("No circuit fits", "not made for cliques")
# Many mixes have the same walk, which the slow readers need load only once.
WALKS_READ = set()
TIMES = {}
COMMANDS = {
    "export": ["-o", "out"],
    "compare": ["--time-budget", "2"],
    "sweep": ["-o", "out", "--vary", "dim=1"],
}


def sampled(mixes, count, seed):
    """Mark a seeded sample of the mixes for CI, and the rest as long."""
    kept = random.Random(seed).sample(range(len(mixes)), count)
    marks = (pytest.mark.slow if n in kept else pytest.mark.long for n in range(len(mixes)))
    marked = zip(mixes, marks, strict=True)
    return [pytest.param(*mix.values, id=mix.id, marks=mark) for mix, mark in marked]


def loosened(options):
    """Give the widest guarantee that the mix leaves open, so that its circuit is short."""
    is_set = options.keys() & {"exact", "normalised_error", "abs_error"}
    return {"failure": 0.3, **({} if is_set else {"rel_error": 0.9}), **options}


def has_flags(options):
    return options.get("clique_test") is not OWN_TEST


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs a command on the house with the flags of a mix."""
    monkeypatch.chdir(tmp_path)
    nx.write_graphml(HOUSE, "house.graphml")
    nx.write_graphml(LATER, "later.graphml")

    def run(name, options, *others):
        given = {**options, "until": "later.graphml"} if "until" in options else options
        flags = " ".join(as_flag(Option(*each)) for each in given.items()).split()
        line = [name, "house.graphml", "--dim", "1", "--json", *flags, *COMMANDS[name], *others]
        return CliRunner().invoke(app, line, catch_exceptions=False)

    return run


@pytest.mark.parametrize(
    "options", sampled(REFUSED, 12, seed=0) + sampled(REFUSED_PARAMETERS, 0, seed=0)
)
def test_each_command_refuses_a_clash_before_it_works(options, command, tmp_path, monkeypatch):
    reasons = reasons_to_refuse(options)
    if not all(any(late in words for late in AFTER_THE_FACTS) for words in reasons):
        for work in ("gather_facts", "Persistence", "reduced"):
            monkeypatch.setattr(pipeline, work, lambda *_, **__: pytest.fail("It went to work."))
    [row] = sweep(HOUSE, {"dim": [1]}, "rows.csv", **options)
    said = [row["error"]]
    for name in COMMANDS if has_flags(options) else ():
        done = command(name, options)
        if name == "compare" and done.exit_code == 0:  # A limit on the circuit stops no rival.
            circuit = json.loads(done.stdout)["methods"]["circuit"]
            assert circuit["basis"] == "refused" and "No circuit fits" in circuit["reason"]
            continue
        assert done.exit_code == 2
        assert name == "sweep" or not (tmp_path / "out").exists()
        said.append(done.stderr)
    for message in said:
        assert any(words in message for words in reasons), message


@pytest.mark.parametrize("options", sampled(SOUND, 1, seed=1))
def test_a_mix_is_exported_in_each_format_that_its_readers_load(options, command, tmp_path):
    options = loosened(options)
    compiled = compile_betti(HOUSE, 1, **options)
    report = compiled.resources()
    for stage in ("circuit", *compiled.stages):
        written = compiled.export("a.qref", stage)
        assert readers.qref("a.qref") == written["toffoli"]
    if has_flags(options):
        assert command("export", options, "--to", "qref").exit_code == 0
    else:
        compiled.export("out", to="qref")
    assert readers.bartiq("out") == (report.toffoli_per_shot or report.toffoli)

    # The quick readers take the whole circuit, and all of them take one step of its walk.
    whole = {"qasm": readers.qdk, "qasm2": readers.qiskit_2}
    if report.shots or report.clifford < 15_000:
        whole["cirq"] = readers.cirq_json
    for to, read in whole.items():
        written = compiled.export(to, to=to)
        files = [written]
        if "circuits" in written:
            listed = json.loads((tmp_path / to / "manifest.json").read_text())["circuits"]
            files = [{**each, "path": f"{to}/{each['file']}"} for each in (listed[0], listed[-1])]
        for each in files:
            assert read(each["path"]) == (each["toffoli"], each["qubits"])
    walk = next(name for name in compiled.stages if name.endswith("walk"))
    if (step := compiled.stages[walk]) in WALKS_READ:
        return
    WALKS_READ.add(step)
    for to, reads in readers.BY_FORMAT.items():
        written = compiled.export("walk.qasm", walk, to=to)
        expected = report.stages[walk].toffoli, written["qubits"]
        assert [read("walk.qasm") for read in reads] == [expected] * len(reads)
        for form in ("unitary", "native"):
            written = compiled.export("walk.qasm", walk, to=to, **{form: True})
            [(_, qubits)] = {read("walk.qasm") for read in reads}
            assert qubits == written["qubits"]


def timed_once(trial, seconds):
    """Run a classical method, unless an earlier mix gave it the very same task."""
    goal = None if trial.method == "exact" else trial.goal
    task = trial.method, trial.pair.later.edges.tobytes(), trial.pair.grows, goal
    if task not in TIMES:
        TIMES[task] = timed(trial, seconds)
    return TIMES[task]


@pytest.mark.parametrize("options", sampled(SOUND, 1, seed=2))
def test_a_mix_is_compared(options, command, monkeypatch):
    monkeypatch.setattr(comparing, "timed", timed_once)
    compiled = compile_betti(HOUSE, 1, **options)
    if has_flags(options):
        found = json.loads(command("compare", options).stdout)
    else:
        found = compiled.compare(time_budget=2).to_dict()
    until, methods = options.get("until"), found["methods"]
    betti = reference.persistent_betti(HOUSE, until, 1) if until else 1
    assert methods["exact"]["betti"] == betti
    assert methods["circuit"]["basis"] == "model"
    assert methods["circuit"]["seconds"] >= compiled.resources(Hardware()).physical.seconds
    assert all(each["seconds"] is not None or each["reason"] for each in methods.values())
    assert found["verdict"]


@pytest.mark.parametrize(
    "options", sampled(SOUND, 2, seed=3) + sampled(SOUND_PARAMETERS, 1, seed=3)
)
def test_a_mix_is_swept_whether_it_is_fixed_or_varied(options, command, tmp_path):
    report = compile_betti(HOUSE, 1, **options).resources()
    vary = {name: [value] for name, value in options.items()}
    rows = sweep(HOUSE, vary, "a.csv", dim=1) + sweep(HOUSE, {"dim": [1]}, "a.csv", **options)
    for name in options if has_flags(options) else ():
        fixed = {other: value for other, value in options.items() if other != name}
        value = "later.graphml" if name == "until" else options[name]
        done = command("sweep", fixed, "--vary", f"{name}={value}")
        assert done.exit_code == 0, done.stderr
        rows += json.loads(done.stdout)["rows"]
    found = {(row["error"], row["toffoli"], row["qubits"]) for row in rows}
    assert found == {(None, report.toffoli, report.qubits)}
    before = (tmp_path / "a.csv").read_text()
    assert sweep(HOUSE, {"dim": [1]}, "a.csv", **options) == rows[1:2]
    assert (tmp_path / "a.csv").read_text() == before


@pytest.mark.parametrize("method", ["shots", "moments"])
@pytest.mark.parametrize("other", [{"count_cliques": True}, {"until": LATER}], ids=lambda o: min(o))
def test_either_cure_ends_a_refusal_of_shots(method, other):
    options = loosened({"estimation": method, **other})
    with pytest.raises(InputError, match=r'use `estimation="amplitude"`, which takes it') as caught:
        compile_betti(HOUSE, 1, **options)
    left_out, used = caught.value.cure.options
    options_less_one = {name: value for name, value in options.items() if name != left_out.name}
    assert compile_betti(HOUSE, 1, **options_less_one).resources().plan.method == method
    assert compile_betti(HOUSE, 1, **{**options, used.name: used.value}).resources().toffoli


@pytest.mark.long
@pytest.mark.parametrize(
    ("method", "offered"),
    [
        ("shots", ["cliques", "trust_sampling", "estimation"]),
        ("moments", ["cliques", "estimation"]),
    ],
)
def test_each_cure_ends_the_refusal_of_cliques_that_shots_cannot_count(method, offered):
    graph = nx.gnp_random_graph(40, 0.5, seed=1)
    task = {"estimation": method, "cutoff": 8, "normalised_error": 0.4}
    options = loosened({**task, "limits": Limits(simplices=1)})
    with pytest.raises(InputError, match="too many to count") as caught:
        compile_betti(graph, 5, **options)
    assert [each.name for each in caught.value.cure.options] == offered
    cliques = sum(len(each) == 6 for each in nx.enumerate_all_cliques(graph))
    cures = {"cliques": cliques, "trust_sampling": True, "estimation": "amplitude"}
    for name in offered:
        assert compile_betti(graph, 5, **{**options, name: cures[name]}).bloq


@pytest.mark.parametrize("options", [{}, SHOTS, MOMENTS, {"estimation": "amplitude"}], ids=str)
def test_the_cure_ends_the_refusal_of_a_harmonic_gap(options):
    with pytest.raises(InputError, match="sizes direct estimation alone") as caught:
        Options(harmonic_gap=1.3, **options)
    way, _ = caught.value.cure.options
    assert Options(harmonic_gap=1.3, **{**options, way.name: way.value}).harmonic_gap == 1.3
