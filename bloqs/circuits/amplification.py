"""Amplitude amplification onto the cliques."""

import math

from attrs import evolve, field, frozen

from bloqs.core import Circuit, Shapes, Wire, Wires, split
from bloqs.core.combinators import Repeat
from bloqs.core.formula import Formula, with_inverse
from bloqs.core.sizes import Size, as_size, no_less_than
from bloqs.core.stage import Stage
from bloqs.interfaces.cliques import CliqueReflection, CliqueTest
from bloqs.interfaces.preparation import Draw, Preparation
from bloqs.parts.logic import flip_if, negate_if, negation_formula, zeros
from bloqs.parts.phase_gradient import radians_of, rotate_y

DAMPING_BITS = 7


def damped_share(damping: int) -> float:
    """Compute the share of the samples that pass a coin which is rotated by `damping` steps.

    The coin is one qubit, and passes a sample where it is 0. A step is 2π/2^DAMPING_BITS.
    """
    return math.cos(radians_of(damping, DAMPING_BITS) / 2) ** 2


def _toss(c: Circuit, coin: Wires, damping: int) -> None:
    for wire in coin:
        rotate_y(c, wire, damping, DAMPING_BITS)


def _require_no_coin(damping: int) -> None:
    if damping:
        raise ValueError("A symbolic amplification has no formula for a coin; leave out `damping`.")


@frozen
class MarkSeeds(Stage):
    """Negates every state but those whose seed gives a clique while `coin` is 0."""

    preparation: Preparation
    test: CliqueTest
    coins: int
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {
            "simplex": (self.preparation.width,),
            "seed": (self.preparation.seed_size,),
            "coin": (self.coins,),
        }

    def build(self, c: Circuit, simplex: Wires, seed: Wires, coin: Wires) -> None:
        with c.holding(self.preparation.candidate, simplex, seed) as (candidate, success):
            guards = {**success, **zeros(coin)}
            reflection = CliqueReflection(self.test, tuple(guards.values()))
            c.call(reflection, simplex=candidate, guards=list(guards))


@frozen
class AmplificationRound(Stage):
    """Runs one round: it prepares, reflects on the cliques, unprepares, and reflects about zero.

    Unpreparing clears everything that was computed from the seed, so the last reflection covers
    the seed and the coin alone. The arguments are those of `AmplifiedCliques`.
    """

    preparation: Preparation
    test: CliqueTest
    damping: int = 0
    lean: bool = False
    takes_symbols = True

    @property
    def shapes(self) -> Shapes:
        return {**self.preparation.shapes, "coin": (int(self.damping > 0),)}

    def cost_formula(self) -> Formula:
        _require_no_coin(self.damping)
        reflection = negation_formula(self.preparation.seed_size, self.lean)
        return evolve(reflection, calls={**with_inverse(self.preparation), self.marker: 1})

    @property
    def marker(self) -> Stage:
        """The reflection on the cliques. It acts on the seed, if the preparation has a `hold`."""
        (coins,) = self.shapes["coin"]
        if self.preparation.price.hold is None:
            return CliqueReflection(self.test, (1,) + (0,) * coins)
        return MarkSeeds(self.preparation, self.test, coins)

    def build(
        self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire, coin: Wires
    ) -> None:
        marker = self.marker
        with c.holding(_toss, coin, self.damping):
            if isinstance(marker, MarkSeeds):
                with c.holding(Circuit.call, Draw(self.preparation), seed=seed):
                    c.call(marker, simplex=simplex, seed=seed, coin=coin)
            else:
                sample = self.preparation
                with c.holding(Circuit.call, sample, simplex=simplex, seed=seed, work=work, ok=ok):
                    c.call(marker, simplex=simplex, guards=[ok, *coin])
        negate_if(c, zeros(seed, coin), self.lean)


@frozen
class AmplifiedCliques(Stage):
    """Prepares the even mixture of a graph's k-cliques, by amplitude amplification.

    If one sample is a clique with the probability sin²θ, then after r rounds `flag` is 1 with the
    probability sin²((2r + 1)θ). Where it is, `simplex` is in the maximally mixed state on the
    cliques.

    Cost:
        2r + 1 samples or their inverses, r reflections on the cliques, r reflections about a zero
        seed, and one test. A sample that can be held on ancillas is undone for less.

    Args:
        preparation: Samples a candidate. It may be symbolic, and so may `test` and `rounds`.
        test: A clique test, which must be right on every set that `preparation` can give with `ok`
            set.
        rounds: The number of rounds, r.
        damping: The angle of a *coin*, in steps of 2π/128, or 0 for no coin. The coin is a rotated
            qubit, and a sample counts only where it is 0. That lowers θ, so that a whole number of
            rounds does not overshoot.
        lean: Reflect about zero on fewer ancillas, at twice the Toffolis.

    Registers:
        simplex: n qubits that start at zero. Qubit i becomes 1 if vertex i is chosen.
        garbage: Starts at zero. It is left holding the sample's `seed` and `work`, the coin, the
            test's `work`, the sample's `ok` and the test's result, in this order.
        flag: A qubit that is flipped where `simplex` holds a clique.
        phase_grad: The phase gradient, returned unchanged. It is absent if no gate needs it.

    References:
        [Analyzing Prospects for Quantum Advantage in Topological Data
        Analysis](https://arxiv.org/abs/2209.13581). Berry et al. 2024.
        Section III C.
    """

    preparation: Preparation
    test: CliqueTest
    rounds: Size = field(converter=as_size, validator=no_less_than(0))
    damping: int = 0
    lean: bool = False
    takes_symbols = True

    @property
    def round(self) -> AmplificationRound:
        """One round of amplification."""
        return AmplificationRound(self.preparation, self.test, self.damping, self.lean)

    @property
    def _layout(self) -> list[int]:
        sample = self.preparation
        return [sample.seed_size, sample.work_size, int(self.damping > 0), self.test.work_size, 2]

    @property
    def shapes(self) -> Shapes:
        return {"simplex": (self.preparation.width,), "garbage": (sum(self._layout),), "flag": ()}

    def cost_formula(self) -> Formula:
        _require_no_coin(self.damping)
        once = (self.preparation, self.test, self.preparation.finish)
        return Formula(1, {self.round: self.rounds, **dict.fromkeys(filter(None, once), 1)})

    def build(self, c: Circuit, simplex: Wires, garbage: Wires, flag: Wire) -> None:
        seed, work, coin, tally, (ok, passed) = split(garbage, *self._layout)
        self.propose(c, coin, simplex=simplex, seed=seed, work=work, ok=ok)
        c.call(self.test, simplex=simplex, work=tally, flag=passed)
        flip_if(c, {ok: 1, passed: 1, **zeros(coin)}, flag)
        if finish := self.preparation.finish:
            c.call(finish, simplex=simplex, seed=seed)

    def propose(self, c: Circuit, coin: Wires, **sample: Wire | Wires) -> None:
        """Write the gates of the rounds and of the last sample, but not of the last test.

        Args:
            c: The circuit on which to write.
            coin: The coin's wire, or no wire if there is no damping.
            sample: The wires of the preparation's `simplex`, `seed`, `work` and `ok`.
        """
        if self.rounds:
            c.call(Repeat(self.round, self.rounds), **sample, coin=coin)
        _toss(c, coin, self.damping)
        c.call(self.preparation, **sample)
