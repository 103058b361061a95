"""Storing stages with Qualtran's serialiser, `bloqs_to_proto` and `bloqs_from_proto`.

The serialiser writes a tuple as the array that NumPy makes of it, and hands that array back to the
constructor. So a tuple that NumPy cannot hold says how to become an array, and each stage is
registered through a function that turns arrays back into tuples.
"""

import functools
import json
import sys
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
from numpy.typing import DTypeLike, NDArray
from qualtran import Bloq
from qualtran.bloqs.basic_gates import Discard, MeasureZ

from bloqs.core.stage import Stage


class _Nested(tuple[Any, ...]):
    """Nested tuples of whole numbers, which may be ragged or too large for NumPy's integers."""

    __slots__ = ()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if dtype is not None:
            return np.array(tuple(self), dtype)
        try:
            if (regular := np.array(tuple(self))).dtype.kind in "iu":
                return regular
        except ValueError:
            pass
        return np.array(json.dumps(_in_hexadecimal(self)))


def storable(value: tuple[Any, ...]) -> tuple[Any, ...]:
    """Convert a field of nested tuples to an equal tuple that the serialiser can write."""
    return value if isinstance(value, _Nested) else _Nested(value)


def _in_hexadecimal(value: Any) -> Any:
    # Python refuses to write a very long integer in decimal.
    return [*map(_in_hexadecimal, value)] if isinstance(value, tuple) else hex(value)


def _as_tuples(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_as_tuples, value))
    return int(value, 16) if isinstance(value, str) else value


def _restored(field: "attrs.Attribute[Any]", value: Any) -> Any:
    """Rebuild a field's value from what the serialiser gives back.

    A graph is left alone, as its field's converter reads it.
    """
    if not isinstance(value, np.ndarray) or field.name == "graph":
        return bool(value) if field.type is bool else value
    return _as_tuples(value.tolist() if value.ndim else json.loads(value.item()))


def _construct(kind: type[Bloq], /, **stored: Any) -> Bloq:
    fields = attrs.fields_dict(kind) if stored else {}
    return kind(**{name: _restored(fields[name], value) for name, value in stored.items()})


def _subclasses(kind: type[Bloq]) -> Iterator[type[Bloq]]:
    for subclass in kind.__subclasses__():
        # attrs makes each class twice, and the first lingers until it is collected.
        if getattr(sys.modules.get(subclass.__module__), subclass.__qualname__, None) is subclass:
            yield subclass
        yield from _subclasses(subclass)


def register_with_qualtran() -> None:
    """Let Qualtran's `bloqs_from_proto` read our bloqs, and any `Stage` that you have defined.

    Call it once before reading. Writing needs no call. Importing `bloqs` does not do this, because
    the serialiser's table imports every bloq in Qualtran's library, which takes time.
    """
    from qualtran.serialization import resolver_dict

    resolver_dict.add_to_resolver_dict(MeasureZ, Discard)
    for kind in _subclasses(Bloq):
        if issubclass(kind, Stage) or kind.__module__.startswith("bloqs."):
            name = f"{kind.__module__}.{kind.__qualname__}"
            resolver_dict.RESOLVER_DICT[name] = functools.partial(_construct, kind)
