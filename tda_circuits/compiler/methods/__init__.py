"""The methods of estimation. Each is one object, and the rest of the compiler asks it what to do.

To add a method, write a module here that sets `METHOD` to an instance of `base.EstimationMethod`,
and add the module's name to `MethodName`. The command line and the type checker read that list too.

`Options` consults the methods, and `--help` must not wait for Qualtran. So a method's module
imports bloqs only inside the functions that need them, and never imports `compiler.options`
except for annotations.
"""

from importlib import import_module
from typing import Any, Literal, get_args

from tda_circuits.compiler.methods.base import EstimationMethod

MethodName = Literal[
    "amplitude",
    "direct",
    "shots",
    "moments",
]
"""The list of methods. Where the user forces none, the first that offers itself is the default."""

METHODS: dict[str, EstimationMethod[Any]] = {
    name: import_module(f"{__name__}.{name}").METHOD for name in get_args(MethodName)
}
"""Each method, under the name that `--estimation` takes and that `plan.method` reports."""
