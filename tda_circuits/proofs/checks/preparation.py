"""Checks of the stages that prepare cliques."""

import itertools
import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from bloqs import CliqueTest, TuplePreparation
from bloqs.cliques.neighbour_lists import number_bits
from bloqs.core.circuit import split, width_of
from bloqs.core.stage import Stage, ops_of
from bloqs.estimation.kaiser_window import KaiserWindow
from bloqs.parts.adjacency import mask_of
from bloqs.parts.uniform import indices_of
from bloqs.preparation.amplification import AmplificationRound, AmplifiedCliques
from bloqs.preparation.base import Draw, Write
from bloqs.preparation.colour_classes import ClassChoice
from tda_circuits.proofs.checks.projectors import flags, is_proved_by_parities, passes_every_set
from tda_circuits.proofs.checks.walk import check_slot_test, read_uniform
from tda_circuits.proofs.definitions.complexes import Context, SlotComplex
from tda_circuits.proofs.definitions.seeds import SeedDefinition, SimulatedSeeds, written_slots
from tda_circuits.proofs.evidence import Evidence, require, require_close, require_parallel
from tda_circuits.proofs.methods.call_trace import Trace, times_called
from tda_circuits.proofs.methods.every_input import SAMPLES, Claim, Inputs, Listing, for_all
from tda_circuits.proofs.methods.logic import Bit, Logic, to_bits, to_integers
from tda_circuits.proofs.methods.machine import (
    Excerpt,
    Machine,
    gates_in,
    parts_of,
    sizes_of,
    state_of,
)
from tda_circuits.simulation.sparse import Lowering, SparseState

_MOST_CHOICES, _SAMPLED_CHOICES = 50_000, 256
# Listing one set takes as long as about this many gates on it.
_LISTING_GATES = 10_000


def check_window(window: KaiserWindow) -> None:
    runs = [1] * window.run_bits
    *low, heights, sign = parts_of(window, [*runs, width_of(window.heights), 1])
    for qubit in {*low, sign}:
        require_parallel(state_of(qubit), np.full(2, 0.5**0.5), "the window's state")
    found, expected = state_of(heights), window.heights.amplitudes
    require_parallel(found, np.pad(expected, (0, len(found) - len(expected))), "the window's state")


def check_draw(draw: Stage, seeds: SeedDefinition) -> Evidence:
    if isinstance(seeds, SimulatedSeeds):
        return seeds.check_evenness()
    prefix, *indices = parts_of(draw, [seeds.prefix_size, *(each.size for each in seeds.uniforms)])
    evidence = Evidence("every index's amplitude")
    for uniform, part in dict.fromkeys(zip(seeds.uniforms, indices, strict=True)):
        read_uniform(part, uniform)
    if seeds.prefix_size:
        choice = seeds.preparation.choice
        require(prefix.ops == ((choice, tuple(range(prefix.size))),), "no classes are chosen")
        evidence += _check_choice(choice, seeds)
    return evidence


def amplitudes_of_choices(choice: ClassChoice, wanted: list[int]) -> dict[int, complex]:
    """Follows the amplitude of each wanted set of classes, dropping the other branches."""
    width, classes, lowering = width_of(choice), len(choice.log_weights), Lowering()
    spare, ops = lowering.gates(choice).n_qubits, ops_of(choice)
    rows = np.hstack([np.zeros((len(wanted), spare), dtype=bool), to_bits(wanted, classes)])
    state = SparseState(rows, np.ones(len(wanted)))
    last_use = {wire: place for place, (_, wires) in enumerate(ops) for wire in wires}
    for place, op in enumerate(ops):
        state.apply(lowering.gates(Excerpt(width, (op,))))
        for wire in op[1]:
            if wire < classes and last_use[wire] == place:
                state.keep(np.equal(*state.bits([wire, spare + wire]).T))
    state.keep((state.bits(range(classes)) == state.bits(range(spare, spare + classes))).all(1))
    require(len(state) == len(wanted), "a set of classes is never chosen")
    require(not state.bits(range(classes, width)).any(), "the counter does not return to zero")
    return dict(zip(to_integers(state.bits(range(classes))), state.amplitudes, strict=True))


def _check_choice(choice: ClassChoice, seeds: SeedDefinition) -> Evidence:
    classes = len(choice.log_weights)
    if every := math.comb(classes, choice.k) <= _MOST_CHOICES:
        wanted = list(map(mask_of, itertools.combinations(range(classes), choice.k)))
    else:
        wanted = sorted({seeds.random_prefix() for _ in range(_SAMPLED_CHOICES)})
    amplitudes = np.array([*map(amplitudes_of_choices(choice, wanted).get, wanted)])
    ideal = to_bits(wanted, classes) @ np.array(choice.log_weights) - choice.log_total
    sizes = np.abs(amplitudes)
    require_close(2 * np.log(sizes), ideal, "a choice's probability", choice.unevenness + 1e-8)
    require_parallel(amplitudes / sizes, np.ones(len(sizes)), "a choice's phase")
    if every:
        require_close(sizes @ sizes, 1, "the probability of choosing k classes")
        return Evidence(f"all {len(wanted):,} choices of classes")
    return Evidence(f"{len(wanted):,} sampled choices of classes", proved=False)


def _for_all_seeds(seeds: SeedDefinition, coins: int, claim: Claim, gates: int) -> Evidence:
    """Tries a claim on the seed's bits followed by the coins'."""
    size, context = seeds.preparation.seed_size, seeds.context

    def samples(_count: int) -> list[int]:
        return [context.random.getrandbits(coins) << size | seed for seed in seeds.samples]

    order = None if seeds.order is None else [*range(size, size + coins), *seeds.order]
    inputs = Inputs("seeds", size + coins, samples, lambda _most: seeds.drawn, order)
    gates += seeds.operations + context.complex.operations
    return for_all(inputs, claim, gates, context.most_work * seeds.patience)


def check_preparation(seeds: SeedDefinition, context: Context) -> Evidence:
    """Checks that seeds are drawn evenly, and each is written as the set that it stands for."""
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
    """Checks that it flags the members among the sets that a successful sample can be."""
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
    if undamped < 1:
        trace.rotate("coin", direction * 2 * math.acos(math.sqrt(undamped)))


def check_round(
    round_: AmplificationRound, undamped: float, seeds: SeedDefinition, context: Context
) -> Evidence:
    """Checks that it draws, marks the members that the coin lets by, undraws, and marks zero."""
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
    """Checks that it holds these rounds, and then one sample, flagged if it is a member."""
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


def check_antisymmetry(stage: Stage, preparation: TuplePreparation, context: Context) -> Evidence:
    """Checks that each order of k different vertices gets its sign, and leaves the sorted seed.

    The empty slot's number is spread by Hadamards, whose outcomes are inputs here.
    """
    k, size, bits = preparation.k, preparation.seed_size, number_bits(preparation.n)
    *drawn, place = indices_of(preparation.uniforms, range(size))

    def claim(logic: Logic, given: list[Bit]) -> None:
        seed, spread = given[:size], given[size:]
        numbers = [[seed[wire] for wire in each] for each in drawn]
        places = logic.one_hot([seed[wire] for wire in place], k + 1)
        repeats = (logic.equal(*pair) for pair in itertools.combinations(numbers, 2))
        logic = logic.where(logic.any_of(places) & logic.none_of(repeats))
        simplex = written_slots(logic, numbers, bits)
        slots = [*split(simplex, *[bits + 1] * (k + 1))[:k], [*spread, logic.one]]
        for slot in range(k):
            slots[slot], slots[k] = logic.exchange(places[slot], slots[slot], slots[k])
        sign = places[k]
        for low, high in itertools.combinations(range(k), 2):
            is_reversed = logic.exceeds(numbers[low], numbers[high])
            numbers[low], numbers[high] = logic.exchange(is_reversed, numbers[low], numbers[high])
            sign ^= is_reversed
        left = dict(enumerate(seed)) | dict.fromkeys(place, logic.zero)
        left.update(zip(itertools.chain(*drawn), itertools.chain(*numbers), strict=True))
        machine = Machine(logic, itertools.cycle(spread).__next__)
        after = {"simplex": list(itertools.chain(*slots)), "seed": list(left.values())}
        machine.expect(stage, {"simplex": simplex, "seed": seed}, sign, **after)
        require(machine.hadamards == bits, "the empty slot's number is not uniform")

    # Bits of equal weight go together, the highest first.
    by_weight = [wire for wires in zip(*map(reversed, drawn), strict=True) for wire in wires]
    order = list(dict.fromkeys([*place, *by_weight, *range(size + bits)]))
    inputs = Inputs("tuples", size + bits, partial(context.random_bits, size + bits), order=order)
    sorted_ = for_all(inputs, claim, gates_in(stage) + 8 * k * k * bits, context.most_work)
    return sorted_.about("the antisymmetry")
