"""The `inspect` command."""

from tda_circuits.cli.console import print_json, stdout
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.errors import InputError
from tda_circuits.inspection import inspect as inspect_input


def inspect(inputs: InputFlags, as_json: AsJson = False) -> None:
    """Show what is read from an input, what is left out, and the flags that say so outright."""
    if inputs.until is not None:
        raise InputError("inspect reads one graph", "leave out --until")
    found = inspect_input(inputs.source, limits=inputs.limits, **inputs.arguments)
    if as_json:
        print_json(found.to_dict())
    else:
        stdout.print(str(found), soft_wrap=True)
