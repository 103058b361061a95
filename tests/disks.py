"""Stand-ins for a disk that is full or read-only, which act within the test's own process."""

import builtins
import errno
import io
import os
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock


def _is_in(folder, path):
    return isinstance(path, str | os.PathLike) and Path(path).absolute().is_relative_to(folder)


@contextmanager
def _opening_with(opener):
    with mock.patch.object(io, "open", opener), mock.patch.object(builtins, "open", opener):
        yield


@contextmanager
def full_disk(folder, room=0):
    """Let the files in the folder take `room` more bytes in all. A write past that is cut short."""
    left, real_open = [room], io.open

    class Filling(io.FileIO):
        def write(self, data):
            if not left[0]:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            written = super().write(bytes(data)[: left[0]])
            left[0] -= written
            return written

    def opener(path, mode="r", buffering=-1, encoding=None, errors=None, newline=None, **more):
        if not (_is_in(folder, path) and mode[0] in "wax"):
            return real_open(path, mode, buffering, encoding, errors, newline, **more)
        file = io.BufferedWriter(Filling(path, mode[0]))
        return file if "b" in mode else io.TextIOWrapper(file, encoding, errors, newline)

    with _opening_with(opener):
        yield


@contextmanager
def read_only(folder, is_seen=True):
    """Refuse to write, replace or delete files in the folder. `is_seen` lets `os.access` know."""

    def guarded(call, changes=lambda *_, **__: True):
        def refusing(path, *arguments, **keywords):
            if _is_in(folder, path) and changes(*arguments, **keywords):
                raise OSError(errno.EROFS, os.strerror(errno.EROFS), os.fspath(path))
            return call(path, *arguments, **keywords)

        return refusing

    def access(path, mode):
        return not (mode & os.W_OK and _is_in(folder, path)) and real_access(path, mode)

    real_access = os.access
    calls = {name: guarded(getattr(os, name)) for name in ("unlink", "replace", "truncate")}
    calls["open"] = guarded(os.open, lambda flags, *_, **__: flags & (os.O_WRONLY | os.O_RDWR))
    if is_seen:
        calls["access"] = access
    with ExitStack() as stack:
        stack.enter_context(mock.patch.multiple(os, **calls))
        opener = guarded(io.open, lambda mode="r", *_, **__: bool({*mode} & {*"wax+"}))
        stack.enter_context(_opening_with(opener))
        yield
