"""Deletes or rewires one gate at a time in a compiled circuit, and reports what `verify` misses.

    python benchmarks/mutants.py [--mutants 300] [--seed 0] [--case karate:tuned ...]

The stages below the circuit take turns, so a short joining stage gets as many mutants as a long
table. A mutant that passes is compared with the sound circuit on the sparse simulator, apart from
the proofs, to say what it changes. The exit status is 1 if one of those is harmful.
"""

import argparse
import itertools
import random
import sys
import time
from collections import Counter
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from qualtran.bloqs.basic_gates import Ry, ZPowGate

from bloqs.core import counting, leaves, stage
from bloqs.core.circuit import gradient_wire, width_of
from bloqs.core.schedule import flatten
from bloqs.core.stage import Inverse, Stage
from bloqs.parts.adjacency import mask_of
from bloqs.parts.catalysts import Catalysts
from bloqs.parts.rotations import GradientGadget, ideal_ops
from bloqs.parts.slots import slots_of
from bloqs.walk.compact import CompactWalk
from bloqs.walk.dirac import DiracUnitary
from tda_circuits import compile_betti
from tda_circuits.compiler.assembly import filtered_of, stages_of
from tda_circuits.proofs.methods.logic import to_bits, to_integers
from tda_circuits.proofs.methods.machine import Excerpt, qubits_named
from tda_circuits.proofs.methods.pauli_sums import PauliSum
from tda_circuits.simulation.sparse import DirtyAncillaError, Lowering, SparseState
from tda_circuits.simulation.stand_ins import substituted
from tda_circuits.verification.suite import verify_run

KARATE = Path(__file__).parent.parent / "examples/karate.edges"
PETERSEN, HUBS = nx.petersen_graph(), nx.powerlaw_cluster_graph(24, 3, 0.7, 1)
EARLIER, LATER = nx.gnp_random_graph(12, 0.35, 1), nx.gnp_random_graph(12, 0.5, 1)
GUIDED = {"preparation": "guided-growth"}
GRAPHS = {"karate": (KARATE, 1), "gnp": ("gnp:24,0.4,1", 2), "petersen": (PETERSEN, 1)}
CASES = {
    **{
        f"{name}:{recipe}": (*graph, {"recipe": recipe})
        for name, graph in GRAPHS.items()
        for recipe in ("tuned", "paper")
    },
    "chessboard": ("chessboard:3,5", 2, {}),
    "multipartite": ("multipartite:3,3", 2, {}),
    "shallow": (nx.cubical_graph(), 1, {"shallow": True}),
    "sampled-bounds": (HUBS, 2, {"normalised_error": 0.2, "trust_sampling": True, **GUIDED}),
    "relative:tuned": (EARLIER, 1, {"until": LATER, **GUIDED}),
    "relative:paper": (EARLIER, 1, {"until": LATER, "recipe": "paper"}),
    "compact": (nx.house_x_graph(), 2, {"encoding": "compact"}),
}
KINDS = UNCHANGED, GLOBAL_PHASE, UNREAD, HARMFUL = (
    "Same on the states met",
    "Global phase",
    "Unread garbage",
    "Harmful",
)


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


def mutations(victim, rng):
    """Each gate deleted, and each with one wire moved, in random order.

    A gate that borrows or returns a qubit keeps that wire, or the result would be no circuit.
    """
    ops, live, found = stage.ops_of(victim), list(range(width_of(victim))), []
    live += sorted({wire for _, wires in ops for wire in wires if wire < 0})
    for place, (gate, wires) in enumerate(ops):
        borrows = gate in leaves.BIRTHS or gate in leaves.DEATHS
        if not borrows:
            found.append((place, []))
        if movable := range(len(wires) - borrows):
            which = rng.choice(movable)
            if others := [wire for wire in live if wire not in wires]:
                moved = (*wires[:which], rng.choice(others), *wires[which + 1 :])
                found.append((place, [(gate, moved)]))
            elif len(movable) > 1:
                found.append((place, [(gate, (*wires[1::-1], *wires[2:]))]))
        if gate in leaves.BIRTHS:
            live.append(wires[-1])
        elif gate in leaves.DEATHS:
            live.remove(wires[-1])
    rng.shuffle(found)
    return [(victim, *each) for each in found]


def in_turns(lists):
    return [each for row in itertools.zip_longest(*lists) for each in row if each]


def mutants(gates, count, rng):
    """The classes of stage take turns, and within a class its instances do."""
    by_class = {}
    for victim in rng.sample(list(gates), len(gates)):
        by_class.setdefault(type(victim), []).append(mutations(victim, rng))
    return in_turns(map(in_turns, by_class.values()))[:count]


def run_gates(bloq, inputs=(0,), ideal=True):
    """The amplitude of each (input, output), and of the gradient's qubits if they are real."""
    gates = Lowering(ideal).gates(bloq)
    labels = to_bits(range(len(inputs)), len(inputs).bit_length())
    state = SparseState(np.hstack([to_bits(inputs, gates.n_qubits), labels]), np.ones(len(inputs)))
    state.apply(gates)
    return dict(zip(to_integers(state.bits()), state.amplitudes, strict=True))


def distance(a, b, phase=1):
    return max(abs(a.get(key, 0) - phase * b.get(key, 0)) for key in a.keys() | b.keys())


def cliques_of(graph):
    found = nx.enumerate_all_cliques(nx.from_numpy_array(graph.dense_adjacency()))
    return {0, *map(mask_of, found)}


class Observer:
    """What each named stage does on the states that it meets, by plain simulation."""

    def __init__(self, run):
        self.circuit, self.n, k = run.circuit, run.graph.n_vertices, run.facts.dim + 1
        self.filtered = filtered_of(run.circuit)
        self.walk = self.filtered.filter.walk
        if isinstance(self.walk, CompactWalk):
            width = self.walk.test.width
            empty = mask_of(slots_of(range(width), k)[1])
            self.met = self.even = [x for x in range(1 << width) if (x & empty).bit_count() < 2]
            return
        members = cliques_of(run.graph) - (cliques_of(run.subgraph) if run.subgraph else set())
        near = [each for each in members if abs(each.bit_count() - k) < 2]
        self.met = sorted({c ^ 1 << v >> 1 for c in near for v in range(self.n + 1)})
        is_top = all(each.bit_count() <= k for each in members) and not self.walk.ancilla_size
        self.even = [x for x in self.met if x.bit_count() == k or not is_top]

    def views(self, victim):
        """For each stage that holds `victim`: how to observe it, and itself if it sets a flag."""
        cliques, test, parts = self.filtered.cliques, self.walk.last_test, self.walk.parts
        if isinstance(victim, GradientGadget):
            return [(lambda: self._gadget(victim), None)]
        # The compact encoding's cliques are superpositions, so their phases count.
        ways = [(cliques, lambda: run_gates(cliques), None if "swap" in parts else cliques)]
        if "swap" in parts:
            ways += [(each, partial(self._on_slots, each), None) for each in parts.values()]
        else:
            ways += [
                (parts["dirac"], self._dirac, None),
                (parts["reflect"], self._reflection, None),
            ]
        ways += [
            (test, lambda: run_gates(test, self.even), test),
            (self.filtered, self._filtering, self.filtered),
            (self.circuit, self._estimating, None),
        ]
        return [way[1:] for way in ways if victim in counting.distinct_stages(way[0])]

    def _on_slots(self, part):
        """A reflection meets every string, and a stage with Hadamards some of them."""
        skips = range(1 << width_of(part) - self.walk.test.width)
        strings = [x | skip << self.walk.test.width for x in self.met for skip in skips]
        if leaves.H in counting.leaves_of(part):
            strings = random.Random(0).sample(strings, 16)
        return run_gates(part, strings)

    def _gadget(self, gadget):
        rng, bits = random.Random(0), stage.gradient_bits_of(gadget)
        top = stage.qubits_of(gadget) - bits
        width = 0 if isinstance(gadget, Catalysts) else width_of(gadget)
        inputs = [rng.getrandbits(width) | rng.getrandbits(bits) << top for _ in range(9999)]
        return run_gates(gadget, inputs, ideal=False)

    def _dirac(self):
        dirac, n, rng = self.walk.dirac, self.n, random.Random(0)
        if not isinstance(dirac, DiracUnitary):
            return run_gates(dirac, [rng.getrandbits(width_of(dirac)) for _ in range(64)])
        if dirac.catalysts:
            # Real gates, on real catalysts and a real gradient.
            turns = dict.fromkeys(qubits_named(dirac, "catalysts"), 2)
            turns |= {gradient_wire(j): j for j in range(stage.gradient_bits_of(dirac))}
            made = [(g, (w,)) for w, j in turns.items() for g in (leaves.H, ZPowGate(-(0.5**j)))]
            whole = Excerpt(width_of(dirac), (*made, (dirac, tuple(range(width_of(dirac))))))
            return run_gates(whole, range(2 << n), ideal=False)
        # Its states are too large, but a generic sum of Majorana strings shows any change.
        strings = [(1 << j, (1 << j + z) - 1) for j in range(n) for z in (0, 1)]
        mix = {key: rng.uniform(1, 2) for key in [*strings, (1 << n, 0), (0, 1 << n)]}
        paulis = PauliSum(mix, n + 1, 64 * n)
        paulis.conjugate_by(flatten(dirac, ideal_ops))
        return paulis.terms()

    def _reflection(self):
        guards, met = range(1 << self.walk.ancilla_size), self.even if self.walk.top else self.met
        strings = [x | guard << self.n for x in met for guard in guards]
        return run_gates(self.walk.reflection, strings)

    def _filtering(self):
        """A few rotations stand in for the stages that are observed apart."""
        cliques, test, parts = self.filtered.cliques, self.walk.last_test, self.walk.parts
        turner = parts.get("dirac", self.walk)
        (skip,), (flag,) = qubits_named(turner, "skip"), qubits_named(cliques, "flag")
        turned = [(Ry(-1.3), (0,)), (leaves.Z, (0,)), (leaves.CZ, (skip, 0)), (Ry(1.3), (0,))]
        stand_ins = {
            cliques: [(Ry(2), (flag,))],
            turner: [*turned, *((leaves.X, (w,)) for w in qubits_named(turner, "catalysts"))],
            parts["reflect"]: [(leaves.Z, (0,))],
            test: [(leaves.X, (width_of(test) - 1,)), (leaves.CX, (0, width_of(test) - 1))],
        }
        # In |+>, catalysts ignore that X, and any other qubit shows it.
        made = Catalysts(len(qubits_named(turner, "catalysts")))
        spread = [(leaves.H, (wire,)) for wire in range(made.count)]
        stand_ins |= {made: spread, made.adjoint(): spread}
        return run_gates(substituted(self.filtered, stand_ins))

    def _estimating(self):
        last = (width_of(self.filtered) - 1,)
        coins = {self.filtered: [(Ry(0.7), last)], self.filtered.adjoint(): [(Ry(-0.7), last)]}
        return run_gates(substituted(self.circuit, coins))


def as_read(amplitudes, bloq):
    """The probability of each `simplex` and input, where `flag` is 1."""
    flag, n = qubits_named(bloq, "flag")[0], bloq.shapes["simplex"][0]
    read, label = Counter(), Lowering().gates(bloq).n_qubits
    for key, amplitude in amplitudes.items():
        read[key % (1 << n), key >> label] += (key >> flag & 1) * abs(amplitude) ** 2
    return read


def kind_of(observe, read, sound):
    try:
        found = observe()
    except DirtyAncillaError:
        return HARMFUL
    overlap = sum(np.conj(sound[key]) * found.get(key, 0) for key in sound)
    if distance(found, sound) < 1e-9:
        return UNCHANGED
    if distance(found, sound, np.exp(1j * np.angle(overlap))) < 1e-9:
        return GLOBAL_PHASE
    return (
        UNREAD if read and distance(as_read(found, read), as_read(sound, read)) < 1e-9 else HARMFUL
    )


def survey(case, count, seed):
    graph, dim, options = CASES[case]
    runs = compile_betti(graph, dim, **options)._compilation.runs
    run = next((each for each in runs if each.subgraph), runs[0])
    assert all(check.passed for check in verify_run(run, 0))
    below = {name: counting.distinct_stages(each) for name, each in stages_of(run.circuit).items()}
    everything = counting.distinct_stages(run.circuit)
    gates = {each: stage.ops_of(each) for each in everything if not isinstance(each, Inverse)}
    observer, tally = Observer(run), Counter()
    for victim, place, new in mutants(gates, count, random.Random(seed)):
        ops = gates[victim]
        mutant = {**gates, victim: [*ops[:place], *new, *ops[place + 1 :]]}
        # The checks that hold the victim go first. A miss has passed every check.
        near = [name for name, stages in below.items() if victim in stages]
        near = ["gradient"] if isinstance(victim, GradientGadget) else near[:1]
        with recorded_as(mutant):
            checks = itertools.chain(verify_run(run, 0, near), verify_run(run, 0))
            caught = not all(check.passed for check in checks)
        if caught:
            tally["Caught"] += 1
            continue
        kinds = [UNCHANGED]
        for observe, read in observer.views(victim):
            sound = observe()
            with recorded_as(mutant):
                kinds.append(kind_of(observe, read, sound))
        tally[kind := max(kinds, key=KINDS.index)] += 1
        change = "rewired" if new else "deleted"
        print(f"{case}: {kind}: {ops[place][0]} at {place} of {victim} {change}", file=sys.stderr)
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--mutants", type=int, default=300, help="for each case")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--case", action="append", choices=CASES)
    arguments, columns, harmful = parser.parse_args(), ["Caught", *KINDS], 0
    print("| Circuit |", " | ".join(columns), "| CPU seconds |\n|---|" + "--:|" * 6)
    for case in arguments.case or CASES:
        start = time.process_time()
        tally = survey(case, arguments.mutants, arguments.seed)
        cells = [case, *(tally[column] for column in columns), round(time.process_time() - start)]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
        harmful += tally[HARMFUL]
    return int(harmful > 0)


if __name__ == "__main__":
    sys.exit(main())
