"""The entry point: the list of commands, and the exit status of each kind of ending."""

import functools
import gc
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from tda_circuits.cli.barcode import barcode
from tda_circuits.cli.betti import betti
from tda_circuits.cli.compare import compare
from tda_circuits.cli.console import stderr
from tda_circuits.cli.estimate import estimate
from tda_circuits.cli.explain import explain
from tda_circuits.cli.export import export
from tda_circuits.cli.forecast import forecast
from tda_circuits.cli.groups import with_flag_groups
from tda_circuits.cli.help_pages import Command, Group
from tda_circuits.cli.holes import holes
from tda_circuits.cli.inspect import inspect
from tda_circuits.cli.simulate import simulate
from tda_circuits.cli.sweep import sweep
from tda_circuits.cli.verify import verify
from tda_circuits.errors import InputError
from tda_circuits.output.display import printable
from tda_circuits.output.progress_bars import progress_bars
from tda_circuits.version import __version__
from tda_circuits.wording import in_a_command

BAD_INPUT = 2
INTERRUPTED = 130

app = typer.Typer(
    cls=Group,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"tda-circuits {__version__}")
        raise typer.Exit


@app.callback()
def _describe(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Compile a graph to the quantum circuit that counts its holes, which is a Betti number.

    Example: tda-circuits estimate karate --dim 1

    Give --help after a command to see its flags.
    """


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Run a command with progress bars, and end it with one line for bad input or Ctrl-C."""

    @functools.wraps(command)
    def run(**flags: Any) -> None:
        token = in_a_command.set(True)
        try:
            with progress_bars(stderr):
                command(**flags)
        except InputError as error:
            stderr.print(f"error: {printable(error.message)}", soft_wrap=True)
            raise typer.Exit(BAD_INPUT) from None
        except KeyboardInterrupt:
            stderr.print("interrupted")
            raise typer.Exit(INTERRUPTED) from None
        finally:
            in_a_command.reset(token)

    return run


_COMMANDS: dict[str, tuple[Callable[..., None], ...]] = {
    "Build a circuit": (estimate, export, simulate, verify),
    "Study its cost": (explain, sweep, compare, forecast),
    "Look at your data": (inspect, betti, holes, barcode),
}
for _purpose, _commands in _COMMANDS.items():
    for _command in _commands:
        app.command(cls=Command, rich_help_panel=_purpose)(_guarded(with_flag_groups(_command)))


def main() -> None:
    """Run the command that the process's arguments name."""
    sys.set_int_max_str_digits(0)  # C(n, k) can pass Python's default of 4,300 digits
    # A circuit is millions of small objects in no cycle, which frequent collections would revisit.
    gc.set_threshold(100_000)
    app(prog_name="tda-circuits")
