"""The points of a sweep. A point is one combination of the varied values, and gives one row."""

import inspect
import itertools
import math
import os
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal, InvalidOperation
from typing import Any, get_args

from tda_circuits.compiler.options import OPTION_NAMES, Options
from tda_circuits.errors import InputError, LimitError
from tda_circuits.resources.hardware import PhysicalFlags
from tda_circuits.sweeps.keys import Keys, given_options
from tda_circuits.wording import Message

MOST_POINTS = 100_000

PHYSICAL_NAMES = tuple(each.name for each in fields(PhysicalFlags))
# The arguments of a sweep that are not those of `compile_betti`.
SWEEP_NAMES = (*PHYSICAL_NAMES, "compare", "time_budget", "forecast")
SETTINGS = ("dim", "threshold", "until", *OPTION_NAMES, *SWEEP_NAMES)
_KINDS = {each.name: each.type for each in (*fields(Options), *fields(PhysicalFlags))}
_KINDS |= {"compare": bool, "forecast": bool}
_SWITCHES = {name for name, kind in _KINDS.items() if bool in (kind, *get_args(kind))}


@dataclass(frozen=True)
class Point:
    """One call of `compile_betti`, and the cells that name it.

    Attributes:
        source: The input, or the exception that the user's function raised in making it.
        arguments: The fixed options and the varied ones, with `dim` as a number.
        cells: The row's `input`, `variables` and `options`.
        key: The key by which a rerun knows the point.
    """

    source: object
    arguments: dict[str, Any]
    cells: dict[str, Any]
    key: str


def name_of(source: Any) -> Any:
    """Name a path, a function or an object for a row. A text or a number stands for itself."""
    if isinstance(source, os.PathLike):
        return os.fspath(source)
    if isinstance(source := _native(source), str | int | float | None):
        return source
    return source.__name__ if inspect.isroutine(source) else f"<{type(source).__name__}>"


def _shown(values: Mapping[str, Any]) -> dict[str, Any]:
    """Replace the values that may be objects, such as bloqs, by their names for a row."""
    objects = ("until", "preparation", "clique_test")
    return {name: name_of(value) if name in objects else value for name, value in values.items()}


def parse_variable(text: str) -> tuple[str, list[Any]]:
    """Read NAME=VALUES. Commas separate the values, and START:STOP[:STEP] includes its end."""
    name, _, values = (part.strip() for part in text.partition("="))
    items = [item.strip() for item in values.split(",")]
    if not name or not all(items):
        raise InputError(
            Message("{--vary} {text!r} is not NAME=VALUES", text=text), "write m=2,4,8 or dim=0:3."
        )
    return name, [value for item in items for value in _values(item)]


def _values(item: str) -> list[Any]:
    """Expand one item of VALUES, which is a word, a number or a range."""
    try:
        numbers = [Decimal(part) for part in item.split(":")]
    except InvalidOperation:
        numbers = []
    if not numbers and ":" not in item:
        return [item]
    if not 1 <= len(numbers) <= 3 or not all(math.isfinite(number) for number in numbers):
        raise InputError(
            Message("{--vary} has the value {item!r}", item=item),
            "write a number, or START:STOP:STEP.",
        )
    start, stop, step = numbers[0], numbers[min(1, len(numbers) - 1)], [*numbers[2:], Decimal(1)][0]
    if step <= 0 or stop < start:
        raise InputError(f"The range {item!r} is empty", "give START <= STOP and a positive STEP.")
    _check_count(count := int((stop - start) / step) + 1)
    # Decimals keep 0.1 + 0.2 from straying past a threshold of 0.3.
    exact = (start + step * position for position in range(count))
    return [int(value) if value == int(value) else float(value) for value in exact]


def _check_count(count: int) -> None:
    if count > MOST_POINTS:
        raise LimitError(
            f"The sweep passes the limit of {MOST_POINTS:,} points", "vary fewer values."
        )


def _placeholders(source: Any, vary: Iterable[str]) -> list[str]:
    """List the varied names that a function takes, or each `{name}` in a family or a path."""
    if callable(source):
        return _arguments_of(source, vary)
    is_template = isinstance(source, str | os.PathLike) and not os.path.isfile(source)
    return re.findall(r"\{(\w+)\}", os.fspath(source)) if is_template else []


def axes_of(source: Any, vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    """Check the varied names, and list the values of each under its standard spelling."""
    placeholders = _placeholders(source, vary)
    axes = dict(_axis(_spelled(name, placeholders), values) for name, values in vary.items())
    if unset := set(placeholders) - axes.keys():
        raise InputError(
            f"The input has {{{min(unset)}}}, which is given no values",
            Message("add {--vary} {name}=VALUES.", name=min(unset)),
        )
    if not axes or not all(axes.values()):
        raise InputError(
            "There is nothing to sweep", Message("add {--vary} NAME=VALUES, such as dim=0:3.")
        )
    _check_count(math.prod(map(len, axes.values())))
    return axes


def points(source: Any, axes: Mapping[str, Sequence[Any]], fixed: Mapping[str, Any]) -> list[Point]:
    """List a point for each combination of the varied values.

    The values fill each `{name}` in `source`, or are passed to it if it is a function.
    """
    source = os.fspath(source) if isinstance(source, os.PathLike) else source
    placeholders = _placeholders(source, axes)
    # These names go to the source alone, and set no option: a function's arguments other than
    # `dim`, and any `{name}` in a text that became an option only after release 0.1.
    own = set(placeholders) - {"dim"} if callable(source) else set(placeholders) & {*SWEEP_NAMES}
    found, keys = [], Keys()
    for values in itertools.product(*axes.values()):
        variables = dict(zip(axes, values, strict=True))
        filled = _filled(source, {name: variables[name] for name in placeholders})
        arguments = {**fixed, **{n: variables[n] for n in axes if n in SETTINGS and n not in own}}
        arguments["dim"] = _dimension(arguments.get("dim"), variables)
        if "-" in (name_of(filled), name_of(arguments.get("until"))):
            raise InputError(
                "A sweep reads its input for every point, and stdin can be read only once",
                "save stdin to a file first.",
            )
        name = name_of(source if callable(source) and not isinstance(filled, str) else filled)
        given = given_options(arguments)
        cells = {"input": name, "variables": _shown(variables), "options": _shown(given)}
        found.append(Point(filled, arguments, cells, keys.of(filled, given, cells["variables"])))
    return found


def check_fixed_options(fixed: Mapping[str, Any], vary: Mapping[str, Iterable[Any]]) -> None:
    """Refuse fixed options of the compiler that no point can take.

    A varied option may supply what they lack. A varied value's own fault is left to its row.
    """
    named = ((_OPTION_OF.get(_underscored(name)), values) for name, values in vary.items())
    varied, refusal = dict(_axis(name, values) for name, values in named if name), None
    _check_count(math.prod(map(len, varied.values())))
    for values in itertools.product(*varied.values()):
        try:
            Options(**{**fixed, **dict(zip(varied, values, strict=True))})
        except InputError as error:
            if varied.keys().isdisjoint(option.name for option in error.options):
                refusal = refusal or error
        else:
            return
    if refusal:
        raise refusal


def _arguments_of(function: Callable[..., Any], vary: Iterable[str]) -> list[str]:
    """List the varied names to pass to the function, and check that it can be called with them."""
    signature = inspect.signature(function)
    names = [n for n in vary if n in signature.parameters or _underscored(n) not in SETTINGS]
    try:
        signature.bind(**dict.fromkeys(names))
    except TypeError as error:
        raise InputError(
            f"Cannot call {name_of(function)} with the varied names ({error})",
            "vary each argument that it needs, under the name that it has there.",
        ) from None
    return names


def _filled(source: Any, values: Mapping[str, Any]) -> Any:
    """Make one point's input, or return the exception that the user's function raised.

    The function is called before any point is counted, since the key depends on what it returns.
    """
    if callable(source):
        try:
            return source(**values)
        except Exception as error:
            return error
    for name, value in values.items():
        source = source.replace(f"{{{name}}}", str(value))
    return source


def _axis(name: str, values: Iterable[Any]) -> tuple[str, list[Any]]:
    """Return a varied name with its values, each once and as a plain Python value."""
    once: dict[Hashable, Any] = {}
    for value in map(_native, values):
        if name in _SWITCHES:
            value = {"true": True, "false": False}.get(str(value).lower(), value)
            if value not in (True, False, None):
                flag = name.replace("_", "-")
                cause = Message("{--vary} {flag} has {value!r}", flag=flag, value=value)
                raise InputError(cause, "give true or false.")
        once.setdefault(value if isinstance(value, Hashable) else (id(value),), value)
    return name, list(once.values())


def _native(value: Any) -> Any:
    """Convert a NumPy number to Python's, and leave any other value alone."""
    return value.item() if hasattr(value, "item") and getattr(value, "size", 1) == 1 else value


def _underscored(flag: str) -> str:
    return flag.lstrip("-").replace("-", "_")


# Each option of the compiler, under each of its spellings.
_OPTION_OF = {
    _underscored(spelling): each.name
    for each in fields(Options)
    if each.metadata
    for spelling in (each.name, *each.metadata["also"])
}


def _spelled(name: str, placeholders: list[str]) -> str:
    """Return the standard spelling of a varied name, and refuse one that cannot be varied."""
    if (spelled := _underscored(name)) in (*placeholders, *SETTINGS):
        return spelled
    if spelled in _OPTION_OF:
        return _OPTION_OF[spelled]
    raise InputError(
        f"Cannot vary {name!r}.",
        f"Put {{{name}}} in the input, as in 'multipartite:{{m}},4', or vary "
        f"one of {', '.join(SETTINGS).replace('_', '-')}.",
    )


def _dimension(dim: Any, variables: Mapping[str, Any]) -> Any:
    """Work out a point's dimension from a number, or from a formula such as k-1 or 2k-1."""
    if dim is None:
        raise InputError(
            "The dimension is missing", Message("give {--dim}, or {--vary} dim=VALUES.")
        )
    if not isinstance(dim, str):
        return dim
    if re.fullmatch(r"\s*-?\d+\s*", dim):
        return int(dim)
    match = re.fullmatch(r"(\d*)\*?\{?([A-Za-z_]\w*)\}?([+-]\d+)?", dim.replace(" ", ""))
    if not match or not isinstance(variables.get(match[2]), int):
        raise InputError(
            Message("{--dim} is {dim!r}", dim=dim),
            "give a number, or a varied name as in k-1 or 2k-1.",
        )
    return int(match[1] or 1) * variables[match[2]] + int(match[3] or 0)
