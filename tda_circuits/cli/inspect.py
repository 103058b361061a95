"""The `inspect` command."""

from tda_circuits.cli.console import print_json, stdout
from tda_circuits.cli.help_pages import everyday
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.errors import InputError
from tda_circuits.inspection import inspect as inspect_input


@everyday("--format", "--columns", "--threshold", "--json")
def inspect(inputs: InputFlags, as_json: AsJson = False) -> None:
    """Show how an input is read, and what is left out.

    Example: tda-circuits inspect karate

    It also prints the flags that would read the input in this way with no guessing.
    """
    if inputs.until is not None:
        raise InputError("inspect reads one graph", "leave out --until")
    found = inspect_input(inputs.source, limits=inputs.limits, **inputs.arguments)
    if as_json:
        print_json(found.to_dict())
    else:
        stdout.print(str(found), soft_wrap=True)
