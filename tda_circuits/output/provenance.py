"""What a result was made from, so that it can be cited and made again."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Provenance:
    """What a result was made from, so that it can be cited and made again.

    Attributes:
        version: The release of tda-circuits. Counts can change between releases.
        input: The input's file or family, as it was given. It is None for an object in memory.
        graph_sha256: The SHA-256 hash of the graph before any reduction, in hexadecimal. It does
            not depend on the order of a file's lines. It is None if no one graph was built.
        options: Each option that has a value, under its flag's name with underscores.
        until_sha256: The hash of the later graph, for a persistent Betti number, or else None.
        command: The command that makes the result again. It is None if the input or an option was a
            Python object, which no command can name.
    """

    version: str
    input: str | None
    graph_sha256: str | None
    options: Mapping[str, Any]
    until_sha256: str | None = None
    command: str | None = None
