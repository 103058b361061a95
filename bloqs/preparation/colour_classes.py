"""Candidates drawn from the classes of a proper colouring."""

import functools
import math

import numpy as np
from attrs import field, frozen

from bloqs.core import Circuit, Shapes, Stage, Wire, Wires, split, toffolis
from bloqs.parts.adjacency import Classes
from bloqs.parts.arithmetic import add
from bloqs.parts.iteration import index_bits, one_hot, one_hot_price
from bloqs.parts.logic import Condition, flip_if, ones_of, zeros
from bloqs.parts.real_state import rotate_by_table, rotate_by_table_price
from bloqs.parts.rotations import nearest_steps, radians_of
from bloqs.parts.uniform import Uniform
from bloqs.preparation.base import Preparation, PreparationPrice


def log_symmetric_sums(log_weights: tuple[float, ...], k: int) -> np.ndarray:
    """Entry [i, j] is the logarithm of e_j of the weights from i on."""
    sums = np.full((len(log_weights) + 1, k + 1), -np.inf)
    sums[:, 0] = 0
    for i in reversed(range(len(log_weights))):
        sums[i, 1:] = np.logaddexp(sums[i + 1, 1:], log_weights[i] + sums[i + 1, :-1])
    return sums


@frozen
class ChoiceStep(Stage):
    """Choose one class or not, by an angle that depends on how many are chosen so far."""

    angles: tuple[int, ...]
    fewest: int
    bits: int
    counter_size: int

    @property
    def shapes(self) -> Shapes:
        return {"chosen": (1,), "counter": (self.counter_size,)}

    def build(self, c: Circuit, chosen: Wires, counter: Wires) -> None:
        rotate_by_table(c, counter, chosen[0], self.angles, self.bits, self.fewest)
        add(c, chosen, counter)


@frozen(cache_hash=True)
class ClassChoice(Stage):
    """Goes through the classes with a counter, which ends at zero again.

    Args:
        log_weights: The logarithm of each class's weight.
        k: How many classes to choose.
        bits: The precision of the angles. A forced choice is exact at any precision.
    """

    log_weights: tuple[float, ...] = field(repr=False)
    k: int
    bits: int

    @functools.cached_property
    def _sums(self) -> np.ndarray:
        return log_symmetric_sums(self.log_weights, self.k)

    @property
    def log_total(self) -> float:
        return float(self._sums[0, self.k])

    def _so_far(self, position: int) -> range:
        """How many classes can have been chosen before this one."""
        to_come = len(self.log_weights) - position
        return range(max(0, self.k - to_come), min(self.k, position) + 1)

    def _log_odds(self, position: int, so_far: int) -> tuple[float, float]:
        """The logarithms of the probabilities of passing this class over, and of choosing it."""
        left, sums = self.k - so_far, self._sums
        choose = self.log_weights[position] + sums[position + 1, left - 1] if left else -math.inf
        return sums[position + 1, left] - sums[position, left], choose - sums[position, left]

    @functools.cached_property
    def steps(self) -> list[ChoiceStep]:
        steps = []
        for position in range(len(self.log_weights)):
            counts = self._so_far(position)
            odds = [self._log_odds(position, so_far) for so_far in counts]
            radians = [math.atan2(math.exp(yes / 2), math.exp(no / 2)) for no, yes in odds]
            angles = tuple(nearest_steps(angle, self.bits) for angle in radians)
            steps.append(ChoiceStep(angles, counts.start, self.bits, self.k.bit_length()))
        return steps

    @functools.cached_property
    def unevenness(self) -> float:
        """The largest |log(prepared / ideal probability)| over all k-sets."""
        extremes = {0: (0.0, 0.0)}
        for position, step in enumerate(self.steps):
            reached: dict[int, list[float]] = {}
            for so_far, steps in enumerate(step.angles, step.fewest):
                # The cosine as a sine, so that a quarter turn gives exactly zero.
                sines = [(1 << self.bits - 2) - steps, steps]
                for chosen, ideal in enumerate(self._log_odds(position, so_far)):
                    if ideal == -math.inf:
                        continue
                    if not sines[chosen]:
                        return math.inf
                    error = 2 * math.log(math.sin(radians_of(sines[chosen], self.bits))) - ideal
                    errors = reached.setdefault(so_far + chosen, [])
                    errors += [before + error for before in extremes[so_far]]
            extremes = {count: (min(errors), max(errors)) for count, errors in reached.items()}
        return float(max(map(abs, extremes[self.k])))

    @property
    def price(self) -> int:
        counting = len(self.steps) * (self.k.bit_length() - 1)
        return counting + sum(rotate_by_table_price(step.angles, self.bits) for step in self.steps)

    @property
    def shapes(self) -> Shapes:
        return {"chosen": (len(self.log_weights),), "counter": (self.k.bit_length(),)}

    def build(self, c: Circuit, chosen: Wires, counter: Wires) -> None:
        for step, bit in zip(self.steps, chosen, strict=True):
            c.call(step, chosen=bit, counter=counter)
        c.x(*(counter[position] for position in ones_of(self.k)))


# A choice works out its angles once, however many variants of a preparation hold it.
_shared_choice = functools.lru_cache(64)(ClassChoice)


@frozen
class PickMember(Stage):
    """X on members[index], or on `beyond` if there is none; only where `chosen`, if given."""

    size: int
    has_choice: bool
    self_inverse = True

    @property
    def shapes(self) -> Shapes:
        return {
            "chosen": (int(self.has_choice),),
            "index": (index_bits(self.size),),
            "members": (self.size,),
            "beyond": (int(self.size.bit_count() > 1),),
        }

    def build(self, c: Circuit, chosen: Wires, index: Wires, members: Wires, beyond: Wires) -> None:
        with c.holding(one_hot, index, self.size, *chosen) as (hits, misses):
            c.xor([*hits, *misses], [*members, *beyond])


@frozen(cache_hash=True)
class ColourClassPreparation(Preparation):
    """k classes, weighted by their sizes, then one vertex in each.

    A clique has at most one vertex in a class, so it is among these e_k(class sizes) candidates.
    A class whose index can be out of range weighs more by just that much, which keeps the
    candidates equally likely.

    Args:
        classes: A proper colouring with k classes or more.
        k: The clique size.
        waste: The largest probability that one class's index is out of range.
        choice_bits: The precision of the rotations that choose the classes.
        lean: Write the candidate twice a round in place of holding it on n ancillas.

    Registers:
        seed: The choice of classes and its counter, unless there are just k; then the indices.
    """

    classes: Classes = field(repr=lambda classes: f"<{len(classes)} classes>")
    k: int
    waste: float = 1e-3
    choice_bits: int = 16
    lean: bool = False
    n: int = field(init=False)
    name = "colour-classes"

    @n.default
    def _vertices(self) -> int:
        if len(self.classes) < self.k:
            raise ValueError(f"{len(self.classes)} colour classes hold no {self.k}-clique.")
        return sum(map(len, self.classes))

    @functools.cached_property
    def uniforms(self) -> list[Uniform]:
        return [Uniform.within(len(members), self.waste) for members in self.classes]

    @functools.cached_property
    def choice(self) -> ClassChoice | None:
        if len(self.classes) == self.k:
            return None
        weights = tuple(uniform.log_outcomes for uniform in self.uniforms)
        return _shared_choice(weights, self.k, self.choice_bits)

    @property
    def seed_layout(self) -> list[int]:
        """The sizes of the choice, the counter and each class's index."""
        choosing = [len(self.classes), self.k.bit_length()] if self.choice else [0, 0]
        return choosing + [uniform.size for uniform in self.uniforms]

    @property
    def seed_size(self) -> int:
        return sum(self.seed_layout)

    @property
    def work_size(self) -> int:
        return sum(len(members).bit_count() > 1 for members in self.classes)

    @property
    def log_candidates(self) -> float:
        if self.choice:
            return self.choice.log_total
        return sum(uniform.log_outcomes for uniform in self.uniforms)

    @property
    def unevenness(self) -> float:
        return self.choice.unevenness if self.choice else 0.0

    @functools.cached_property
    def ancillas(self) -> int:
        # Decoding an index leaves a wire for each member, and one for each branch past the last.
        sizes = map(len, self.classes)
        wires = [size + (-size % (1 << index_bits(size))).bit_count() for size in sizes]
        drawing = [uniform.ancillas for uniform in self.uniforms]
        drawing.append(2 * self.choice_bits - 3 if self.choice else 0)
        return max(max(wires) if self.lean else sum(wires), self.work_size - 2, *drawing)

    @functools.cached_property
    def price(self) -> PreparationPrice:
        draw = sum(map(toffolis, self.uniforms)) + (self.choice.price if self.choice else 0)
        picks = sum(one_hot_price(len(members), bool(self.choice)) for members in self.classes)
        hold = None if self.lean else picks + self.work_size
        return PreparationPrice(draw, picks + max(self.work_size - 1, 0), hold)

    def draw(self, c: Circuit, seed: Wires) -> None:
        chosen, counter, *parts = split(seed, *self.seed_layout)
        if self.choice:
            c.call(self.choice, chosen=chosen, counter=counter)
        for uniform, part in zip(self.uniforms, parts, strict=True):
            c.call(uniform, seed=part)

    def _picks(self, seed: Wires) -> list[tuple[tuple[int, ...], Wires, Wires]]:
        """Each class, with its choice qubit (or none) and its index."""
        chosen, _, *parts = split(seed, *self.seed_layout)
        return [
            (members, chosen[which : which + 1], part[: index_bits(len(members))])
            for which, (members, part) in enumerate(zip(self.classes, parts, strict=True))
        ]

    def write(self, c: Circuit, simplex: Wires, seed: Wires, work: Wires, ok: Wire) -> None:
        unused = list(work)
        for members, chosen, index in self._picks(seed):
            pick = PickMember(len(members), bool(chosen))
            beyond = [unused.pop() for _ in range(*pick.shapes["beyond"])]
            vertices = [simplex[vertex] for vertex in members]
            c.call(pick, chosen=chosen, index=index, members=vertices, beyond=beyond)
        flip_if(c, zeros(work), ok)

    def candidate(self, c: Circuit, simplex: Wires, seed: Wires) -> tuple[Wires, Condition]:
        held: dict[int, Wire] = {}
        beyond: list[Wire] = []
        for members, chosen, index in self._picks(seed):
            hits, misses = one_hot(c, index, len(members), *chosen)
            held.update(zip(members, hits, strict=True))
            beyond += misses
        return [held[vertex] for vertex in range(self.n)], zeros(beyond)
