"""Which column is which: decided here for text files, workbooks and DataFrames alike."""

import itertools
import re

from tda_circuits.errors import InputError
from tda_circuits.graphs.tables import words
from tda_circuits.graphs.tables.columns import ARROWS, DATE, MOST_LISTED, Columns


def lists_pairs(table: Columns) -> bool:
    """Whether the names show that rows which could be points are pairs of vertices."""
    picked = table.chosen() if table.request.columns else list(range(table.width))
    names = [table.name(column) for column in picked]
    pairs = words.end_pairs(names, surely=True)
    if not pairs and len(picked) == 3 and not table.has_axes:
        is_text = table.request.columns and table.is_text(picked[0])
        pairs = [(0, 1)] if is_text or "dist" in names[2] else []
    return any(not any(table.has_fractions(picked[end]) for end in pair) for pair in pairs)


def end_columns(table: Columns) -> tuple[int, int]:
    """The columns of an edge's two ends."""
    if table.request.columns:
        picked = table.chosen()
        if len(picked) not in (2, 3):
            raise InputError(
                "--columns takes an edge's two ends, and then perhaps its length; "
                "for coordinates, give --threshold and --format points"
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
    if len(pairs) > 1 and not all(table.name_alike(pairs[0], pair) for pair in pairs[1:]):
        raise table.ask("several pairs of columns may be an edge's ends", "A,B")
    return pairs[0] if pairs else _ends_by_content(table, possible)


def _ends_by_content(table: Columns, possible: list[int]) -> tuple[int, int]:
    """The first two that could be vertices, unless others share more of their cells."""
    is_told = table.request.format in ("edges", "sparse")
    if len(possible) < 2:
        is_odd = table.names and table.width > 2 and not table.has_fractions(1)
        if not is_told and (is_odd or any(map(words.is_measure, table.names[:2]))):
            raise table.ask("two columns of vertices were not found", "A,B")
        return 0, 1
    a, b = possible[:2]
    is_numeric = not any(map(table.is_text, possible[:3]))
    # These are refused later, as points or as an adjacency list.
    are_points = is_numeric and any(map(table.has_fractions, range(b)))
    if not table.names and (are_points or table.cells[0][0].endswith(":")):
        return 0, 1
    rest = [column for column in possible[2:MOST_LISTED] if table.variety(column) > 1]
    is_settled = words.name_two_kinds([table.name(a), table.name(b)])
    if table.name(a) == "id" and table.is_distinct(a) and not (is_told or table.shared(a, b)[0]):
        raise table.ask("the id column seems to number the rows, and to be no edge's end", "A,B")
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
    rivals = [
        pair
        for pair in others
        if table.shared(*pair)[0] > 1 and table.shared(*pair)[1] > max(0.1, overlap)
    ]
    is_plain = len(rivals) == len(rest) == 1 and not shared and not is_numeric
    if is_plain and (rivals[0] == (a, c) or table.is_text(b)):
        return rivals[0]
    is_id = table.counts_rows(a, 3) and (
        overlap < 0.25 or (is_varied and table.shared(b, c)[0] > 1)
    )
    is_open = not shared and (
        (table.name_alike((a, a), (b, b)) and not table.is_distinct(a))
        or (table.is_distinct(a) and bool(table.names or not is_numeric))
        or (is_varied and (table.is_text(c) or (is_numeric and bool(table.names))))
    )
    if rivals or ((is_id or is_open) and not is_told):
        raise table.ask("nothing tells which two columns are an edge's ends", "A,B")
    return a, b


def _possible_ends(table: Columns) -> list[int]:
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
    """The column of each pair's distance."""
    if len(table.request.columns or ()) == 3:
        return table.chosen()[2]
    others = [c for c in range(table.index, table.width) if c not in ends]
    found = [c for c in others if words.LENGTH.fullmatch(table.name(c))]
    if not found and table.request.format != "sparse":
        cure = "give --format sparse or --columns A,B,LENGTH if they are" if others else ""
        if others and not any(map(table.is_text, ends)):
            cure += ", or --format points if the rows are points"
        table.request.forbid_threshold("a list of edges, whose weights are not distances", cure)
    found = found or [c for c in others if not table.is_text(c) and not table.is_label(c)]
    if len(found) != 1:
        raise table.ask("no one column is sure to be the distance", "A,B,LENGTH")
    return found[0]


def label_columns(table: Columns) -> list[int]:
    """The columns of a matrix or of points that are text, or are headed as labels."""
    return [
        column
        for column in range(table.width)
        if column < table.index
        or (table.is_text(column) and table.height > 1)
        or (table.width > 1 and table.is_label(column))
    ]


def not_coordinates(table: Columns) -> list[int]:
    """The labels, classes and colours of points. Refuses where a column may be one."""
    ignored, names = label_columns(table), set(map(words.plain, table.names))
    has_colours = len(names) == table.width > 4 and any(
        set(each) <= names for each in words.COLOURS
    )
    for column, name in enumerate(map(table.name, range(table.width))):
        is_tag = words.TAG.fullmatch(name) and not table.has_fractions(column)
        is_look = (table.has_axes or has_colours) and words.APPEARANCE.fullmatch(name)
        if column not in ignored and (is_tag or is_look or not any(table.cells[column])):
            ignored.append(column)
    if table.request.format is None and not table.request.columns:
        _check_coordinates(table, [c for c in range(table.width) if c not in ignored])
    return ignored


def _check_coordinates(table: Columns, kept: list[int]) -> None:
    text = [column for column in range(table.width) if table.is_text(column)][:MOST_LISTED]
    are_ends = any(table.shared(*pair)[1] > 0.2 for pair in itertools.combinations(text, 2))
    if len(text) > 1 and not table.has_axes and (are_ends or len(kept) == 1):
        raise table.ask("the rows may be pairs with distances, not points", "A,B,LENGTH")
    if table.has_axes:
        doubts = [c for c in kept if not re.fullmatch(r"[xyzwt]?|v[xyz]", table.name(c))]
    else:
        whole = [column for column in kept if not table.has_fractions(column)]
        doubts = [c for c in (*kept[:1], *kept[-1:]) if len(kept) > 1 and table.counts_rows(c, 5)]
        if len(kept) > 2 and whole in (kept[:1], kept[-1:]) and table.height >= 12:
            is_class = 1 < table.variety(whole[0]) <= min(10, table.height // 4)
            doubts += whole if is_class or table.is_distinct(whole[0]) else []
        if len(kept) in (6, 7) and len(whole) < len(kept) and set(kept[-3:]) <= set(whole):
            doubts += kept[-3:]
    if doubts:
        pairs = ", or give --format sparse for pairs with distances"
        raise table.ask(
            f"{table.shown(doubts[:1])} may be an id, a class or a colour, and no coordinate",
            "X,Y,...",
            ", or take all with --format points" + (pairs if _may_be_pairs(table, kept) else ""),
        )


def _may_be_pairs(table: Columns, kept: list[int]) -> bool:
    return len(kept) == 3 and not table.has_axes and not any(map(table.has_fractions, kept[:2]))
