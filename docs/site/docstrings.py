"""A Sphinx extension that reads docstrings in Qualtran's style, which is nearer to Markdown.

They have Markdown's links, formulas on indented lines, and kets whose bars are plain text. It also
shortens the types in their signatures.
"""

import re

from sphinx.application import Sphinx

_LINK = re.compile(r"\[([^\]]+)\]\((https?://[^)\s]+)\)")
_CODE = re.compile(r"(`[^`]*`)")
_MARKUP = re.compile(r"[|*]|(?<=\w)_(?!\w)")
_SECTION = re.compile(r"[A-Z][a-z]+:")
_ARRAY_LIKE = re.compile(r"~[\w.]*_Buffer \|.*?_NestedSequence\[complex \| bytes \| str\]")
_BEFORE_NAPOLEON = 400


def as_restructured_text(lines: list[str]) -> list[str]:
    """Rewrite a docstring's lines so that Sphinx shows them as they were meant."""
    paragraphs, in_sections = [], False
    for paragraph in "\n".join(lines).split("\n\n"):
        in_sections = in_sections or bool(_SECTION.fullmatch(paragraph.partition("\n")[0]))
        if paragraph.startswith("    ") and not in_sections:
            paragraphs.append("::\n\n" + paragraph.replace("`", ""))
        else:
            paragraphs.append(_prose(paragraph))
    return "\n\n".join(paragraphs).split("\n")


def _prose(text: str) -> str:
    pieces = _CODE.split(text)
    pieces[::2] = [_MARKUP.sub(r"\\\g<0>", piece) for piece in pieces[::2]]
    # A backquote that touches a letter or a symbol is not seen, and an escaped space is invisible.
    for code in range(1, len(pieces), 2):
        before, after = pieces[code - 1][-1:].strip(), pieces[code + 1][:1].strip(" \n:")
        pieces[code] = (before and "\\ ") + pieces[code] + (after and "\\ ")
    return _LINK.sub(r"`\1 <\2>`__", "".join(pieces))


def _rewrite(app: Sphinx, kind: str, name: str, obj: object, options: object, lines: list) -> None:
    lines[:] = as_restructured_text(lines)


def _shorten_types(
    app: Sphinx, kind: str, name: str, obj: object, options: object, arguments: str, result: str
) -> tuple[str, str]:
    """Name NumPy's `ArrayLike`, which Python spells out as a union of private types."""
    return arguments and _ARRAY_LIKE.sub("ArrayLike", arguments), result


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("autodoc-process-docstring", _rewrite, priority=_BEFORE_NAPOLEON)
    app.connect("autodoc-process-signature", _shorten_types)
    return {"parallel_read_safe": True}
