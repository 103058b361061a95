"""The look of `--help`."""

from typing import Any

from typer.core import TyperCommand, TyperGroup


class _PlainHelp:
    """Typer's help, without the `<bool>` that would make a switch seem to take a value."""

    def format_help(self: Any, ctx: Any, formatter: Any) -> None:
        for parameter in self.get_params(ctx):
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""
        super().format_help(ctx, formatter)  # type: ignore[misc]


class Command(_PlainHelp, TyperCommand):
    """A subcommand with that help."""


class Group(_PlainHelp, TyperGroup):
    """The list of subcommands, with that help."""
