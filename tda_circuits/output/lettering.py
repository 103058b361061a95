"""Titles, legends and names that fit their figure, however long or many they are."""

import itertools
import textwrap
from collections.abc import Iterable, Sequence

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from tda_circuits.output.display import printable

_MOST_COLUMNS = 5
_MOST_TITLE_LINES = 3
_LETTERS_AN_INCH = 10


def short_names(values: Iterable[object], longest: int) -> list[str]:
    """Shorten names to about `longest` letters, while keeping different names different."""
    names = list(map(printable, values))
    distinct = list(dict.fromkeys(names))
    long = [name for name in distinct if len(name) > longest]
    # Long names often share a start, such as a folder, and differ just after it.
    agreements = (len(set(letters)) == 1 for letters in zip(*long, strict=False))
    shared = sum(itertools.takewhile(bool, agreements)) if len(long) > 1 else 0
    start = min(shared, max(map(len, long), default=0) - longest + 1)
    short = {name: _elided("…" + name[start:] if start > 0 else name, longest) for name in long}
    if len({short.get(name, name) for name in distinct}) < len(distinct):
        short = {name: f"{short[name]} ({place})" for place, name in enumerate(long, 1)}
    return [short.get(name, name) for name in names]


def _elided(name: str, longest: int) -> str:
    half = (longest - 1) // 2
    return name if len(name) <= longest else f"{name[:half]}…{name[-half:]}"


def add_title(figure: Figure, title: str) -> None:
    """Put plain text above the figure, on as many lines as it needs, up to three."""
    width = int(_LETTERS_AN_INCH * figure.get_figwidth())
    lines = textwrap.wrap(_elided(printable(title), _MOST_TITLE_LINES * width), width)
    figure.suptitle("\n".join(lines), fontsize="medium", parse_math=False)


def add_legend(figure: Figure, handles: Sequence[Artist]) -> None:
    """Put a legend below the figure, in as many columns as fit, and enlarge the figure for it."""
    for columns in range(min(len(handles), _MOST_COLUMNS), 0, -1):
        legend = figure.legend(
            handles=handles, loc="outside lower center", ncols=columns, frameon=False, fontsize=8
        )
        box = legend.get_window_extent()
        width, height = box.width / figure.dpi, box.height / figure.dpi
        if width + 0.2 <= figure.get_figwidth() or columns == 1:
            wide = max(figure.get_figwidth(), width + 0.2)
            figure.set_size_inches(wide, figure.get_figheight() + height)
            return
        legend.remove()


def hide_covered(figure: Figure, names: Sequence[Text]) -> int:
    """Remove each name that would cover an earlier one, and return how many went."""
    figure.draw_without_rendering()
    kept: list[Bbox] = []
    for name in names:
        box = (name.get_bbox_patch() or name).get_window_extent()
        if box.count_overlaps(kept):
            name.remove()
        else:
            kept.append(box)
    return len(names) - len(kept)
