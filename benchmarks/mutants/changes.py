"""Makes the mutants of a list of gates, and puts them in place of the sound gates."""

import itertools
from collections import defaultdict
from contextlib import contextmanager

from bloqs.core import counting, leaves, stage
from bloqs.core.circuit import width_of
from bloqs.core.stage import Inverse, Stage

GATES = {
    1: [leaves.X, leaves.Z, leaves.H, leaves.S, leaves.S_DAG],
    2: [leaves.CX, leaves.CZ],
    3: [leaves.CCX],
}


def forget_gates():
    """Clear the caches of each stage's gates, so that they are recorded again."""
    for cache in (stage.ops_of, stage.callees_of, stage.ancillas_of, stage.gradient_bits_of):
        cache.cache_clear()
    counting.leaves_of.cache_clear()


@contextmanager
def recorded_as(gates):
    """Give each stage in `gates` those gates within the block. Its inverse changes with it."""
    record = Stage.record
    Stage.record = lambda self: gates[self] if self in gates else record(self)
    forget_gates()
    try:
        yield
    finally:
        Stage.record = record
        forget_gates()


def stages_below(root):
    """List `root` and the stages that it runs, with each inverse replaced by its stage."""
    found = counting.distinct_stages(root)
    return list(dict.fromkeys(each.stage if isinstance(each, Inverse) else each for each in found))


def changes(ops, place, live, rng):
    """Yield one change of each kind at a place: its name, how many gates go, and those put in.

    `live` holds the wires that are in use there. A gate that borrows or returns a qubit keeps that
    wire, or the result would be no circuit.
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
    """Merge lists by taking one item from each in turn."""
    return [each for row in itertools.zip_longest(*lists) for each in row if each]


def mutants(gates, count, rng):
    """Choose `count` mutants, each as its victim, kind, place, gates removed and gates put in.

    The classes of stage take turns, and within a class the kinds of change do.
    """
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
