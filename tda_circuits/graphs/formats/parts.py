"""Choosing the sheet, variable or zipped file to read."""

import re
from collections.abc import Hashable, Mapping

from tda_circuits.errors import InputError
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import quoted
from tda_circuits.wording import Message

# Each is matched against a name's whole words, with spaces between.
_ASIDE = re.compile(
    r"(.* )?(read ?me|licen[cs]e|notes?|about|info|meta(data)?|summary|legend)( .*)?"
)
_OF_VERTICES = re.compile(r"(.* )?(nodes?|vertices|labels?|names?|attributes?)( list| table)?")
_EDGES = r"(edges?|links?|ties|adj|adjacency|network)( ?(list|matrix|table|index))?|out .*"
_POINTS = r"(points|coords|coordinates|dists?|distances?)( ?matrix)?"


def _words(name: str) -> str:
    stem = re.sub(r"(?i)(\.(csv|tsv|txt|dat|npy|gz))+$", "", name.rpartition("/")[2])
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", stem).lower()))


def chosen_part(parts: Mapping[str, Hashable], what: str, request: Request) -> str:
    """Return the name of the part that --part asks for, or that stands out by name or shape.

    Args:
        parts: Each part's shape or first row, by its name. It is None for what cannot be a table.
            A part with a telling name is not chosen over another with an equal value here.
        what: What a part is called in messages, such as "sheet".
        request: How the input is being read.
    """
    listed = ", ".join(map(quoted, list(parts)[:12]))
    plural = f"{what}es" if what.endswith("x") else f"{what}s"
    if not parts:
        raise InputError(f"it holds no {what} with data")
    if request.part is not None:
        request.account.used.add("part")
        asked = str(request.part)
        found = [asked] if asked in parts else [n for n in parts if _words(n) == _words(asked)]
        if len(found) != 1:
            raise InputError(
                Message(
                    "{--part} {part} is not one of its {plural}", part=quoted(asked), plural=plural
                ),
                f"choose from {listed}",
            )
        return found[0]
    found = [name for name in parts if not _ASIDE.fullmatch(_words(name))] or list(parts)
    found = [name for name in found if parts[name] is not None] or found
    if not request.wants_distances:
        found = [name for name in found if not _OF_VERTICES.fullmatch(_words(name))] or found
    for pattern in (_POINTS, _EDGES) if request.wants_distances else (_EDGES,):
        # A file or a field starts with the name of what it belongs to.
        whole = re.compile(f"(.* )?({pattern})" if what in ("file", "field") else pattern)
        if named := [n for n in found if whole.fullmatch(_words(n)) or n[-2:] in ("A", ".A")]:
            # Another part of the same shape may as well be the data.
            found = [name for name in found if parts[name] in map(parts.get, named)]
            break
    if len(found) > 1:
        raise InputError(
            f"it holds {len(parts)} {plural} ({listed})", Message("choose one with {--part}")
        )
    if others := ", ".join(quoted(name) for name in list(parts)[:12] if name != found[0]):
        request.guess(part=found[0])
        request.doubt(f"read the {what} {quoted(found[0])}, and left out {others}")
    return found[0]
