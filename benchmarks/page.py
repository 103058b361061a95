"""Compares fresh timings with the tables of docs/reference/performance.md, or writes them there.

A table stands between `<!-- benchmark: NAME -->` and `<!-- end -->`. Each column whose title holds
the word "ratio" is checked, and a larger ratio is better.
"""

import argparse
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

PAGE = Path(__file__).parent.parent / "docs/reference/performance.md"
LEAST_SHARE = 0.6
"""A ratio fails if it is below this share of the page's, twice running."""

Cells = list[str]


@dataclass(frozen=True)
class Table:
    """One table of the page.

    Attributes:
        titles: The title of each column.
        rows: For the first cell of each row, a function that measures the other cells.
    """

    name: str
    titles: Sequence[str]
    rows: Mapping[str, Callable[[], Cells]]

    @property
    def heading(self) -> str:
        return line_of(self.titles) + line_of(["---", *["---:"] * (len(self.titles) - 1)])

    def place_in(self, page: str) -> slice:
        """Find this table's lines in the page."""
        found = re.search(f"<!-- benchmark: {self.name} -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if not found:
            sys.exit(f"The page has no table named {self.name}; add its two comments.")
        return slice(*found.span(1))

    def stated_in(self, page: str) -> dict[str, dict[str, str]]:
        """Read each row's cells from the page, by the row's first cell and the column's title."""
        lines = page[self.place_in(page)].splitlines()
        rows = [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]
        return {row[0]: dict(zip(rows[0], row, strict=True)) for row in rows[2:]}

    def shortfalls(self, cells: Cells, stated: Mapping[str, str]) -> list[str]:
        """Say which ratios of a measured row are well below the page's, or missing from it."""
        found = []
        for title, cell in zip(self.titles[1:], cells, strict=True):
            if "ratio" not in title.lower() or not (cell or stated.get(title)):
                continue
            if not stated.get(title):
                found.append(f"the page has no {title!r}")
            elif not _number(cell) >= LEAST_SHARE * _number(stated[title]):
                found.append(f"{title!r} is {cell or 'missing'}, and the page has {stated[title]}")
        return found


def _number(cell: str) -> float:
    return float(cell.replace(",", "") or "nan")


def line_of(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def ratio(peer: float, ours: float) -> str:
    """Write the peer's time over ours, to two figures or more."""
    value = peer / ours
    return f"{value:,.1f}" if value >= 1 else f"{value:#.2g}"


def main(tables: Sequence[Table], arguments: Sequence[str] | None = None) -> None:
    """Measure and print the tables, and exit with status 1 if a ratio has fallen."""
    parser = argparse.ArgumentParser()
    parser.add_argument("word", nargs="?", default="", help="measure only the rows that hold it")
    parser.add_argument("--rewrite", action="store_true", help="write the figures into the page")
    parser.add_argument("--page", type=Path, default=PAGE)
    options = parser.parse_args(arguments)
    if not any(options.word in label for table in tables for label in table.rows):
        parser.error(f"no row holds {options.word!r}")
    failures = []
    for table in tables:
        stated = table.stated_in(options.page.read_text(encoding="utf-8"))
        print(f"\n{table.heading}", end="", flush=True)
        lines = []
        for label, measure in table.rows.items():
            old = stated.get(label, {})
            if options.word not in label:
                lines += [line_of([old.get(title, "") for title in table.titles])] if old else []
                continue
            cells = measure()
            if not options.rewrite and table.shortfalls(cells, old):
                cells = measure()  # One slow run may be another program's doing.
                failures += [f"{label}: {each}" for each in table.shortfalls(cells, old)]
            lines.append(line_of([label, *cells]))
            print(lines[-1], end="", flush=True)
        if options.rewrite:
            place = table.place_in(page := options.page.read_text(encoding="utf-8"))
            page = "".join([page[: place.start], table.heading, *lines, page[place.stop :]])
            options.page.write_text(page, encoding="utf-8")
        else:
            failures += [f"{label}: nothing measures it" for label in stated - table.rows.keys()]
    if failures:
        sys.exit("\n".join(["", f"These fall short of {options.page.name}:", *failures]))
