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
    """`victim` is one stage, or a class of them; `change` takes its gates and gives others."""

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
    """A change that deletes every call to a stage of this class."""
    return lambda ops: [op for op in ops if not isinstance(op[0], kind)]


def callee(caller, kind):
    return next(bloq for bloq, _ in stage.ops_of(caller) if isinstance(bloq, kind))


def in_the_middle(victim, alter):
    """Deletes the middle gate of one kind, or the middle call; or makes it an X."""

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
    return {check.stage for check in compiled.verify().checks if not check.passed}


def sampled(compiled):
    checks = compiled.verify().to_dict()["checks"]
    assert all(check["passed"] for check in checks)
    return {check["stage"] for check in checks if not check["proved"]}
