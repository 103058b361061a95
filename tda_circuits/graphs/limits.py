"""The limits on a job's size and time, past which it is refused."""

from dataclasses import dataclass, fields

from tda_circuits.errors import InputError, LimitError
from tda_circuits.keywords import public
from tda_circuits.wording import Message, Option, Words

MEGABYTE = 1_000_000
# Vertices are stored as 32-bit integers.
_MOST_VERTICES = 2**31 - 1


@dataclass(frozen=True)
class Limits:
    """The sizes and the time past which a job is refused with a `LimitError`.

    Functions take it as `limits`. On the command line, each field has a flag: `--max-vertices`,
    `--max-edges` and so on.

    Attributes:
        vertices: The most vertices that a graph may have.
        edges: The most edges that a graph may have.
        simplices: The most cliques, of all sizes, to hold at once for a Betti number or a gap.
            Some other bounds on classical work and memory grow in proportion to it.
        megabytes: The largest size of an input file after decompression, in millions of bytes.
        seconds: The CPU seconds allowed for one step whose cost cannot be told from a size, such
            as a search, the elimination of a matrix or finding an eigenvalue.

    Raises:
        InputError: If a limit is not positive, or `vertices` does not fit a 32-bit integer.
        TypeError: If a keyword is unknown. The message suggests the nearest one.
    """

    vertices: int = 2_000_000
    edges: int = 20_000_000
    simplices: int = 5_000_000
    megabytes: int = 1000
    seconds: float = 60

    def __post_init__(self) -> None:
        for field in fields(self):
            if not getattr(self, field.name) > 0:
                raise InputError(
                    Message(
                        "{limit} must be positive, not {value}",
                        limit=Option(f"max_{field.name}"),
                        value=getattr(self, field.name),
                    )
                )
        if self.vertices > _MOST_VERTICES:
            raise InputError(Message("{--max-vertices} can be at most {most}", most=_MOST_VERTICES))

    def check_vertices(self, count: int) -> None:
        """Check that a graph has no more vertices than `vertices` allows.

        Args:
            count: The number of vertices.

        Raises:
            LimitError: If they are too many.
        """
        if count > self.vertices:
            raise LimitError(
                f"{count:,} vertices are past the limit of {self.vertices:,}",
                Message("raise {--max-vertices}"),
            )

    def check_simplices(self, count: int) -> None:
        """Check that a complex has no more faces than `simplices` allows.

        Args:
            count: How many faces are known so far.

        Raises:
            LimitError: If they are too many.
        """
        if count > self.simplices:
            raise LimitError(
                f"{count:,} or more faces are past the limit of {self.simplices:,}",
                Message("give a lower {--dim}, or raise {--max-simplices}"),
            )

    def check_bytes(self, count: int) -> None:
        """Check that an input is no larger than `megabytes` allows.

        Args:
            count: How many bytes are known so far.

        Raises:
            LimitError: If they are too many.
        """
        if count > self.megabytes * MEGABYTE:
            raise LimitError(
                f"the content is past the limit of {self.megabytes:,} MB",
                Message("raise {--max-megabytes}"),
            )

    def check_edges(self, count: int, other_cure: Words = "") -> None:
        """Check that a graph has no more edges than `edges` allows.

        Args:
            count: How many edges are known so far.
            other_cure: A cure that the error offers before that of raising the limit. It must end
                with "or ".

        Raises:
            LimitError: If they are too many.
        """
        if count > self.edges:
            raise LimitError(
                f"{count:,} or more edges are past the limit of {self.edges:,}",
                Message("{other_cure}raise {--max-edges}", other_cure=other_cure),
            )


# The dataclass writes `__init__`, so it can be decorated only afterwards.
Limits.__init__ = public()(Limits.__init__)  # type: ignore[method-assign]

DEFAULT_LIMITS = Limits()
