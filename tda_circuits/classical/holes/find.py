"""`find_holes`: reads any input, and finds its cycles and its harmonic weights."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tda_circuits.classical.facts import clique_size
from tda_circuits.classical.holes.chains import Chain, Chains
from tda_circuits.classical.holes.clock import Clock
from tda_circuits.classical.holes.elimination import Elimination
from tda_circuits.classical.holes.harmonic import harmonic_weights
from tda_circuits.classical.holes.named import Cycle, Weight
from tda_circuits.classical.holes.report import Holes
from tda_circuits.classical.holes.scene import Scene
from tda_circuits.classical.holes.shortening import shortened_basis
from tda_circuits.classical.holes.shortest_loops import shortest_loops
from tda_circuits.classical.homology.reduction import reduced
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.graph import Origin
from tda_circuits.graphs.limits import DEFAULT_LIMITS
from tda_circuits.graphs.load import graph_of, read_content
from tda_circuits.graphs.nested import Nested
from tda_circuits.graphs.options import Reading
from tda_circuits.graphs.origin import origin_of, provenance_of
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.rips import Floats
from tda_circuits.keywords import gathered, public
from tda_circuits.output.display import printable
from tda_circuits.wording import Message, Words, worded

# The weights come from a dense matrix with a row for each simplex and a column for each hole.
_ENTRIES_PER_ALLOWED_SIMPLEX = 10


@public(Reading)
def find_holes(
    data: Any,
    dim: int,
    *,
    reduce: bool = False,
    limits: Limits = DEFAULT_LIMITS,
    format: str | None = None,
    threshold: float | None = None,
    strengths: bool = False,
    part: str | None = None,
    skip_rows: int | None = None,
    comments: bool | None = None,
    transpose: bool | None = None,
    header: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    two_mode: bool | None = None,
    filtration: bool | None = None,
    metric: str | None = None,
) -> Holes:
    """Find a short cycle round each hole, and how much of the holes lies on each simplex.

    That amount is the simplex's *harmonic weight*: its diagonal entry in the projector on the
    Laplacian's kernel. The weights sum to the Betti number.

    Args:
        data: A graph, points, a complex or a mesh, as a file or as an object that `compile_betti`
            takes. A complex is taken as it is, and is never subdivided.
        dim: The homology dimension.
        reduce: Whether to work on the smaller graph that `compile_betti` takes with `reduce`. Its
            cycles are the input's too, but its weights are its own.
        limits: The most that the input and the work may take.

    Returns:
        The Betti number, the cycles and the harmonic weights, in the input's own names. In
        dimension 1 the cycles are a shortest basis, unless a note says otherwise.

    Raises:
        InputError: If the input or an option cannot be used.
        LimitError: If the work is past `limits`.
    """
    clique_size(dim)
    return holes_of(
        read_subject(data, gathered(Reading, locals()), limits, dim), dim, reduce, limits
    )


class Subject(NamedTuple):
    """An input whose holes are wanted.

    Attributes:
        graph: Its vertices and edges.
        complex: The input if it is a complex, cut at any threshold, and else None.
        coordinates: The place of each vertex, if the input gives one.
        origin: How it was read.
    """

    graph: Graph
    complex: Complex | None
    coordinates: Floats | None
    origin: Origin

    @property
    def scene(self) -> Scene:
        """What a picture of it is drawn on."""
        return Scene(self.graph.labels, self.graph.edges, self.coordinates)


def read_subject(data: object, reading: Reading, limits: Limits, dim: int) -> Subject:
    """Read an input without subdividing it."""
    request = Request.of(reading, limits, dim=dim)
    content, _ = read_content(data, request)
    origin = origin_of(data, request)
    if not isinstance(content, Complex):
        graph = graph_of(content, request.threshold, request)
        own = getattr(content, "coordinates", None)
        return Subject(graph, None, _positions(data, graph.labels) if own is None else own, origin)
    cut = content.cut(np.inf if request.threshold is None else request.sign * request.threshold)
    # In dimension 0 no face needs to be kept, so this graph has the complex's own edges.
    return Subject(replace(cut, dim=0).graph(np.inf, limits), cut, cut.coordinates, origin)


def _positions(data: Any, labels: Sequence[Hashable]) -> Floats | None:
    """Give the places that a networkx graph's nodes have as "pos", if they all have one."""
    try:
        places = np.array([data.nodes[label]["pos"] for label in labels], dtype=float)
    except (AttributeError, LookupError, TypeError, ValueError):
        return None
    return places if places.ndim == 2 and places.size and np.isfinite(places).all() else None


def holes_of(subject: Subject, dim: int, reduce: bool, limits: Limits) -> Holes:
    """Find the holes of an input that has been read."""
    graph, notes = subject.graph, list(subject.graph.notes)
    size = min(dim, graph.n_vertices) + 1  # There is no simplex of this size, or of any larger.
    may_reduce = not subject.complex or subject.complex.is_flag(limits)
    if reduce and not may_reduce:
        notes.append(
            Message("{--reduce} was not used, as this complex may not have all its cliques filled")
        )
    small = reduced(Nested.alone(graph), dim, limits).later if reduce and may_reduce else None
    try:
        if subject.complex and not small:
            chains = Chains.of_complex(subject.complex.simplices, size, limits)
        else:
            chains = Chains.of_cliques(small or graph, size, limits)
        # The smallest hole is bounded by size + 1 simplices, or by 2^size in a clique complex.
        fewest = 1 if dim == 0 else 2**size if may_reduce else size + 1
        basis = _basis(chains, fewest, limits, notes)
        weights = harmonic_weights(chains, basis, limits)
    except LimitError as error:
        if may_reduce and not reduce:
            raise error.with_cure(Message("try {--reduce}")) from None
        raise
    labels, is_shortest = (small or graph).labels, dim <= 1 or not basis
    cycles = [Cycle.of(each, chains.simplices, labels) for each in basis]
    if small and dim == 1 and basis:
        try:
            whole = Chains.of_cliques(graph, size, limits)
            loops = shortest_loops(Elimination(whole, limits), limits)
            cycles = [Cycle.of(each, whole.simplices, graph.labels) for each in loops]
        except LimitError as error:
            cause = "the loops are the shortest of the reduced graph alone. For the input's, {why}"
            notes.append(Message(cause, why=error.words))
            is_shortest = False
    return Holes(
        vertices=graph.n_vertices,
        edges=graph.n_edges,
        dim=int(dim),
        betti=len(cycles),
        cycles=tuple(cycles),
        shortest=is_shortest,
        weights=_named_weights(chains, weights, labels),
        reduced=bool(small),
        notes=tuple(printable(worded(note)) for note in notes),
        _scene=subject.scene,
        provenance=provenance_of(
            "holes", replace(graph, origin=subject.origin), {"dim": dim, "reduce": reduce or None}
        ),
    )


def _basis(chains: Chains, fewest: int, limits: Limits, notes: list[Words]) -> list[Chain]:
    """Find a short basis, and add a note if the time for shortening it ran out."""
    _check_weights(chains, chains.least_betti, limits)
    elimination = Elimination(chains, limits)
    _check_weights(chains, elimination.betti, limits)
    if chains.size == 2:
        return shortest_loops(elimination, limits)
    cycles, clock = [hole.cycle for hole in elimination.holes()], Clock("shortening", limits)
    cycles = shortened_basis(cycles, chains, fewest, clock)
    if clock.left <= 0:
        notes.append(
            Message("time ran out before every cycle was shortened; raise {--max-seconds}")
        )
    return cycles


def _check_weights(chains: Chains, betti: int, limits: Limits) -> None:
    """Raise a `LimitError` if the dense matrix behind the weights would be too large."""
    simplices, most = len(chains.simplices), _ENTRIES_PER_ALLOWED_SIMPLEX * limits.simplices
    if chains.size > 1 and simplices * betti > most:
        raise LimitError(
            f"the weights of {betti:,} or more holes on {simplices:,} simplices need "
            f"{simplices * betti:,} numbers, past the {most:,} that a limit of "
            f"{limits.simplices:,} simplices allows",
            Message("raise {--max-simplices}"),
        )


def _named_weights(
    chains: Chains, weights: Floats, labels: Sequence[Hashable]
) -> tuple[Weight, ...]:
    order = np.lexsort((*chains.simplices.T[::-1], -weights))
    return tuple(
        Weight(tuple(labels[vertex] for vertex in simplex), weight)
        for simplex, weight in zip(
            chains.simplices[order].tolist(), weights[order].tolist(), strict=True
        )
    )
