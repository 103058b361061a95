"""Estimates a simulation's memory and time before it starts, and refuses one that is too large."""

import math
from numbers import Real
from typing import Any, cast

from bloqs import AmplitudeEstimation, ChebyshevFilter, CliqueTable, DiracUnitary, Preparation, Walk
from bloqs.circuits.moments import MomentShots
from bloqs.core.stage import qubits_of
from bloqs.stages.threshold_dicke import ThresholdDicke
from bloqs.stages.unary_dicke import UnaryDicke
from bloqs.variants.colour_classes import ColourClassPreparation
from bloqs.variants.compact.slots import number_bits
from bloqs.variants.compact.walk import CompactWalk
from bloqs.variants.guided_growth import GuidedGrowth
from tda_circuits.compiler.run import Run
from tda_circuits.errors import InputError, LimitError
from tda_circuits.simulation import moment_shots
from tda_circuits.verification.techniques.machine import gates_in
from tda_circuits.wording import Message, Words

# Beside its bits, a basis state takes an amplitude and room to be paired with another.
_LEAST_BYTES = 48
# A readout that is not run gate by gate takes only its distribution, and the arrays made from that.
_READING_BYTES = 48
# The simulator runs about this many basis states × gates in a second.
_QUICK_WORK = 2 * 10**10
_MOST_WORK = 1800 * _QUICK_WORK
_MOST_COLOUR_SEEDS = 1 << 20
# This stands for any larger limit on memory, such as infinity.
_MOST_BYTES = 1 << 60


def _walk_states(walk: Walk | CompactWalk) -> int:
    """Estimate how many basis states the walk spreads one clique over."""
    if isinstance(walk, CompactWalk):
        # The k + 1 slots may hold any numbers, and any one of them, or none, may be empty.
        return walk.test.k + 2 << (walk.test.k + 1) * number_bits(walk.test.n)
    # Each of the n - 1 rotations of `DiracUnitary` doubles the states.
    return 1 << walk.dirac.n - 1 if isinstance(walk.dirac, DiracUnitary) else walk.dirac.n**2


def filter_states(filter_: ChebyshevFilter) -> int:
    """Estimate how many basis states the filter spreads one clique over."""
    return filter_.weights.length * _walk_states(filter_.walk)


def _seeds(preparation: Preparation) -> int:
    """Estimate from below how many outcomes a preparation's random choices have."""
    if isinstance(preparation, ColourClassPreparation):
        indices = 1 << sum(uniform.size for uniform in preparation.uniforms)
        return indices * math.comb(len(preparation.classes), preparation.k)
    if isinstance(preparation, CliqueTable):
        return preparation.length
    if isinstance(preparation, ThresholdDicke):
        return 1 << preparation.seed_size
    candidates = int(math.exp(preparation.log_candidates))
    is_ordered = isinstance(preparation, UnaryDicke | GuidedGrowth)
    return candidates * (math.factorial(preparation.k) if is_ordered else 1)


def has_many_colour_seeds(preparation: Preparation) -> bool:
    """Say whether it draws from colour classes in so many ways that checking beats running it."""
    return type(preparation) is ColourClassPreparation and _seeds(preparation) > _MOST_COLOUR_SEEDS


def _needs(run: Run, gates: bool, filtering: bool) -> dict[str, int]:
    """Estimate from below the basis states that each part of the run holds at once.

    With `gates` each estimation runs as one circuit, and with `filtering` the filter's gates run.
    """
    stages: dict[str, Any] = run.stages
    estimations = (stages.get(name) for name in ("estimation", "counting"))
    windows = [each.window for each in estimations if isinstance(each, AmplitudeEstimation)]
    spread = filter_states(stages["filter"]) if "filter" in stages else _walk_states(stages["walk"])
    readings = max((1 << window.phase_bits for window in windows), default=0)
    needs = {
        "preparation": _seeds(stages["prepare"]),
        "filter": spread if filtering else 0,
        "estimation": 2 * readings if gates else readings * _READING_BYTES // _state_bytes(run),
    }
    if gates:
        powers = windows[0].steps + 1 if windows else 1
        needs["whole circuit"] = needs["preparation"] * spread * powers
    elif has_many_colour_seeds(stages["prepare"]):
        del needs["preparation"]
    return needs


def _state_bytes(run: Run) -> int:
    return _LEAST_BYTES + math.ceil(qubits_of(run.circuit) / 8)


def _room(run: Run, max_memory: int) -> int:
    """Count the basis states that fit in `max_memory` bytes."""
    return int(max_memory // _state_bytes(run))


def checked_memory(max_memory: object) -> int:
    """Return a limit on memory as a whole number of bytes, and refuse one that is no size."""
    cause = Message("{--max-memory} is {size!r}", size=max_memory)
    if not isinstance(max_memory, Real):
        raise InputError(cause, "give a number of bytes, such as 4e9.")
    if not float(max_memory) > 0:
        raise InputError(cause, "give a positive size.")
    return math.ceil(min(float(max_memory), _MOST_BYTES))


def check(run: Run, gates: bool, max_memory: int) -> None:
    """Refuse a run that is too large, even if its filter were done as linear algebra.

    With `gates`, each estimation is to run as one circuit.
    """
    if isinstance(estimation := run.circuit.estimation, MomentShots):
        moment_shots.check_capacity(estimation, max_memory)
        return
    if run.plan.encoding == "compact":
        check_filter(run, cast(ChebyshevFilter, run.stages["filter"]), max_memory)
    if max(_needs(run, gates, False).values()) > _room(run, max_memory):
        raise refusal(run, gates, max_memory, filtering=False)


def is_filter_costly(run: Run, filter_: ChebyshevFilter, max_memory: int) -> bool:
    """Say whether running the filter's gates on each clique would be slow, or would not fit."""
    states = filter_states(filter_)
    # The paper's walk takes each clique to the others, which that count of states leaves out.
    reached = run.facts.cliques if filter_.walk.ancilla_size else 1
    is_slow = run.facts.cliques * reached * states * gates_in(filter_) > _QUICK_WORK
    return is_slow or 4 * states > _room(run, max_memory)


def check_filter(run: Run, filter_: ChebyshevFilter, max_memory: int) -> None:
    """Refuse a run whose filter cannot be run gate by gate."""
    states = filter_states(filter_)
    if (
        states <= _room(run, max_memory)
        and run.facts.cliques * states * gates_in(filter_) <= _MOST_WORK
    ):
        return
    reason = "either by its gates or as linear algebra"
    fits: Words = "a graph of some tens of thousands of cliques, in the tuned recipe"
    if run.plan.encoding == "compact":
        reason = "as the compact encoding runs gate by gate"
        fits = Message(
            "about 16 vertices in dimension 1 or 8 in dimension 2, or {--encoding one-hot}"
        )
    raise LimitError(
        f"A filter of {filter_.length:,} steps on {run.facts.cliques:,} cliques of "
        f"{run.graph.n_vertices:,} vertices is too large to simulate, {reason}.",
        Message("What would fit: {fits}. Otherwise check the stages with `verify`.", fits=fits),
    )


def refusal(run: Run, gates: bool, max_memory: int, filtering: bool) -> LimitError:
    """Make the error for a run that does not fit, naming its largest part and what would fit.

    `filtering` says whether the filter is run gate by gate.
    """
    needs, room = _needs(run, gates, filtering), _room(run, max_memory)
    part = max(needs, key=lambda name: needs[name])
    looser: Words = "a larger tolerance"
    if run.target.tolerance.rounded:
        looser = Message("a larger tolerance in place of {--exact}")
    fits: dict[str, Words] = {
        "preparation": Message(
            "about {seeds:.1e} seeds, so a lower {--dim} or another preparation", seeds=room // 4
        ),
        "filter": "a graph of fewer vertices",
        "estimation": looser,
        "whole circuit": Message("the run without {--gates}, or {looser}", looser=looser),
    }
    return LimitError(
        f"Simulating the {part} takes 2^{needs[part].bit_length() - 1} basis states or more, which "
        f"do not fit in {max_memory / 1e9:.3g} GB.",
        Message(
            "What would fit: {fits}. Otherwise raise {--max-memory}, or check the stages with "
            "`verify`.",
            fits=fits[part],
        ),
    )
