"""Changes one gate at a time in a compiled circuit, and reports what `verify` misses.

    python benchmarks/mutants.py [--mutants 300] [--seed 0] [--case cycle ...]

The classes of stage take turns, and so do the kinds of change, so a short joining stage gets as
many mutants as a long table. A mutant that passes is judged with no proof, by running its gates on
the sparse simulator. The exit status is 1 if one of those is harmful.
"""

import argparse
import functools
import itertools
import random
import sys
import time
from collections import Counter, defaultdict
from contextlib import contextmanager

import networkx as nx
import numpy as np
from qualtran import BloqBuilder
from qualtran.bloqs.basic_gates import Ry, ZPowGate

from bloqs.circuits.betti_circuit import BettiCircuit
from bloqs.circuits.shots import MeasuredShot, Shots
from bloqs.core import counting, leaves, stage
from bloqs.core.circuit import width_of
from bloqs.core.stage import Inverse, Stage
from bloqs.custom import CustomPreparation
from bloqs.parts.catalysts import Catalysts, ParallelTGates
from bloqs.parts.phase_gradient import GradientGadget
from bloqs.variants.direct_estimation import DirectEstimation
from tda_circuits import compile_betti
from tda_circuits.sparse import DirtyAncillaError, Lowering, SparseState
from tda_circuits.verification.suite import verify_run
from tda_circuits.verification.techniques.logic import to_bits, to_integers
from tda_circuits.verification.techniques.machine import Excerpt, qubits_named


def own_test():
    """Tells the 4-cycle's edges from its other pairs."""
    bb = BloqBuilder()
    simplex, flag = bb.split(bb.add_register("simplex", 4)), bb.add_register("flag", 1)
    for pair in ([0, 2], [1, 3]):
        simplex[pair], flag = bb.add(leaves.CCX, ctrl=simplex[pair], target=flag)
    return bb.finalize(simplex=bb.join(simplex), flag=bb.add(leaves.X, q=flag))


def own_preparation():
    """Takes one end of each of the 4-cycle's diagonals, and fails three times in four."""
    bb = BloqBuilder()
    simplex, coins = (bb.split(bb.add_register(*each)) for each in (("simplex", 4), ("coins", 2)))
    for a, b in ([0, 2], [1, 3]):
        pair = {"ctrl": bb.add(leaves.H, q=simplex[a]), "target": bb.add(leaves.X, q=simplex[b])}
        simplex[a], simplex[b] = bb.add(leaves.CX, **pair)
    coins = [bb.add(leaves.H, q=coin) for coin in coins]
    coins, ok = bb.add(leaves.CCX, ctrl=coins, target=bb.add_register("ok", 1))
    bloq = bb.finalize(simplex=bb.join(simplex), coins=bb.join(coins), ok=ok)
    return CustomPreparation(bloq, 2, 1 / 16)


# U† spreads a state over every seed and every set of vertices, so the graphs are small.
HOUSE, CYCLE, RANDOM = nx.house_graph(), nx.cycle_graph(4), nx.gnp_random_graph(7, 0.55, 1)
HUBS, EARLIER = nx.powerlaw_cluster_graph(9, 2, 0.7, 1), nx.gnp_random_graph(7, 0.35, 1)
GUIDED = {"preparation": "guided-growth", "minimise": "toffolis"}
SAMPLING = {"normalised_error": 0.2, "trust_sampling": True}
DIRECT = {"estimation": "direct", "rel_error": 0.5}
PAPER = {"recipe": "paper", "rel_error": 0.5}
CASES = {
    "cycle": (CYCLE, 1, {}),
    "colours": (RANDOM, 1, {"preparation": "colour-classes", "minimise": "toffolis"}),
    "guided": (RANDOM, 2, GUIDED),
    "sampled-bounds": (HUBS, 2, {**SAMPLING, **GUIDED}),
    "counted": (HOUSE, 1, {"count_cliques": True, "rel_error": 0.5}),
    "chessboard": ("chessboard:3,3", 2, {"preparation": "colour-classes"}),
    "shallow": (nx.cubical_graph(), 1, {"shallow": True}),
    "unary": (CYCLE, 1, {**PAPER, "dicke": "unary", "clique_test": "missing-edges"}),
    "threshold": (nx.path_graph(3), 1, {**PAPER, "dicke": "threshold", "clique_test": "edges"}),
    "relative": (EARLIER, 1, {"until": RANDOM, **GUIDED}),
    "compact": (CYCLE, 1, {"encoding": "compact", "rel_error": 0.5}),
    "table": (HOUSE, 1, {**SAMPLING, "preparation": "table"}),
    "lean-growth": (HUBS, 2, {**GUIDED, "minimise": "qubits", "rel_error": 0.5}),
    "weights": (HOUSE, 1, {"recipe": "spectral", "estimation": "amplitude"}),
    "direct": (nx.path_graph(3), 0, {"recipe": "spectral", **DIRECT}),
    "direct-shallow": (CYCLE, 1, {**DIRECT, "shallow": True}),
    "shots": (HOUSE, 1, {"estimation": "shots", "dicke": "unary"}),
    "own-stages": (CYCLE, 1, {"preparation": own_preparation(), "clique_test": own_test()}),
}
VERDICTS = CAUGHT, HARMLESS, HARMFUL = "Caught", "Harmless", "Harmful"
GATES = {
    1: [leaves.X, leaves.Z, leaves.H, leaves.S, leaves.S_DAG],
    2: [leaves.CX, leaves.CZ],
    3: [leaves.CCX],
}


def forget_gates():
    for cache in (stage.ops_of, stage.callees_of, stage.ancillas_of, stage.gradient_bits_of):
        cache.cache_clear()
    counting.leaves_of.cache_clear()


@contextmanager
def recorded_as(gates):
    """Each stage in `gates` records those, and inverses follow their stages."""
    record = Stage.record
    Stage.record = lambda self: gates[self] if self in gates else record(self)
    forget_gates()
    try:
        yield
    finally:
        Stage.record = record
        forget_gates()


def stages_below(root):
    """`root` and the stages that it runs, forwards or backwards."""
    found = counting.distinct_stages(root)
    return list(dict.fromkeys(each.stage if isinstance(each, Inverse) else each for each in found))


def changes(ops, place, live, rng):
    """Each kind of change at one place: its name, the gates that it takes out, and those put in.

    A gate that borrows or returns a qubit keeps that wire, or the result would be no circuit.
    """
    if fitting := [(g, size) for size, gates in GATES.items() for g in gates if size <= len(live)]:
        gate, size = rng.choice(fitting)
        yield "inserted", 0, [(gate, tuple(rng.sample(live, size)))]
    if place == len(ops):
        return
    gate, wires = op = ops[place]
    borrows = gate in leaves.BIRTHS or gate in leaves.DEATHS
    if not borrows:
        yield "deleted", 1, []
        yield "doubled", 1, [op, op]
        like = [gate.adjoint()] if isinstance(gate, Stage) else GATES.get(len(wires), [])
        if others := [each for each in like if each != gate]:
            yield "retyped", 1, [(rng.choice(others), wires)]
    if movable := range(len(wires) - borrows):
        which = rng.choice(movable)
        if others := [wire for wire in live if wire not in wires]:
            yield "rewired", 1, [(gate, (*wires[:which], rng.choice(others), *wires[which + 1 :]))]
        elif len(movable) > 1:
            yield "rewired", 1, [(gate, (*wires[1::-1], *wires[2:]))]
    for after in ops[place + 1 : place + 2]:
        shared = set(wires) & set(after[1])
        born = wires[-1] if gate in leaves.BIRTHS else None
        freed = after[1][-1] if after[0] in leaves.DEATHS else None
        if after != op and shared and shared.isdisjoint([born, freed]):
            yield "reordered", 2, [after, op]


def in_turns(lists):
    return [each for row in itertools.zip_longest(*lists) for each in row if each]


def mutants(gates, count, rng):
    """The classes of stage take turns, and within a class the kinds of change do."""
    found = defaultdict(lambda: defaultdict(list))
    for victim, ops in gates.items():
        live = [*range(width_of(victim)), *sorted({w for _, on in ops for w in on if w < 0})]
        for place, (gate, wires) in enumerate([*ops, (None, ())]):
            for kind, *change in changes(ops, place, live, rng):
                found[type(victim)][kind].append((victim, kind, place, *change))
            if gate in leaves.BIRTHS:
                live.append(wires[-1])
            elif gate in leaves.DEATHS:
                live.remove(wires[-1])

    def shuffled(items):
        return rng.sample(list(items), len(items))

    by_class = (in_turns(map(shuffled, shuffled(kinds.values()))) for kinds in found.values())
    return in_turns(by_class)[:count]


def amplitudes_of(state):
    return dict(zip(to_integers(state.bits()), state.amplitudes, strict=True))


def overlap(a, b):
    return sum(np.conj(amplitude) * b.get(key, 0) for key, amplitude in a.items())


def substituted(root, stand_ins):
    """The recorded gates of `root`, with other gates in place of some of the stages below it."""

    @functools.cache
    def visit(bloq):
        if bloq in stand_ins:
            return Excerpt(width_of(bloq), tuple(stand_ins[bloq]))
        if not isinstance(bloq, Stage) or all(visit(s) == s for s in stage.callees_of(bloq)):
            return bloq
        return Excerpt(width_of(bloq), tuple((visit(gate), on) for gate, on in stage.ops_of(bloq)))

    return visit(root)


def with_real_catalysts(bloq):
    """The ideal gates leave the catalysts at zero, where a wrong gate on one would not show."""
    stand_ins = {}
    for each in counting.distinct_stages(bloq):
        forward = each.stage if isinstance(each, Inverse) else each
        if isinstance(forward, ParallelTGates):
            stand_ins[each] = stage.ops_of(each)
        elif isinstance(forward, Catalysts):
            gates = [leaves.H, ZPowGate(-0.25)] if each is forward else [ZPowGate(0.25), leaves.H]
            stand_ins[each] = [(gate, (wire,)) for wire in range(forward.count) for gate in gates]
    return substituted(bloq, stand_ins)


def grover_step(estimation):
    """Runs U, and then the step on a mix of its two parts, skipped and not.

    Returns the flag's probability, and where the step leaves the state in the plane of those parts.
    """
    lowering = Lowering()
    step = lowering.gates(with_real_catalysts(estimation.step))
    state = SparseState.zero(step.n_qubits)
    state.apply(lowering.gates(with_real_catalysts(estimation.preparation)))
    (flag,), (skip,) = (qubits_named(estimation.step, name) for name in (estimation.flag, "skip"))
    prepared, parts = amplitudes_of(state), []
    for skipped, flagged in itertools.product((0, 1), repeat=2):
        parts.append(
            {k | skipped << skip: a for k, a in prepared.items() if k >> flag & 1 == flagged}
        )
    mix = {
        k: a * z
        for part, z in zip(parts, (1, 0.7j, -0.6, 0.5 + 0.4j), strict=True)
        for k, a in part.items()
    }
    state = SparseState(to_bits(list(mix), step.n_qubits), list(mix.values()))
    state.apply(step)
    stepped = amplitudes_of(state)
    return {"flag": overlap(parts[1], parts[1])}, {
        i: overlap(p, stepped) for i, p in enumerate(parts)
    }


def distribution(bloq, qubits):
    gates, found = Lowering().gates(with_real_catalysts(bloq)), Counter()
    state = SparseState.zero(gates.n_qubits, seed=0)
    state.apply(gates)
    for key, amplitude in zip(to_integers(state.bits(qubits)), state.amplitudes, strict=True):
        found[key] += abs(amplitude) ** 2
    return found


def readings(circuit):
    """The distribution of the readouts. A Grover step has a rotated flag in place of its U."""
    coins = {}
    for each in filter(None, (circuit.estimation, circuit.counting)):
        if not isinstance(each, DirectEstimation):
            flag, made = tuple(qubits_named(each.preparation, each.flag)), each.preparation
            coins |= {made: [(Ry(0.7), flag)], made.adjoint(): [(Ry(-0.7), flag)]}
    readouts = [*qubits_named(circuit, "readout"), *qubits_named(circuit, "count_readout")]
    return distribution(substituted(circuit, coins), readouts)


def shot_results(circuit):
    """The number of shots, and the chance that one reads each set with its other bits at 0."""
    shot, gates, measured = circuit.estimation.shot, [], set()
    for gate, wires in stage.ops_of(MeasuredShot(shot)):
        if gate is leaves.DISCARD:
            measured.update(wires)
        elif gate is not leaves.ALLOCATE and measured.isdisjoint(wires):
            gates.append((gate, wires))
    found = distribution(Excerpt(width_of(shot), tuple(gates)), qubits_named(shot, "readout"))
    sets = {key: chance for key, chance in found.items() if not key >> shot.width}
    return {"shots": counting.calls_to(shot, circuit)}, sets


def real_adder(gadget):
    """What a gadget's real gates do to random strings, the gradient's included."""
    gates, rng, bits = (
        Lowering(False).gates(gadget),
        random.Random(0),
        stage.gradient_bits_of(gadget),
    )
    forward = gadget.stage if isinstance(gadget, Inverse) else gadget
    width, top = 0 if isinstance(forward, Catalysts) else width_of(gadget), gates.n_qubits
    inputs = [
        rng.getrandbits(width) | rng.getrandbits(bits) << top - bits | label << top
        for label in range(4096)
    ]
    state = SparseState(to_bits(inputs, top + 12), np.ones(len(inputs)))
    state.apply(gates)
    return amplitudes_of(state)


def observers(circuit, victim):
    """The runs that `victim` can change: each function, and the stage that it is given."""
    inside = {each: stages_below(each) for each in stages_below(circuit)}
    for each, below in inside.items():
        if isinstance(each, GradientGadget) and victim in below:
            yield from ((real_adder, gadget) for gadget in (each, each.adjoint()))
    if isinstance(circuit.estimation, Shots):
        yield shot_results, circuit
        return
    for estimation in filter(None, (circuit.estimation, circuit.counting)):
        if victim in stages_below(estimation.step):
            yield grover_step, estimation
        yield readings, BettiCircuit(estimation)
    if victim == circuit:
        yield readings, circuit


def are_alike(found, sound):
    """Whether two results are equal, but for a global phase."""
    if isinstance(sound, tuple):
        return all(map(are_alike, found, sound))
    phase = np.exp(1j * np.angle(overlap(sound, found)))
    return all(abs(found.get(k, 0) - phase * sound.get(k, 0)) < 1e-9 for k in {*found, *sound})


def survey(case, count, seed):
    graph, dim, options = CASES[case]
    runs = compile_betti(graph, dim, **options)._compilation.runs
    run = next((each for each in runs if each.subgraph), runs[0])
    assert all(check.passed for check in verify_run(run, 0))
    below = {name: stages_below(each) for name, each in run.stages.items()}
    gates = {each: stage.ops_of(each) for each in stages_below(run.circuit)}
    tally, sound = Counter(), {}
    for victim, kind, place, removed, new in mutants(gates, count, random.Random(seed)):
        ops = gates[victim]
        mutant = {**gates, victim: [*ops[:place], *new, *ops[place + removed :]]}
        # The checks that hold the victim go first. A miss has passed every check.
        near = [name for name, stages in below.items() if victim in stages]
        near = ["gradient"] if isinstance(victim, GradientGadget) else near[:1]
        with recorded_as(mutant):
            checks = itertools.chain(verify_run(run, 0, near), verify_run(run, 0))
            caught = not all(check.passed for check in checks)
        if caught:
            tally[CAUGHT] += 1
            continue
        views = list(observers(run.circuit, victim))
        sound |= {(see, what): see(what) for see, what in views if (see, what) not in sound}
        with recorded_as(mutant):
            try:
                is_harmless = all(are_alike(see(what), sound[see, what]) for see, what in views)
            except DirtyAncillaError:
                is_harmless = False
        tally[verdict := HARMLESS if is_harmless else HARMFUL] += 1
        gate, wires = (new or ops[place:])[0]
        print(f"{case}: {verdict}: {gate}{wires} {kind} at {place} of {victim}", file=sys.stderr)
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--mutants", type=int, default=300, help="for each case")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--case", action="append", choices=CASES)
    arguments, harmful = parser.parse_args(), 0
    print("| Circuit |", " | ".join(VERDICTS), "| CPU seconds |\n|---|" + "--:|" * 4)
    for case in arguments.case or CASES:
        start = time.process_time()
        tally = survey(case, arguments.mutants, arguments.seed)
        cells = [case, *(tally[each] for each in VERDICTS), round(time.process_time() - start)]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
        harmful += tally[HARMFUL]
    return int(harmful > 0)


if __name__ == "__main__":
    sys.exit(main())
