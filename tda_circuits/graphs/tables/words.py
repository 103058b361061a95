"""Telling from the names in a header what the columns hold."""

import itertools
import re
from collections.abc import Sequence

# The words that name an edge's first end, and those that name its second.
_SIDES = (
    "source|src|from|start|origin|orig|sender|tail|parent|ego|subject|bait|citing|regulator|"
    "departure|winner|home",
    "target|tgt|dst|dest|destination|to|end|receiver|recipient|head|child|alter|object|prey|"
    "cited|arrival|loser|away",
)
_MARKS = (("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"), ("first", "second"))
_THIRD_MARK = {"1": "3", "a": "c", "first": "third"}
_FILLER = re.compile(r"^(id|node)|(node|vertex)?(ids?|name|idx|index)?$")
_NOUN = re.compile(
    r"|user|person|gene|protein|character|actor|author|participant|interactor|neuron|item"
)
_VERTEX = re.compile(
    r"(first|second)?(node|vertex|id|name|user|person|gene|protein|character|actor|author)"
    r"(id|name)?[12ab]?"
)
_MEASURE = re.compile(
    r"\w*(weight|score|timestamp|date|year|latitude|longitude|distance|dist|type|time)s?"
    r"|t|w|lat|lon|lng|day|count|value|rating|length|cost|sign|relation|predicate|interaction"
    r"|goals|pts|points|rank|age"
)
# The two sides of a bipartite network: those who choose, and what they choose.
_KINDS = (
    re.compile(r"(user|customer|actor|author|person|student|order|invoice|basket|playlist)(id)?"),
    re.compile(r"(item|movie|film|product|paper|book|event|group|course|artist|track|tag)(id)?"),
)
# What one vertex is to another of its own kind.
_ROLE = re.compile(
    r"friend|follow|neighbo|parent|child|manager|boss|supervisor|reports|mentor|advis|refer|repl|"
    r"cit(ed|ing)|partner|spouse|contact|peer|rival|opponent|other|next|prev|left|related|similar"
)
_KEY = re.compile(r"\w+(id|no|nr|num|number|key|code|idx|index)")
_AXIS = r"(pos|position|coord|loc|location|cent[a-z]+)?{}(pos|coords?|coordinate|[kcmunµ]?m)?"
_AXES = (
    (_AXIS.format("x"), _AXIS.format("y"), _AXIS.format("z"), r"[wt]|v[xyz]"),
    (r"\w*lat(itude)?(deg|dd)?", r"\w*(lon|lng|long|longitude)(deg|dd)?"),
    (r"(utm)?east(ing)?m?", r"(utm)?north(ing)?m?"),
)

ROW_NAME = re.compile(r"|unnamed0|rownames?|rowid|index|idx|no|edge|edgeid")
LABEL = re.compile(r"|(\w+[ _.])?(id|index|idx|name|label)|unnamed: 0|#|no\.?|row.?names?", re.I)
# These name a point or its class when they head whole numbers.
TAG = re.compile(
    r"(node|vertex|point|sample|row|obs|observation|subject|patient|cell|atom|site|city|case)"
    r"(id|no|nr|number)?|class|target|cluster|group|species|category|type|colou?r"
)
COLOURS = (("r", "g", "b"), ("red", "green", "blue"))
APPEARANCE = re.compile(r"[rgb]|red|green|blue|alpha|rgba?|intensity|n[xyz]|normal[xyz]|colou?r")
LENGTH = re.compile(r"d|len|length|(\w*)(dist|distance|dissimilarity)|distance\w{1,5}")
STRENGTH = re.compile(r"w|r|rho|\w*(weight|score|strength|similarity|corr(elation)?|value)s?")
FILTRATION = re.compile(r"filtration\w*|value|birth|time|t|weight|radius|alpha|threshold|scale")
SIMPLICES = re.compile(
    r"(maximal|input|listof)?(facets?|simplex|simplices|faces|cells|triangles|hyperedges?|"
    r"vertices|nodes|members)"
)
NUMBERS, LETTERS = "#", "@"
"""What `series_of` gives for a name that is a number alone, or a letter alone."""
TOTAL = re.compile(r"(grand |column |row )?(totals?|sum|mean|average):?", re.I)


def plain(name: str) -> str:
    """Reduce a name to lower-case letters and digits, which is how most patterns here match it."""
    return re.sub(r"[\W_]", "", name.lower())


def series_of(name: str) -> str | None:
    """Return the pattern that a name shares with others of a series, as v1 with v2, or None."""
    name = name.strip().lower()
    if re.fullmatch(r"[a-z]", name):
        return LETTERS
    stem, count = re.subn(r"\d+|(?<=[ _.])[a-h]$|first|second|third|fourth", NUMBERS, name)
    return stem if count == 1 and not stem.startswith("unnamed") else None


def is_measure(name: str) -> bool:
    """Tell whether a name is that of something measured, such as a weight, and so of no vertex."""
    return _MEASURE.fullmatch(plain(name)) is not None


def name_two_vertices(header: Sequence[str]) -> bool:
    """Tell whether the first two names, and not the third, are such as node1 and node2."""
    names = [plain(name) for name in header[:3]]
    if names[:2] in (["u", "v"], ["i", "j"], ["v1", "v2"]):
        return names[2:] != ["v3"]
    is_stock = [_VERTEX.fullmatch(name) is not None for name in names]
    return is_stock in ([True, True], [True, True, False])


def name_two_kinds(names: Sequence[str]) -> bool:
    """Tell whether two columns number different things, as users and films."""
    orders = itertools.permutations(map(plain, names), 2)
    return any(all(map(re.fullmatch, _KINDS, order)) for order in orders)


def name_one_kind(names: Sequence[str]) -> bool:
    """Tell whether two columns number the same things, as employees and their managers."""
    first, second = sorted((_FILLER.sub("", plain(name)) for name in names), key=len)
    return first in second or bool(end_pairs(names) or _ROLE.search(f"{first} {second}"))


def hint_two_kinds(names: Sequence[str]) -> bool:
    """Tell whether two names suggest different things, without being proof of that."""
    is_known = any(kind.fullmatch(plain(name)) for kind in _KINDS for name in names)
    return is_known or all(_KEY.fullmatch(plain(name)) for name in names)


def axes(header: Sequence[str]) -> list[int]:
    """List the columns that are named as coordinates, if they include a pair such as x and y."""
    names = [plain(name) for name in header[:100]]
    for patterns in _AXES:
        found = [[c for c, name in enumerate(names) if re.fullmatch(p, name)] for p in patterns]
        if len(found[0]) == len(found[1]) == 1:
            return [column for columns in found for column in columns]
    return []


def end_pairs(header: Sequence[str], *, surely: bool = False) -> list[tuple[int, int]]:
    """List the likeliest pairs of columns that are named as an edge's ends, such as from and to.

    With `surely`, it leaves out names such as a and b or x1 and x2, which could be vertices or
    coordinates themselves.
    """
    names = [plain(name) for name in header[:100]]
    ranked: dict[tuple[int, int], int] = {}
    for (i, stem), (j, other) in itertools.product(*(_stems(names, side) for side in _SIDES)):
        if stem == other and i != j and not is_measure(stem):
            # The lowest rank wins. Beside other ends, start and end are times or positions.
            ranked[i, j] = 3 if names[i] == "start" or names[j] == "end" else 0 if not stem else 2
    for first, second in _MARKS:
        thirds = {stem for _, stem in _stems(names, _THIRD_MARK.get(first, "-"))}
        for (i, stem), (j, other) in itertools.product(_stems(names, first), _stems(names, second)):
            is_noun = _NOUN.fullmatch(stem) is not None and len(names[i]) > 1
            is_pair = stem == other and stem not in thirds and not is_measure(stem)
            if is_pair and not names[i].isdecimal() and (is_noun or not surely):
                ranked.setdefault((i, j), 1 if is_noun else 4)
    return [pair for pair, rank in ranked.items() if rank == min(ranked.values())]


def _stems(names: list[str], words: str) -> list[tuple[int, str]]:
    """List each name that starts or ends with one of the words, by its column and its remainder."""
    return [
        (index, _FILLER.sub("", stem))
        for index, name in enumerate(names)
        for word in words.split("|")
        for form in {name, _FILLER.sub("", name)}
        for stem in {form.removeprefix(word), form.removesuffix(word)} - {form}
    ]
