"""Deciding which columns of a table are an edge's ends, its length, labels or coordinates.

Text files, workbooks and DataFrames all go through these same rules.
"""

import itertools

from tda_circuits.errors import InputError
from tda_circuits.graphs.graph import counted
from tda_circuits.graphs.tables import words
from tda_circuits.graphs.tables.cells import as_float, is_number
from tda_circuits.graphs.tables.columns import ARROWS, DATE, MOST_LISTED, Columns
from tda_circuits.wording import Message, joined

_ENDS = Message("{--columns A,B}")
_ENDS_AND_LENGTH = Message("{--columns A,B,LENGTH}")
_COORDINATES = Message("{--columns X,Y},...")
_AS_MATRIX = Message(", or give {--two-mode} or {--one-mode}, with the {--columns} of the entries")


def end_columns(table: Columns) -> tuple[int, int]:
    """Find the columns of an edge's two ends: from --columns, their names, or else their cells."""
    if table.request.columns:
        picked = table.chosen()
        if len(picked) not in (2, 3):
            raise InputError(
                Message(
                    "{--columns} takes an edge's two ends, and then perhaps its length, but it "
                    "names {count}",
                    count=counted(len(picked), "column"),
                ),
                Message("for coordinates, give {--threshold} and {--format points}"),
            )
        return picked[0], picked[1]
    if table.width <= 2 and not any(map(words.is_measure, table.names[:2])):
        return 0, 1
    possible = _possible_ends(table)
    pairs = [pair for pair in words.end_pairs(table.names) if max(pair) < table.width]
    # Columns such as pts1 and pts2, or home_goals and away_goals, describe an edge.
    if pairs and len(possible) > 1 and not set(pairs[0]) & set(possible[:2]):
        are_names = table.shared(*possible[:2])[0] and table.is_text(possible[0])
        is_sure = words.end_pairs(table.names, surely=True)
        if not is_sure or (are_names and not table.is_text(pairs[0][0])):
            pairs = []
    # Columns such as from_survey and to_survey may be switches, which hold no vertices.
    if pairs and len(possible) > 3 and all(_is_switch(table, column) for column in pairs[0]):
        possible = [column for column in possible if not _is_switch(table, column)] or possible
        pairs = []
    if len(pairs) > 1 and not all(table.name_alike(pairs[0], pair) for pair in pairs[1:]):
        raise table.ask("several pairs of columns may be an edge's ends", _ENDS)
    return pairs[0] if pairs else _ends_by_content(table, possible)


def _is_switch(table: Columns, column: int) -> bool:
    cells = {cell.lower() for cell in table.cells[column]}
    return table.height > 2 and cells <= {"0", "1", "true", "false", "yes", "no"}


def _ends_by_content(table: Columns, possible: list[int]) -> tuple[int, int]:
    """Take the first two of the `possible` columns for the ends, unless others fit better.

    Two ends name the same vertices, so a pair that shares more of its cells is a rival. A rival
    that is not the clear winner makes this refuse the table.
    """
    is_told = table.request.told("format") is not None
    if len(possible) < 2:
        is_odd = table.names and table.width > 2 and not table.has_fractions(1)
        if not is_told and (is_odd or any(map(words.is_measure, table.names[:2]))):
            raise table.ask("two columns of vertices were not found", _ENDS)
        return 0, 1
    a, b = possible[:2]
    entries = [c for c in range(b + 1, min(table.width, MOST_LISTED)) if not table.is_text(c)]
    has_row_names = table.is_text(b) and table.is_distinct(b) and not table.shared(a, b)[0]
    if len(entries) > 3 and has_row_names and not is_told:
        raise table.ask("the rows may be edges, or those of a matrix", _ENDS, _AS_MATRIX)
    is_numeric = not any(map(table.is_text, possible[:3]))
    # These are refused later, as points or as an adjacency list.
    are_points = is_numeric and any(map(table.has_fractions, range(b)))
    if not table.names and (are_points or table.cells[0][0].endswith(":")):
        return 0, 1
    rest = [column for column in possible[2:MOST_LISTED] if table.variety(column) > 1]
    is_settled = words.name_two_kinds([table.name(a), table.name(b)])
    if table.name(a) == "id" and table.is_distinct(a) and not (is_told or table.shared(a, b)[0]):
        raise table.ask("the id column seems to number the rows, and not to hold vertices", _ENDS)
    if not rest or is_settled or (is_numeric and is_told and not table.names):
        return a, b

    c, (shared, overlap) = rest[0], table.shared(a, b)
    # Weights and classes take few values, and vertices many.
    is_varied = table.variety(c) >= 0.75 * table.variety(b)
    if is_numeric:
        is_first_odd = not shared or table.variety(a) < table.variety(c)
        others = [(b, c)] if is_varied and is_first_odd else []
        if table.variety(c) > 2 * table.variety(b):
            others.append((a, c))
    else:
        pairs = itertools.combinations([a, b, *rest], 2)
        others = [pair for pair in pairs if table.shared(*pair)[0] > 2 * shared]
    least = max(0.1, overlap)
    rivals = [p for p in others if table.shared(*p)[0] > 1 and table.shared(*p)[1] > least]
    is_plain = len(rivals) == len(rest) == 1 and not shared and not is_numeric
    if is_plain and (rivals[0] == (a, c) or table.is_text(b)):
        return rivals[0]
    is_apart = overlap < 0.25 or (is_varied and table.shared(b, c)[0] > 1)
    is_id = table.counts_rows(a, 3) and is_apart
    is_open = not shared and (
        (table.name_alike((a, a), (b, b)) and not table.is_distinct(a))
        or (table.is_distinct(a) and bool(table.names or not is_numeric))
        or (is_varied and (table.is_text(c) or (is_numeric and bool(table.names))))
    )
    if rivals or ((is_id or is_open) and not is_told):
        raise table.ask("nothing tells which two columns are an edge's ends", _ENDS)
    return a, b


def _possible_ends(table: Columns) -> list[int]:
    """List the columns that could hold vertices, as fractions, dates and measures cannot."""
    possible = [
        column
        for column, cells in enumerate(table.cells)
        if column >= table.index
        and 2 * cells.count("") < len(cells)
        and not (set(cells) <= ARROWS or table.has_fractions(column) or DATE.match(cells[0]))
        and not words.is_measure(table.name(column))
        and not (column < len(table.names) and words.ROW_NAME.fullmatch(table.name(column)))
    ]
    if len(possible) < 3 or table.name(first := possible[0]) != "id":
        return possible
    # An id numbers the edges, unless it repeats or one other column refers to it.
    referring = [c for c in possible[1:] if table.name(c).endswith(("id", "parent"))]
    if len(referring) == 1 and table.shared(first, referring[0])[0]:
        return [first, *referring]
    return possible[table.is_distinct(first) :]


def length_column(table: Columns, ends: tuple[int, int]) -> int:
    """Find the column that holds each pair's distance or strength."""
    if len(table.request.columns or ()) == 3:
        return table.chosen()[2]
    others = [c for c in range(table.index, table.width) if c not in ends]
    wanted = words.STRENGTH if table.request.strengths else words.LENGTH
    found = [c for c in others if wanted.fullmatch(table.name(c))]
    if not (found or table.request.format == "sparse" or (table.request.strengths and others)):
        cures = []
        if others:
            cures.append(
                Message("give {--format sparse} or {--columns A,B,LENGTH} if a column holds them")
            )
            cures.append(Message("{--strengths} if a larger weight means closer"))
        if others and not any(map(table.is_text, ends)):
            cures.append(Message("{--format points} if the rows are points"))
        cure = joined(", or ", cures) if cures else ""
        table.request.forbid_threshold("a list of edges with no column named as distances", cure)
    found = found or [c for c in others if not table.is_text(c) and not table.is_label(c)]
    if len(found) != 1:
        raise table.ask("no single column is sure to be the weight", _ENDS_AND_LENGTH)
    return found[0]


def has_two_sets(table: Columns) -> bool:
    """Tell whether an edge's ends number two separate sets, such as users and films.

    Where the names leave that open, this refuses the table or makes a note.
    """
    ends = table.positions[:2]
    names = [table.names[column] for column in ends if table.name(column)]
    if len(names) < 2 or any(map(table.is_text, ends)) or any(map(str.isdecimal, names)):
        return False
    if words.name_two_kinds(names):
        return True
    if table.shared(*ends)[0] and not words.name_one_kind(names):
        # Two sets that are numbered alike seldom lack a row with one number twice.
        has_loop = any(map(str.__eq__, *(table.cells[column] for column in ends)))
        doubt = f"{table.shown(ends)} may number one set of vertices, or two"
        if has_loop or words.hint_two_kinds(names):
            raise InputError(doubt, Message("say which with {--one-mode} or {--two-mode}"))
        table.request.doubt(
            Message(
                "{doubt}; read them as one, and {--two-mode} would read them as two", doubt=doubt
            )
        )
    return False


def label_columns(table: Columns) -> list[int]:
    """List the columns of a matrix or of points that are text, or are headed as labels."""
    text = [c for c in range(table.width) if table.height > 1 and table.is_text(c)]
    if table.labels is not None:  # A vertex may be called 'name' or 'id'.
        return [table.labels, *range(table.labels), *text]
    headed = [c for c in range(table.width) if table.width > 1 and table.is_label(c)]
    is_unfilled = table.width == table.height + 1 and not any(table.cells[0])
    return sorted({*range(table.index or is_unfilled), *text, *headed})


def coordinates(table: Columns) -> list[int]:
    """List the columns of points that are coordinates, and not labels, classes or colours.

    Where a column may be either, this refuses the table or makes a note.
    """
    labels, names, kept = set(label_columns(table)), set(map(words.plain, table.names)), []
    has_colours = len(names) == table.width > 4 and any(set(c) <= names for c in words.COLOURS)
    for column, name in enumerate(map(table.name, range(table.width))):
        is_tag = words.TAG.fullmatch(name) and not table.has_fractions(column)
        is_look = (table.has_axes or has_colours) and words.APPEARANCE.fullmatch(name)
        if not (column in labels or is_tag or is_look) and any(table.cells[column]):
            kept.append(column)
    if table.request.format is not None:
        if table.has_axes and (doubts := _doubtful_coordinates(table, kept)):
            table.request.doubt(f"took {table.shown(doubts)} for coordinates too")
        return kept
    if not table.has_axes and _may_be_pairs(table, kept):
        cure = Message(", with {--format sparse}; or give {--format points}")
        raise table.ask("the rows may be pairs with distances, not points", _ENDS_AND_LENGTH, cure)
    if doubts := _doubtful_coordinates(table, kept):
        doubt = f"{table.shown(doubts[:1])} may be an id, a class or a colour, and not a coordinate"
        is_only_whole = sum(map(table.has_fractions, kept)) == len(kept) - 1 > 1
        is_id = is_only_whole and doubts[0] == 0 and table.is_distinct(0)
        if is_id or not table.table.is_array:
            raise table.ask(doubt, _COORDINATES, Message(", or take all with {--format points}"))
        # An array seldom has such a column, so a note is enough.
        table.request.doubt(Message("{doubt}; {--columns} would leave it out", doubt=doubt))
    return kept


def _doubtful_coordinates(table: Columns, kept: list[int]) -> list[int]:
    """List the `kept` columns that may be ids, classes or colours after all."""
    if table.has_axes:
        return [c for c in kept if table.name(c) and c not in words.axes(table.names)]
    whole = [column for column in kept if not table.has_fractions(column)]
    doubts = [c for c in (*kept[:1], *kept[-1:]) if len(kept) > 1 and table.counts_rows(c, 5)]
    if len(kept) > 2 and len(whole) == 1 and table.height >= 5:
        is_class = 1 < table.variety(whole[0]) <= min(10, table.height // 4) and table.height >= 12
        is_outer = whole[0] in (kept[0], kept[-1])
        doubts += whole if (is_class and is_outer) or table.is_distinct(whole[0]) else []
    if len(kept) in (6, 7) and len(whole) < len(kept) and set(kept[-3:]) <= set(whole):
        doubts += kept[-3:]
    return doubts


def _may_be_pairs(table: Columns, kept: list[int]) -> bool:
    """Tell whether two columns may name vertices, and a third give their distance."""
    text = [column for column in range(table.width) if table.is_text(column)][:MOST_LISTED]
    overlaps = [table.shared(*ends)[1] for ends in itertools.combinations(text, 2)]
    others = [column for column in kept if "dist" not in table.name(column)]
    if max(overlaps, default=0) > 0.2 or (len(kept) == 1 and (overlaps or not others)):
        return True
    numbers = [c for c in others[:4] if all(is_number(x) and x[0] != "-" for x in table.cells[c])]
    whole = [column for column in numbers if not table.has_fractions(column)]
    for a, b in itertools.pairwise(whole) if len(kept) > 2 else ():
        third, (shared, overlap) = min(set(kept) - {a, b}), table.shared(a, b)
        rows = list(zip(table.cells[a], table.cells[b], table.cells[third], strict=True))
        ends = set(map(as_float, table.cells[a] + table.cells[b]))
        is_dense = a == kept[0] and len(kept) < 5 and len(ends) > max(3, 0.9 * max(ends))
        is_shared = overlap >= 0.5 and len(rows) > 3
        are_ends = len({row[:2] for row in rows}) == len(rows) > 2 and (is_dense or is_shared)
        is_triple = kept == [a, b, third] and table.has_fractions(third)
        # A distance is 0 just where a pair is a loop.
        are_lengths = all(
            (u == v) == (is_number(w) and not as_float(w)) and w[:1] != "-" for u, v, w in rows
        )
        if (are_lengths and (are_ends or is_triple)) or (shared and others != kept):
            return True
    return False
