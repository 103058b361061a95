"""Plants wrong gates in circuits that are already compiled."""

from contextlib import contextmanager
from unittest import mock

from bloqs.core import counting, leaves, stage


def _forget_gates():
    for cache in (stage.ops_of, stage.callees_of, stage.ancillas_of, stage.gradient_bits_of):
        cache.cache_clear()
    counting.leaves_of.cache_clear()


@contextmanager
def planted(victim, change):
    """Change the gates of `victim`, which is one stage or a class of them, within the block.

    `change` takes the sound gates and returns the wrong ones.
    """

    def record(self, sound=stage.Stage.record):
        hit = isinstance(self, victim) if isinstance(victim, type) else self == victim
        return change(sound(self)) if hit else sound(self)

    try:
        with mock.patch.object(stage.Stage, "record", record):
            _forget_gates()
            yield
    finally:
        _forget_gates()


def without(kind):
    """Make a change that deletes every call to a stage of this class."""
    return lambda ops: [op for op in ops if not isinstance(op[0], kind)]


def callee(caller, kind):
    """Return the first stage of this class that `caller` calls."""
    return next(bloq for bloq, _ in stage.ops_of(caller) if isinstance(bloq, kind))


def in_the_middle(victim, alter):
    """Make a change that deletes the middle `victim` gate, or the middle call if that is None.

    With `alter`, an X on its last wire takes its place.
    """

    def change(ops):
        hits = [
            place
            for place, (bloq, _) in enumerate(ops)
            if bloq is victim or (victim is None and isinstance(bloq, stage.Stage))
        ]
        if hits:
            place = hits[len(hits) // 2]
            ops[place : place + 1] = [(leaves.X, ops[place][1][-1:])] if alter else []
        return ops

    return change


def failed(compiled):
    """Verify a circuit, and return the names of the checks that fail."""
    return {check.stage for check in compiled.verify().checks if not check.passed}


def sampled(compiled):
    """Verify a circuit that must pass, and return the names of the checks that took samples."""
    checks = compiled.verify().to_dict()["checks"]
    assert all(check["passed"] for check in checks)
    return {check["stage"] for check in checks if not check["proved"]}
