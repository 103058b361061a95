"""A hash of a bloq's gates, for a sweep's keys. Renaming a stage or its fields leaves it alone."""

import functools
import hashlib
import json
from contextlib import suppress
from numbers import Number

import attrs
import numpy as np
from qualtran import Bloq, Side

from bloqs.core import leaves
from bloqs.core.lowered import Lowered
from bloqs.core.stage import Stage, ops_of

# These names are in stored keys, so they never change.
_LEAF_NAMES: dict[Bloq, str] = {
    **{leaves.X: "x", leaves.Z: "z", leaves.H: "h", leaves.S: "s", leaves.S_DAG: "sdg"},
    **{leaves.CX: "cx", leaves.CZ: "cz", leaves.CCX: "ccx", leaves.AND: "and"},
    **{leaves.UNAND: "unand", leaves.ALLOCATE: "allocate", leaves.FREE: "free"},
    leaves.DISCARD: "discard",
}
# A preparation states these probabilities, and the counts depend on them as well as on its gates.
_STATED = ("clique_probability", "log_candidates")


def bloq_digest(bloq: Bloq) -> str:
    """Hash a bloq's registers, its gates, and the probabilities that it states."""

    @functools.cache
    def gates(part: Bloq) -> str:
        if part in _LEAF_NAMES:
            return _LEAF_NAMES[part]
        if all(register.side == Side.THRU for register in part.signature):
            with suppress(ValueError):
                ops = ops_of(part if isinstance(part, Stage) else Lowered(part))
                return _hashed([[gates(gate), list(map(int, wires))] for gate, wires in ops])
        # A bloq that cannot be listed as gates, such as a rotation, is known by its fields.
        if isinstance(part, Stage):
            return _hashed([gates(each) for each in _fields(part) if isinstance(each, Bloq)])
        return _hashed([type(part).__name__, plain(_fields(part))])

    def plain(value: object) -> object:
        if isinstance(value, Bloq):
            return gates(value)
        if isinstance(value, tuple | list | np.ndarray):
            return [plain(each) for each in value]
        return str(value) if isinstance(value, Number | str | None) else plain(_fields(value))

    registers = [[register.name, str(register.total_bits())] for register in bloq.signature]
    stated = [plain(getattr(bloq, name, None)) for name in _STATED]
    return _hashed([registers, gates(bloq), stated])


def _fields(thing: object) -> list[object]:
    kind = type(thing)
    return [getattr(thing, each.name) for each in attrs.fields(kind)] if attrs.has(kind) else []


def _hashed(facts: object) -> str:
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()
