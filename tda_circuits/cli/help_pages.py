"""Lays out `--help`: an example, then the everyday flags, and then the rest in groups."""

import copy
from collections.abc import Callable
from typing import Any, TypeVar

from typer.core import TyperCommand, TyperGroup

EVERYDAY, OWN = "Everyday flags", "Other flags of this command"
_Function = TypeVar("_Function", bound=Callable[..., None])


def everyday(*flags: str) -> Callable[[_Function], _Function]:
    """Mark the few flags that a command's help shows first, in this order."""

    def marked(command: _Function) -> _Function:
        vars(command)["everyday_flags"] = flags
        return command

    return marked


class Command(TyperCommand):
    """A subcommand whose help opens with its everyday flags."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """Print the help of a copy whose flags are regrouped, so that parsing is untouched."""
        page = copy.copy(self)
        page.add_help_option = False
        page.params = _arranged(self.params, vars(self.callback)["everyday_flags"])
        TyperCommand.format_help(page, ctx, formatter)


class Group(TyperGroup):
    """The list of subcommands."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """Print the help, with no kind of value beside a switch."""
        for parameter in self.get_params(ctx):
            _hide_kind_of_switch(parameter)
        super().format_help(ctx, formatter)


def _arranged(parameters: list[Any], first: tuple[str, ...]) -> list[Any]:
    """Copy the parameters into the order and the groups in which the help shows them."""
    copies = [copy.copy(parameter) for parameter in parameters]
    by_flag = {flag: each for each in copies for flag in each.opts if flag.startswith("--")}
    for parameter in by_flag.values():
        _hide_kind_of_switch(parameter)
        parameter.rich_help_panel = parameter.rich_help_panel or OWN
    common = [by_flag[flag] for flag in first]
    for parameter in common:
        parameter.rich_help_panel = EVERYDAY
    rest = [each for each in copies if each.rich_help_panel != EVERYDAY]
    return common + sorted(rest, key=lambda each: each.rich_help_panel != OWN)


def _hide_kind_of_switch(parameter: Any) -> None:
    # Typer would print `<bool>`, as if the switch took a value.
    if getattr(parameter, "is_flag", False):
        parameter.metavar = ""
