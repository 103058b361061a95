"""The parameters that a stage shows in Qualtran's diagrams."""

from collections.abc import Mapping

import attrs
import sympy

# A longer expression would crowd a diagram's box. `repr` shows it whole.
_LONGEST_VALUE = 24


def numeric_fields(stage: object) -> dict[str, object]:
    """Collect a stage's numbers and symbols that differ from the defaults, and its graph's size."""
    values: dict[str, object] = {}
    kind = type(stage)
    for field in attrs.fields(kind) if attrs.has(kind) else ():
        value = getattr(stage, field.name)
        if hasattr(value, "n_edges"):
            values |= {"n": value.n, "edges": value.n_edges}
        elif isinstance(value, int | float | sympy.Expr) and value != field.default:
            values[field.name] = value
    return values


def short(value: object) -> str:
    """Write a value for a label: a float to three digits, and a long expression as "…"."""
    text = f"{value:.3g}" if isinstance(value, float) else str(value)
    return text if len(text) <= _LONGEST_VALUE else "…"


def labelled(name: str, values: Mapping[str, object]) -> str:
    """Write a name with its parameters, such as `UnaryDicke(n=4, k=2)`."""
    shown = ", ".join(f"{key}={short(value)}" for key, value in values.items())
    return f"{name}({shown})" if shown else name
