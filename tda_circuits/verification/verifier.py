"""The checks that a run's method of estimation chooses from, and those that every run has."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from bloqs import (
    AmplifiedCliques,
    AmplitudeEstimation,
    ChebyshevFilter,
    CompactWalk,
    DirectEstimation,
    Walk,
    WalkMark,
)
from bloqs.circuits.betti_circuit import FilteredCliques
from bloqs.circuits.moments import MomentShots
from bloqs.circuits.shots import Shot, Shots
from tda_circuits.compiler.methods.services import Checks
from tda_circuits.compiler.run import Run
from tda_circuits.verification.checks import (
    compact_walk,
    estimation,
    gradient,
    marking,
    moments,
    plan,
    preparation,
    shots,
)
from tda_circuits.verification.checks import walk as walks
from tda_circuits.verification.context import Context
from tda_circuits.verification.definitions.preparations import DEFINITIONS
from tda_circuits.verification.definitions.simulated_seeds import SimulatedSeeds
from tda_circuits.verification.evidence import Evidence, require


@dataclass(frozen=True)
class RunVerifier:
    """The `Verifier` that is handed to a run's method of estimation.

    That protocol, in `compiler.methods.services`, describes each check.

    Attributes:
        run: The run.
        context: Its complex, and what its checks have learnt so far.
    """

    run: Run
    context: Context

    def checks(self) -> Checks[Evidence]:
        """Give the check of each of the run's stages, and that of its phase gradient."""
        run, context = self.run, self.context
        return {
            "gradient": partial(gradient.check_gradient, run.circuit, context),
            "counting": partial(plan.check_counting, run, context),
            **run.method.checks(run.circuit.estimation, self),
        }

    def require(self, holds: bool, complaint: str) -> None:
        require(holds, complaint)

    def evidence(self, detail: str, proved: bool = True) -> Evidence:
        return Evidence(detail, proved)

    def sample_checks(self, cliques: AmplifiedCliques) -> Checks[Evidence]:
        context, rounds, undamped = self.context, self.run.decoder.rounds, self.run.decoder.undamped
        definition = DEFINITIONS.get(type(cliques.preparation), SimulatedSeeds)
        seeds = definition(cliques.preparation, context)
        return {
            "prepare": lambda: preparation.check_preparation(seeds, context),
            "test": lambda: preparation.check_test(cliques.test, seeds, context),
            "round": lambda: preparation.check_round(cliques.round, undamped, seeds, context),
            "amplify": lambda: preparation.check_amplification(cliques, rounds, undamped, context),
        }

    def walk_checks(self, walk: Walk | CompactWalk) -> Checks[Evidence]:
        context = self.context
        if isinstance(walk, Walk):
            return {
                "dirac": partial(plan.check_dirac, walk.dirac, context),
                "reflect": partial(walks.check_reflection, walk, context),
                "odd_step": partial(walks.check_odd_step, walk, context),
                "walk": partial(walks.check_walk, walk),
            }
        parts: Mapping[str, Any] = walk.parts
        check_reflection = compact_walk.check_slot_reflection
        return {
            "swap": partial(compact_walk.check_swap, parts["swap"], context),
            "reflect_outside": partial(check_reflection, parts["reflect_outside"], False, context),
            "reflect": partial(check_reflection, parts["reflect"], True, context),
            "walk": partial(compact_walk.check_compact_walk, walk),
        }

    def check_filter(self, filter_: ChebyshevFilter) -> Evidence:
        return plan.check_filter(filter_, self.run.plan, self.context)

    def check_shot(self, shot: Shot) -> Evidence:
        return shots.check_shot(shot)

    def check_mark(self, marker: WalkMark) -> Evidence:
        return marking.check_mark(marker, self.run.plan.mark_steps)

    def check_readout(self, main: AmplitudeEstimation, /) -> Evidence:
        planned = self.run.plan
        estimation.prove_circuit(self.run.circuit)
        failure = planned.failure_budget["estimation"]
        return plan.check_readout(main, planned.estimation.angle_error, failure)

    def check_filtered(self, filtered: FilteredCliques) -> None:
        estimation.prove_filtered(filtered)

    def check_mirror(self, direct: DirectEstimation, /) -> Evidence:
        return marking.check_mirror(direct, self.context)

    def check_shots(self, repeated: Shots, /) -> Evidence:
        estimation.prove_circuit(self.run.circuit)
        return shots.check_shots(repeated, self.run.plan.estimation.calls)

    def moment_checks(self, repeated: MomentShots, /) -> Checks[Evidence]:
        context, odd, even = self.context, repeated.odd_step, repeated.even_step
        return {
            "dirac": partial(moments.check_ladder, even.dirac, context),
            "odd_reflect": partial(moments.check_reflection, odd.reflection, True, context),
            "reflect": partial(moments.check_reflection, even.reflection, False, context),
            "odd_step": partial(moments.check_step, odd, even.dirac),
            "walk": partial(moments.check_step, even, even.dirac),
            "estimation": partial(moments.check_moment_shots, repeated, self.run, context),
        }
