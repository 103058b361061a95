"""Reading simplices in brackets, as programs print them, wherever their lines are broken."""

import itertools
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from tda_circuits.errors import InputError
from tda_circuits.graphs.complexes.nested_lists import FACETS, Placed, from_nested
from tda_circuits.graphs.complexes.space import Complex
from tda_circuits.graphs.formats.parts import chosen_part
from tda_circuits.graphs.graph import counted
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import at_line, quoted
from tda_circuits.graphs.tables.cells import is_number
from tda_circuits.graphs.tables.words import plain

_MOST_DEPTH = 12
_CLOSING = {"[": "]", "{": "}", "(": ")", "<": ">"}
_COMMENT = re.compile(r"(?m)\(\*(?s:.*?)\*\)|^[ \t]*(#|%|//|--).*|[ \t]#[ #].*")
# A name such as "Smith (J)" has its bracket after a word and a space, or amid other words.
_OPENING = re.compile(r"""(?m)(^[ \t]*|[=:,;\t"] *|^\w+|[\d:] +|facets )[\[{(]|^[ \t]*<[\d{]""")
_LISTS = re.compile(r"(?m)[\[{(]\s*[\[{(]|^FACETS\b|(facets|=)\s*[\[{]|[\[{]\s*\d+[, ]+\d")
_TOKEN = re.compile(
    r"""(?P<line>\n)|(?P<key>:=|=>|->|[=:])|(?P<open>[\[{(]|<\|?)|(?P<close>[\]})]|\|?>)"""
    r"""|(?P<quoted>'[^'\n]*'|"[^"\n\[\]{}()]*")"""
    r"""|(?P<word>(?:[^\s\[\]{}()<>=:,;|'"-]|-(?!>))(?:[^\s\[\]{}()<>=:,;|"-]|-(?!>))*)"""
)
_BRACKET_OR_CUT = re.compile(r"[][{}()]|\\\n\w*|(?<=\d)\n\d+")
_ONE_NUMBER = re.compile(r"(np|numpy)\.(u?int|float|str)\w*|Integer")


class _Word(NamedTuple):
    """A word outside all brackets. It is a key if a sign such as := or a colon follows it."""

    text: str
    line: int
    is_key: bool = False


def is_bracketed(text: str) -> bool:
    """Say whether a complex's text is in brackets, and so no table."""
    opening = _COMMENT.sub("", text[:20_000])
    lines = [line for line in opening.split("\n") if line.strip()]
    found = sum(_OPENING.search(line) is not None for line in lines)
    has_lists = _LISTS.search(opening)
    return bool(found and has_lists) or 2 * found >= len(lines) > 0


def from_brackets(text: str, request: Request) -> Complex:
    """Read the one list of facets in a text, or the simplices that follow one another in it."""
    skipped = (request.skip_rows or 0) + bool(request.header)
    text = "\n" * skipped + "".join(text.split("\n", skipped)[skipped:])
    text = _COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    if re.match(r'\s*\{\s*"', text):
        # JSON that only a comment or a last comma had spoiled keeps its keys.
        with suppress(json.JSONDecodeError, RecursionError):
            data = json.loads(re.sub(r",(?=\s*[]}])", "", text))
            return from_nested(data, replace(request, skip_rows=0, header=False))
    parts, loose = _parts(list(_outermost(text)))
    if not parts:
        raise InputError("no list of vertices was found in it", "write each simplex in brackets")
    named = [name for name in parts if FACETS.fullmatch(plain(name))]
    if request.part is not None or len(named) != 1:
        named = [chosen_part(dict.fromkeys(parts, True), "list", request)]
    if others := [quoted(name) for name in parts if name != named[0]]:
        request.account.details.append(f"left out {', '.join(others[:12])}")
    if loose:
        where = f"{quoted(loose[0].text)} on line {loose[0].line}"
        request.note(f"skipped {counted(len(loose), 'word')} outside the brackets, from {where}")
    return from_nested(parts[named[0]], replace(request, skip_rows=0, header=False, part=None))


def _tokens(text: str) -> Iterator[tuple[str, str, int, bool]]:
    """Yield each token's kind, its text, its line, and whether it touches the one before."""
    line, end = 1, -1
    for found in _TOKEN.finditer(_unwrapped(text)):
        if found.lastgroup == "line":
            line += 1
        else:
            yield found.lastgroup or "", found[0], line, found.start() == end
            end = found.end()


def _unwrapped(text: str) -> str:
    """Move each line end that has cut a word in two to just after that word.

    GAP marks such a cut with a backslash. Between brackets, and where commas divide the vertices,
    a line end amid digits is one too.
    """
    depth, has_commas = 0, re.search(r"\d,\s*\d", text) is not None

    def mended(found: re.Match[str]) -> str:
        nonlocal depth
        depth += (found[0] in "[{(") - (found[0] in "]})")
        is_cut = found[0][0] == "\\" or (found[0][0] == "\n" and depth and has_commas)
        return found[0].lstrip("\\\n") + "\n" if is_cut else found[0]

    return _BRACKET_OR_CUT.sub(mended, text)


def _outermost(text: str) -> Iterator[Placed | _Word]:
    """Yield the lists and the words that no bracket holds."""
    # Each open list, with its bracket and the name of any function that it is a call to.
    stack: list[tuple[Placed, str, str]] = []
    tokens = list(_tokens(text))
    for (kind, token, line, touches), before, after in zip(
        tokens, [("", "", 0, False), *tokens], [*tokens[1:], ("", "", 0, False)], strict=False
    ):
        item: Any = None
        if kind == "open":
            if len(stack) == _MOST_DEPTH:
                raise at_line(line, f"brackets are nested over {_MOST_DEPTH} deep", "flatten them")
            (opened := Placed()).line = line
            stack.append((opened, token[0], before[1] if touches and _is_function(before) else ""))
        elif kind == "close":
            if not stack or _CLOSING[stack[-1][1]] != token[-1]:
                raise at_line(line, f"{quoted(token)} matches no open bracket", "correct it")
            item = _result(*stack.pop())
        elif kind != "key":
            if token.startswith("..") or token == "…":
                raise at_line(
                    line, "'...' stands for simplices that are left out", "print them all"
                )
            is_key = after[0] == "key" and not (stack and _follows_a_list(stack[-1][0], before))
            if after[0] == "open" and after[3] and _is_function((kind, token)):
                continue
            item = token[1:-1] if kind == "quoted" else token
            if not stack:
                item = _Word(item, line, is_key)
            elif is_key or (before[1] == "=" and stack[-1][2]):  # a name, or an option of a call
                continue
        if item is not None and stack:
            stack[-1][0].append(item)
        elif item is not None:
            yield item if isinstance(item, Placed | _Word) else _Word(item, line)
    if stack:
        cause = f"{quoted(stack[-1][1])} is never closed"
        raise at_line(stack[-1][0].line, cause, "the file is cut short, or needs correcting")


def _is_function(token: tuple[Any, ...]) -> bool:
    return token[0] == "word" and token[1][0].isalpha()


def _follows_a_list(items: Placed, before: tuple[str, str, int, bool]) -> bool:
    """Say whether a word is the value of the list before it, as in {(0, 1): 0.5}."""
    return before[0] == "key" and bool(items) and isinstance(items[-1], list)


def _result(items: Placed, bracket: str, function: str) -> Any:
    """Give what a closed bracket stands for. A call, as in Simplex([0, 1]), is its first list."""
    lists = [each for each in items if isinstance(each, list)]
    if function and lists:
        return lists[0] if len(lists) == 1 or any(isinstance(e, list) for e in lists[0]) else items
    if len(items) == 1 and _ONE_NUMBER.fullmatch(function):
        return items[0]
    is_paired = len(items) > 2 or bracket == "{"
    if is_paired and lists and lists == items[::2] and len(items) == 2 * len(lists):
        items[:] = [_beside(*pair) for pair in zip(items[::2], items[1::2], strict=True)]
    return items


def _beside(simplex: Placed, value: str) -> Placed:
    (pair := Placed([simplex, value])).line = simplex.line
    return pair


def _parts(items: list[Placed | _Word]) -> tuple[dict[str, list[Any]], list[_Word]]:
    """Gather the lists of simplices by their names, and the words that belong to none.

    A list of lists is one part, named by the word before it. Lone simplices make up the part of
    the heading above them, and each may have a label before it and its value after it.
    """
    parts: dict[str, list[Any]] = defaultdict(list)
    loose, heading, name = [], "simplices", ""
    for _, group in itertools.groupby(items, lambda each: each.line):
        on_line = list(group)
        if all(isinstance(each, _Word) for each in on_line):
            words = [each for each in on_line if isinstance(each, _Word)]
            if words[0].text.isupper() and len(words) == 1:
                heading = words[0].text
            elif heading == "simplices" and parts and all(is_number(each.text) for each in words):
                raise at_line(words[0].line, "these numbers stand in no brackets", "add them")
            name = words[-1].text if words[-1].is_key else ""
            loose += words
            continue
        for item, after in itertools.zip_longest(on_line, on_line[1:]):
            if isinstance(item, _Word):
                name = item.text
            elif _is_list_of_simplices(item):
                key = name or heading
                parts[f"{key} on line {item.line}" if key in parts else key] += item
                name = ""
            else:
                value = after.text if isinstance(after, _Word) and not after.is_key else ""
                parts[heading].append(_beside(item, value) if is_number(value) else item)
    if len(parts) > 1 and len(parts.get("simplices", ())) == 1:
        del parts["simplices"]  # Sage prints the set of vertices before the facets.
    return parts, loose


def _is_list_of_simplices(item: Placed) -> bool:
    lists = sum(isinstance(each, list) for each in item)
    return lists == len(item) > 0 or lists > 1
