"""A complex in two files, with one number a line.

NAME-nverts.txt has each simplex's size, and NAME-simplices.txt has their vertices, end to end. A
third file, NAME-times.txt, may give the time of each simplex.
"""

import itertools
import re
from collections.abc import Callable

from tda_circuits.errors import InputError
from tda_circuits.graphs.complexes.named import Listed, from_listed
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import quoted, split_lines, whole_number
from tda_circuits.graphs.source import decode

_NAME = re.compile(r"(?s)(.*)(nverts|simplices)((\.\w+)*)")


def pair_names(name: str) -> tuple[str, str, str] | None:
    """Name the files of sizes, vertices and times, if `name` is one of the first two."""
    if not (found := _NAME.fullmatch(name)):
        return None
    sizes, vertices, times = (
        f"{found[1]}{part}{found[3]}" for part in ("nverts", "simplices", "times")
    )
    return sizes, vertices, times


def read_pair(
    names: tuple[str, str, str], read: Callable[[str], bytes | None], request: Request
) -> Complex:
    """Read the pair. `read` gives a file's content by its name, or None if there is none."""

    def lines(name: str) -> list[tuple[int, list[str]]]:
        if (content := read(name)) is None:
            raise InputError(
                f"the file {quoted(name.rpartition('/')[2])} is missing", "put it beside this one"
            )
        return list(split_lines(decode(content, request.account.notes), "#%"))

    sizes = [
        whole_number(words, at, line, "a simplex's size in the file of sizes")
        for line, words in lines(names[0])
        for at in range(len(words))
    ]
    vertices = [word for _, words in lines(names[1]) for word in words]
    if sum(sizes) != len(vertices):
        raise InputError(
            f"the sizes add up to {sum(sizes):,}, and {len(vertices):,} vertices are listed",
            "one of the two files is cut short; fetch them again",
        )
    times: list[str | None] = [None] * len(sizes)
    if request.wants_distances and read(names[2]) is not None:
        times = [words[0] for _, words in lines(names[2])]
    if len(times) != len(sizes):
        cause = f"there are {len(sizes):,} simplices and {len(times):,} times"
        raise InputError(cause, "one of the files is cut short; fetch them again")
    request.note("read the sizes from the file nverts, and the vertices from the file simplices")
    remaining = iter(vertices)
    listed = [
        Listed(f"simplex {number}", list(dict.fromkeys(itertools.islice(remaining, size))), time)
        for number, (size, time) in enumerate(zip(sizes, times, strict=True), 1)
    ]
    return from_listed(listed, request.guess(format="complex"), may_recur=True)
