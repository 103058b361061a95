"""Flags that several commands share, declared once as a dataclass."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Annotated, Any, get_origin

import typer

from tda_circuits.graphs.options import flag_of


def _flags(group: Any) -> Iterator[inspect.Parameter]:
    """Yield a parameter for each field that has a Typer annotation, or help in its metadata."""
    parameters = inspect.signature(group).parameters
    for field in dataclasses.fields(group):
        if about := field.metadata:
            name = f"--{field.name.replace('_', '-')}"
            flag = typer.Option(
                name, *about["also"], help=about["help"], rich_help_panel=about["group"]
            )
            yield parameters[field.name].replace(annotation=Annotated[field.type, flag])
        elif get_origin(field.type) is Annotated:
            yield parameters[field.name]


def as_flags(group: Any) -> Iterator[str]:
    """Yield the command-line words for each field of `group` that is not at its default."""
    for parameter in _flags(type(group)):
        value = getattr(group, parameter.name)
        if value != parameter.default:
            yield from [value] if parameter.name == "source" else flag_of(parameter.name, value)


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command, so that Typer sees each of its dataclass parameters as a flag a field."""
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            flat.extend(_flags(groups[name]))
        else:
            flat.append(parameter)

    @functools.wraps(command)
    def regrouped(**flags: Any) -> None:
        for name, group in groups.items():
            flags[name] = group(**{each.name: flags.pop(each.name) for each in _flags(group)})
        command(**flags)

    keyword_only = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in flat]
    regrouped.__signature__ = inspect.Signature(keyword_only)  # type: ignore[attr-defined]
    regrouped.__annotations__ = {each.name: each.annotation for each in flat}
    return regrouped
