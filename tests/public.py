"""Finds the modules whose names are public, which are those that have an `__all__`."""

import ast
import importlib
from pathlib import Path

ROOT = Path(__file__).parent.parent


def has_all(path):
    targets = (
        target
        for statement in ast.parse(path.read_text(encoding="utf-8")).body
        for target in getattr(statement, "targets", ())
    )
    return any(ast.unparse(target) == "__all__" for target in targets)


def public_modules(package):
    """Import and yield each module of this package that has an `__all__`."""
    for path in filter(has_all, sorted((ROOT / package).rglob("*.py"))):
        dotted = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        yield importlib.import_module(dotted.removesuffix(".__init__"))
