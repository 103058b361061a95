"""A Sphinx extension that makes the site's menu from docs/index.md, so that one list serves both.

Each heading there that lists pages becomes a part of the menu.
"""

import os
import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx

_INDEX = Path(__file__).parent.parent / "index.md"
_LISTED_PAGE = re.compile(r"^- \[[^\]]+\]\(([^)#]+)\.(?:md|rst|ipynb)\)", re.MULTILINE)


def _menu() -> str:
    parts = [_toctree(["docs/index"])]
    for section in _INDEX.read_text("utf-8").split("\n## ")[1:]:
        caption, _, text = section.partition("\n")
        if pages := [os.path.normpath(f"docs/{page}") for page in _LISTED_PAGE.findall(text)]:
            parts.append(_toctree([f":caption: {caption}", *pages]))
    return "".join(parts)


def _toctree(lines: list[str]) -> str:
    return "\n".join(["", "```{toctree}", ":hidden:", *lines, "```", ""])


def _add_menu(app: Sphinx, page: str, source: list[str]) -> None:
    if page == app.config.root_doc:
        source[0] += _menu()


def _add_front_door(app: Sphinx, error: Exception | None) -> None:
    """Copy the home page to the name that a web server looks for."""
    if error is None:
        shutil.copy(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _add_menu)
    app.connect("build-finished", _add_front_door)
    return {"parallel_read_safe": True}
