"""The keyword arguments of the public functions: their help, and the error for an unknown one."""

import dataclasses
import difflib
import functools
import inspect
import textwrap
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, ParamSpec, TypeVar, get_args

_Args = ParamSpec("_Args")
_Result = TypeVar("_Result")
_Group = TypeVar("_Group")


def check_keywords(function: str, given: Iterable[str], known: Collection[str]) -> None:
    """Raise a `TypeError` that names the first unknown keyword, and the nearest known one."""
    for keyword in given:
        if keyword not in known:
            nearest = difflib.get_close_matches(keyword, known, n=1)
            cure = f"did you mean {nearest[0]!r}?" if nearest else f"it takes {', '.join(known)}"
            raise TypeError(f"{function}() got an unexpected keyword argument {keyword!r}; {cure}")


def keywords_of(function: Callable[..., object]) -> list[str]:
    """List the keywords that a function takes, with the keys of any `**name: Unpack[...]`."""
    known: list[str] = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            known += get_args(parameter.annotation)[0].__annotations__
        elif name != "self":
            known.append(name)
    return known


def public(*groups: type) -> Callable[[Callable[_Args, _Result]], Callable[_Args, _Result]]:
    """Decorate a public function, so that a mistyped keyword is answered with the nearest one.

    The function spells out each keyword in its own signature, or in a `TypedDict` that it unpacks
    there. Editors and mypy can see both.

    Args:
        groups: Dataclasses of options. Where the function takes one of their fields, that field's
            help text is added to the function's docstring, so that the text is written once.
    """

    def decorate(function: Callable[_Args, _Result]) -> Callable[_Args, _Result]:
        known = keywords_of(function)
        name = function.__qualname__.removesuffix(".__init__")

        @functools.wraps(function)
        def checked(*args: _Args.args, **kwargs: _Args.kwargs) -> _Result:
            check_keywords(name, kwargs, known)
            return function(*args, **kwargs)

        lines = [
            textwrap.fill(f"    {name}: {text}", width=96, subsequent_indent=" " * 8)
            for group in groups
            for name, text in _help_texts(group).items()
            if name in known
        ]
        if lines:
            checked.__doc__ = "\n".join([inspect.getdoc(function) or "", "", "Options:", *lines])
        return checked

    return decorate


def gathered(group: type[_Group], arguments: Mapping[str, Any]) -> _Group:
    """Make a dataclass of options from those of a function's arguments that are its fields."""
    return group(**{name: arguments[name] for name in _help_texts(group) if name in arguments})


def _help_texts(group: Any) -> dict[str, str]:
    return {each.name: each.metadata["help"] for each in dataclasses.fields(group) if each.metadata}
