"""Checks of the stages that prepare cliques."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from bloqs import CliqueTest, TuplePreparation
from bloqs.circuits.amplification import AmplificationRound, AmplifiedCliques
from bloqs.graph import mask_of
from bloqs.interfaces.preparation import Draw, Write
from tda_circuits.verification.checks.antisymmetry import check_antisymmetry
from tda_circuits.verification.checks.compact_walk import check_slot_test
from tda_circuits.verification.checks.projectors import (
    flags,
    is_proved_by_parities,
    passes_every_set,
)
from tda_circuits.verification.checks.superpositions import check_draw
from tda_circuits.verification.context import Context
from tda_circuits.verification.definitions.complexes import SlotComplex
from tda_circuits.verification.definitions.seeds import SeedDefinition
from tda_circuits.verification.evidence import Evidence, require
from tda_circuits.verification.techniques.call_trace import Trace, times_called
from tda_circuits.verification.techniques.every_input import (
    SAMPLES,
    Claim,
    Inputs,
    Listing,
    for_all,
)
from tda_circuits.verification.techniques.logic import Bit, Logic
from tda_circuits.verification.techniques.machine import (
    Machine,
    gates_in,
    sizes_of,
)

# Listing one set takes as long as about this many gates on it.
_LISTING_GATES = 10_000


def _for_all_seeds(seeds: SeedDefinition, coins: int, claim: Claim, gates: int) -> Evidence:
    """Try a claim on every seed. It gets the seed's bits, and then `coins` more bits."""
    size, context = seeds.preparation.seed_size, seeds.context

    def samples(_count: int) -> list[int]:
        return [context.random.getrandbits(coins) << size | seed for seed in seeds.samples]

    order = None if seeds.order is None else [*range(size, size + coins), *seeds.order]
    inputs = Inputs("seeds", size + coins, samples, lambda _most: seeds.drawn, order)
    gates += seeds.operations + context.complex.operations
    return for_all(inputs, claim, gates, context.most_work * seeds.patience)


def check_preparation(seeds: SeedDefinition, context: Context) -> Evidence:
    """Check that seeds are drawn evenly, and that each is written as the set it stands for."""
    preparation = seeds.preparation
    draw, write = Draw(preparation), Write(preparation)
    trace = Trace(preparation)
    trace.call(draw)
    trace.call(write)
    trace.finish()

    def claim(logic: Logic, seed: list[Bit]) -> None:
        logic, sample = seeds.read(logic, seed)
        machine = Machine(logic)
        found = machine.run(write, {"seed": seed})
        machine.require_phase(logic.zero)
        logic.require_equal(found["seed"], seed, "`seed`")
        logic.require_equal(found["ok"], [sample.ok], "`ok`")
        logic.where(sample.ok).require_equal(found["simplex"], sample.simplex, "`simplex`")
        allowed = seeds.is_candidate(logic, sample.simplex)
        logic.where(sample.ok).require_never(allowed ^ logic.one, "it writes a set that it may not")

    written = _for_all_seeds(seeds, 0, claim, gates_in(write)).about("the set")
    return check_draw(draw, seeds) + written


def check_test(test: CliqueTest, seeds: SeedDefinition, context: Context) -> Evidence:
    """Check that the test flags just the members, of the sets that a successful sample can be."""
    n, k, random = context.complex.n, context.k, context.random
    if isinstance(context.complex, SlotComplex):
        return check_slot_test(test, context).about("the flag")
    if seeds.gives_cliques_only and not context.complex.subgraph and passes_every_set(test):
        return Evidence("it passes every set, as only cliques come")

    if is_proved_by_parities(test, flags, test, context, seeds.exclusive):
        return Evidence(f"the flag on all sets of {k} vertices, by the parities of classes")

    def claim(logic: Logic, simplex: list[Bit]) -> None:
        logic = logic.where(seeds.is_candidate(logic, simplex))
        wrong = flags(test, logic, simplex) ^ context.complex.holds(logic, simplex)
        logic.require_never(wrong, "`flag` is wrong")

    def batches(rows: int) -> Iterator[NDArray[np.bool_]]:
        sets = itertools.combinations(range(n), k)
        while some := list(itertools.islice(sets, rows)):
            table = np.zeros((len(some), n), dtype=bool)
            np.put_along_axis(table, np.array(some), True, axis=1)
            yield table

    def samples(count: int) -> list[int]:
        members = [each[:k] for each in context.grown if len(each) >= k]
        others = [random.sample(range(n), k) for _ in range(SAMPLES)]
        swapped = (
            {*random.sample(each, k - 1), random.randrange(n)}
            for each in random.choices(members or others, k=count)
        )
        return list(map(mask_of, [*members, *others, *swapped]))

    def listing(most: int) -> Listing:
        if seeds.gives_cliques_only:
            return Listing.of(context.complex.cliques.members(k, most), n)
        return Listing(math.comb(n, k), n, batches)

    noun = "cliques" if seeds.gives_cliques_only else "sets"
    inputs = Inputs(f"{noun} of {k} vertices", n, samples, listing, range(n))
    gates = gates_in(test) + 2 * context.complex.operations + _LISTING_GATES
    return for_all(inputs, claim, gates, context.most_work).about("the flag")


def _toss(trace: Trace, undamped: float, direction: int = 1) -> None:
    """Follow the rotation that leaves the damping coin at 0 with the probability `undamped`."""
    if undamped < 1:
        trace.rotate("coin", direction * 2 * math.acos(math.sqrt(undamped)))


def check_round(
    round_: AmplificationRound, undamped: float, seeds: SeedDefinition, context: Context
) -> Evidence:
    """Check one round of amplification.

    It must draw a sample, mark the members whose damping coin is 0, undo the draw, and mark the
    zero state. `undamped` is the probability that the coin is 0.
    """
    preparation, trace = seeds.preparation, Trace(round_)
    _toss(trace, undamped)
    sampler = trace.call().stage
    require(sampler in (preparation, Draw(preparation)), f"it samples by {sampler}")
    marker = trace.call(guards=("ok", "coin")).stage
    trace.call(sampler.adjoint())
    _toss(trace, undamped, -1)
    trace.finish(sign=trace.logic.none_of([*trace.state["seed"], *trace.state["coin"]]))
    # A marker that reads `simplex` comes after the set is written.
    writers = [Write(preparation)] if sampler == preparation else []

    def claim(logic: Logic, bits: list[Bit]) -> None:
        seed, coin = bits[: preparation.seed_size], bits[preparation.seed_size :]
        logic, sample = seeds.read(logic, seed)
        held = {"simplex": [logic.zero] * preparation.width, "seed": seed, "coin": coin}
        for write in writers:
            held |= Machine(logic).run(write, held)
            held["guards"] = [*held["ok"], *coin]
        marked = sample.ok & context.complex.holds(logic, sample.simplex) & logic.none_of(coin)
        given = {name: held[name] for name in marker.shapes}
        Machine(logic).expect(marker, given, sign=marked ^ logic.one)

    gates = sum(map(gates_in, [marker, *writers]))
    marks = _for_all_seeds(seeds, sizes_of(round_)["coin"], claim, gates)
    return Evidence("its gates") + marks.about("the sign")


def check_amplification(
    stage: AmplifiedCliques, rounds: int, undamped: float, context: Context
) -> Evidence:
    """Check that the stage runs so many rounds, and then takes one sample and flags a member.

    The flag also needs the damping coin to be 0, which it is with the probability `undamped`.
    """
    trace = Trace(stage, zeros=stage.shapes)
    if rounds:
        found = times_called(trace.call().stage, stage.round)
        require(found == rounds, f"it holds {found:,} rounds, not {rounds:,}")
    _toss(trace, undamped)
    trace.call(stage.preparation)
    trace.call(stage.test, work="tally", flag="passed")
    let_by = trace.logic.none_of(trace.state.get("coin", []))
    trace.state["flag"] = [trace.bit("ok") & trace.bit("passed") & let_by]
    evidence = Evidence(f"its gates, with {rounds:,} {'round' if rounds == 1 else 'rounds'}")
    if isinstance(stage.preparation, TuplePreparation):
        evidence += check_antisymmetry(trace.call().stage, stage.preparation, context)
    trace.finish()
    return evidence
