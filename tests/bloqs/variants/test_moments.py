"""The stages of estimation by moments, against dense algebra."""

import numpy as np
import pytest

from bloqs import count_gates
from bloqs.variants.listed_cliques import ListedCliques
from bloqs.variants.moments.ladder import LadderDirac
from bloqs.variants.moments.signs import SignPolynomial
from tests import reference
from tests.harness import block, marginal, sparse


@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_the_ladder_is_the_dirac_operator_of_the_full_simplex(n):
    ladder = LadderDirac(n, bits=16)
    error = block(sparse, ladder, "simplex", 1 << n) - reference.full_dirac(n) / np.sqrt(n)
    assert np.linalg.norm(error, 2) == pytest.approx(ladder.drift, abs=1e-9)
    assert ladder.drift < 2e-4


def test_a_ladder_that_loses_a_vertex_says_so():
    assert LadderDirac(40, bits=3).drift == np.inf


def test_a_polynomial_gives_each_string_its_sign():
    stage = SignPolynomial(4, (0b0001, 0b0110, 0b1011, 0b1111), by_weight=True)
    signs = [
        1j ** x.bit_count() * (-1) ** sum(x & term == term for term in stage.terms)
        for x in range(16)
    ]
    assert block(sparse, stage, "simplex", 16) == pytest.approx(np.diag(signs))
    assert count_gates(stage).toffoli == 3


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_each_listed_clique_is_equally_likely(count):
    cliques = tuple((v, v + 1) for v in range(count))
    stage = ListedCliques(6, cliques)
    chances = marginal(sparse(stage), "simplex", ok=1)
    assert chances == pytest.approx({3 << v: np.exp(-stage.log_candidates) for v in range(count)})
    assert count_gates(stage).toffoli == stage.price.write
