"""Exact clique counts within the limits: by listing if that is quick, and else by pivoting."""

from functools import cached_property

from tda_circuits.classical.cliques.skeleton import Skeleton
from tda_circuits.errors import LimitError
from tda_circuits.graphs import Graph, Limits
from tda_circuits.wording import Message

# Up to here, listing the cliques is quicker than loading the compiled counter.
_MOST_LISTING_TRIALS = 2_000_000
_STEPS_PER_ALLOWED_SIMPLEX = 400


class CliqueCounter:
    """Counts a graph's cliques of each size when first asked, and refuses work past the limits."""

    def __init__(self, graph: Graph, limits: Limits) -> None:
        self._graph = graph
        self._limits = limits
        self._counts = [1, graph.n_vertices, graph.n_edges]

    @cached_property
    def skeleton(self) -> Skeleton:
        return Skeleton(self._graph)

    def count(self, size: int) -> int:
        """Count the cliques of `size` vertices, or raise a `LimitError` if that is too costly."""
        size = min(size, self._graph.n_vertices + 1)
        if size >= len(self._counts) and self._counts[-1]:
            self._counts = self._count_up_to(size)
        return self._counts[size] if size < len(self._counts) else 0

    def total(self, size: int) -> int:
        """Count the cliques of 1 to `size` vertices."""
        self.count(size)
        return sum(self._counts[1 : size + 1])

    def check_room(self, size: int, purpose: str) -> None:
        """Raise a `LimitError` if the cliques of 1 to `size` vertices are too many to hold.

        `purpose` names the work that needs them, such as "the gap", and begins the message.
        """
        # The sizes already counted may settle it without a costly count of more.
        total = sum(self._counts[1 : size + 1])
        if total <= self._limits.simplices:
            total = self.total(size)
        if total > self._limits.simplices:
            raise LimitError(
                f"{purpose} needs at least {total:,} simplices, past the limit of "
                f"{self._limits.simplices:,}",
                Message("raise {--max-simplices}"),
            )

    def _count_up_to(self, size: int) -> list[int]:
        steps = _STEPS_PER_ALLOWED_SIMPLEX * self._limits.simplices
        trials = min(_MOST_LISTING_TRIALS, steps)
        if self._graph.n_edges <= _MOST_LISTING_TRIALS and self.skeleton.grow(size, trials):
            return self.skeleton.counts
        from tda_circuits.classical.cliques.pivoting import count_by_pivoting

        counts = count_by_pivoting(self._graph, size, steps)
        if counts is None:
            raise LimitError(
                f"counting the cliques of {size} vertices is past the work that a limit of "
                f"{self._limits.simplices:,} simplices allows",
                Message("raise {--max-simplices}"),
            )
        return counts
