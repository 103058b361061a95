"""Polynomials over GF(2), with their products left as they were written.

Gates that are undone cancel in this form however high the degree. A polynomial that does not
cancel may still be zero, so this form can prove a claim but never refute one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from bloqs.parts.logic import ones_of
from tda_circuits.verification.evidence import TooLargeError, require
from tda_circuits.verification.techniques.logic import Bit, Logic, to_bits, to_integers

# The memory that the masks take grows as the square of this.
_MOST_TERMS = 30_000


class Polynomials:
    """A store of polynomials, each of which is a mask with one bit for each term in its sum.

    Bit 0 is the constant. The rest are variables or products of two polynomials, in the order made.
    """

    def __init__(self) -> None:
        self._factors: list[tuple[int, int] | None] = [None]
        self._products: dict[tuple[int, int], int] = {}
        self.logic = Logic(Polynomial(self, 1), Polynomial(self, 1))

    def variable(self) -> "Polynomial":
        return Polynomial(self, self._term(None))

    def _term(self, factors: tuple[int, int] | None) -> int:
        if len(self._factors) > _MOST_TERMS:
            raise TooLargeError
        self._factors.append(factors)
        return 1 << len(self._factors) - 1

    def product(self, a: int, b: int) -> int:
        """Return the mask of the product of two polynomials, adding a term for it if need be."""
        # Negating a factor adds the other one, so the four products share one term.
        bare_a, bare_b = a & ~1, b & ~1
        rest = (a & 1) * bare_b ^ (b & 1) * bare_a ^ a & b & 1
        if not bare_a or not bare_b or bare_a == bare_b:
            return bare_a & bare_b ^ rest
        key = (min(bare_a, bare_b), max(bare_a, bare_b))
        if key not in self._products:
            self._products[key] = self._term((a, b)) ^ rest
        return self._products[key] ^ rest

    def rewritten(
        self, polynomial: "Polynomial", n: int, logic: Logic, parity: Callable[[int], Bit]
    ) -> Bit:
        """Evaluate a polynomial in the first n variables with the bits of another `logic`.

        `parity` takes a mask of those variables, and gives their XOR as such a bit.
        """
        products: dict[int, Bit] = {}

        def value(terms: int) -> Bit:
            result = parity(terms >> 1 & (1 << n) - 1) ^ (logic.one if terms & 1 else logic.zero)
            for term in ones_of(terms >> n + 1 << n + 1):
                result ^= products[term]
            return result

        for term, factors in enumerate(self._factors):
            if factors:
                products[term] = value(factors[0]) & value(factors[1])
        return value(polynomial.terms)

    def as_alarms(self, polynomial: "Polynomial", n: int) -> list[list[int]]:
        """Write a polynomial in the first n variables as a XOR of ORs, and list each OR's parts.

        A product of higher degree is split as far as it goes, so a test's parts come out quadratic.
        `pairs_of` checks that they are.
        """
        rest, groups = polynomial.terms, []
        for term in ones_of(polynomial.terms):
            if self._is_past_quadratic(1 << term, n):
                groups.append([factor ^ 1 for factor in self._conjuncts(1 << term, n)])
                rest ^= 1 << term | 1
        return [*groups, [rest]]

    def _is_past_quadratic(self, terms: int, n: int) -> bool:
        factors = self._factors[terms.bit_length() - 1] if terms.bit_count() == 1 else None
        return factors is not None and max(factors) >> n + 1 > 0

    def _conjuncts(self, term: int, n: int) -> Iterator[int]:
        """Yield the factors of a product, splitting each again while its degree may be above 2."""
        waiting = [term]
        while waiting:
            if self._is_past_quadratic(terms := waiting.pop(), n):
                waiting += self._factors[terms.bit_length() - 1] or ()
            else:
                yield terms

    def pairs_of(self, terms: int, n: int) -> list[int]:
        """Read a sum of products x_u x_v of the first n variables, and list each u's mask of v.

        Raises:
            MismatchError: If the polynomial is not of that form.
        """
        affine = terms & (2 << n) - 1
        half = np.zeros((n, n), dtype=bool)
        for term in ones_of(terms ^ affine):
            a, b = sorted(self._factors[term] or (terms, terms), key=int.bit_count)
            require(not max(a, b) >> n + 1, "it is not quadratic")
            affine ^= (a & 1) * b ^ (b & 1) * a ^ a & b
            half[ones_of(a >> 1)] ^= to_bits([b >> 1], n)[0]
        require(not affine, "it has a term of degree below 2")
        return to_integers(half ^ half.T)


@dataclass(unsafe_hash=True, slots=True)
class Polynomial:
    """A Boolean function of the inputs, as a mask of the terms in its store."""

    _store: Polynomials
    terms: int

    def __xor__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(self._store, self.terms ^ other.terms)

    def __and__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(self._store, self._store.product(self.terms, other.terms))

    def __or__(self, other: "Polynomial") -> "Polynomial":
        return self ^ other ^ self & other

    def __bool__(self) -> bool:
        return bool(self.terms)
