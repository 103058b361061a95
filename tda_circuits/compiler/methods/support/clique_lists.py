"""The cliques of a small graph, listed for a circuit that holds them all."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from bloqs.graph import Adjacency
from bloqs.interfaces.cliques import NoTest
from bloqs.parts.logic import ones_of
from bloqs.variants.listed_cliques import ListedCliques
from tda_circuits.compiler.choice import Choice, Sampler
from tda_circuits.compiler.problem import Problem
from tda_circuits.errors import InputError
from tda_circuits.wording import Message

_MOST_LISTED_FOR_SHOTS = 256
# On a graph this small the compact encoding can save qubits only in the Clifford+Toffoli circuit,
# where it has fewer rotations to pay for. Its native shot is far wider.
_MOST_VERTICES_NEVER_COMPACT = 8


def with_listed_cliques(problem: Problem, choices: list[Choice]) -> list[Choice]:
    """Offer each one-hot walk with the list of the cliques, if the aim is few qubits.

    The list is not offered otherwise, since its cost says nothing of a graph too large to list.
    """
    options, facts = problem.options, problem.facts
    is_known = facts.cliques_source not in ("given", "sampled")
    is_free = options.recipe != "paper" and not options.forced_stages
    is_few = facts.cliques <= _MOST_LISTED_FOR_SHOTS
    if options.minimise != "qubits" or not (is_known and is_free and is_few):
        return choices
    sampler = Sampler(listed_cliques(problem), NoTest(problem.graph.n))
    one_hot = [each for each in choices if each.walk.name == "one-hot"]
    walks = {id(each.walker): each for each in one_hot}.values()
    if one_hot and problem.graph.n <= _MOST_VERTICES_NEVER_COMPACT and not options.max_qubits:
        choices = one_hot
    return [*choices, *(replace(each, sampler=sampler, lean=False) for each in walks)]


def listed_cliques(problem: Problem) -> ListedCliques:
    """List the problem's cliques, which its facts must say are few.

    Raises:
        InputError: A promised number of cliques is false.
    """
    if problem.facts.cliques_source == "sampled":
        problem.options.methods[0].check_unknown_count()
    graph, expected = problem.graph, problem.target.cliques
    every = _cliques(graph, (), (1 << graph.n) - 1, problem.k)
    cliques = tuple(itertools.islice(every, expected + 1))
    if len(cliques) != expected:
        found = f"more than {expected:,}" if len(cliques) > expected else f"{len(cliques):,}"
        raise InputError(
            f"The graph has {found} cliques of {problem.k} vertices, not {expected:,}",
            Message("correct {--cliques} or leave it out."),
        )
    return ListedCliques(graph.n, cliques)


def _cliques(
    graph: Adjacency, start: tuple[int, ...], candidates: int, size: int
) -> Iterator[tuple[int, ...]]:
    """Yield each clique of `size` vertices that adds some of the `candidates` to `start`."""
    if len(start) == size:
        yield start
    elif len(start) + candidates.bit_count() >= size:
        for vertex in ones_of(candidates):
            later = candidates >> vertex << vertex & graph[vertex]
            yield from _cliques(graph, (*start, vertex), later, size)
