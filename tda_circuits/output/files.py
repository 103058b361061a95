"""Writing a file whole, or not at all."""

import errno
import io
import os
import secrets
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from tda_circuits.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_FORMATS = ("png", "svg", "pdf")


def is_out_of_room(error: OSError) -> bool:
    """Tell whether the error is that of a full disk or a spent quota."""
    return error.errno in (errno.ENOSPC, errno.EDQUOT)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    """Turn an `OSError` from writing `path` into an `InputError` of one line."""
    try:
        yield
    except OSError as error:
        cure = "free some space and rerun, or give" if is_out_of_room(error) else "give"
        cause = f"Cannot write {path}: {error.strerror or error}"
        raise InputError(cause, f"{cure} another path.") from None


def check_writable(path: Path, keeping: str | None = None, may_be_folder: bool = False) -> None:
    """Refuse, before the work starts, a path that the result could not be written to.

    Args:
        path: The file to be written.
        keeping: An input file, which `path` must not be.
        may_be_folder: Whether `path` may be a folder that exists.
    """
    # Even looking at a path fails if its name is too long, or its folder may not be entered.
    with _writing(path):
        _check_writable(path, keeping, may_be_folder)


def _check_writable(path: Path, keeping: str | None, may_be_folder: bool) -> None:
    if keeping and os.path.isfile(keeping) and path.exists() and path.samefile(keeping):
        raise InputError(f"{path} is the input, which writing would destroy", "give another path.")
    folder = path.resolve().parent
    if path.is_dir() and not may_be_folder:
        raise InputError(f"{path} is a folder", "give a file name.")
    if not folder.is_dir():
        raise InputError(f"There is no folder {path.parent}", "create it, or give another path.")
    if (path.is_dir() or not is_stream(path)) and not os.access(folder, os.W_OK):
        raise InputError(f"The folder {path.parent} is read-only", "give another path.")


def is_stream(path: Path) -> bool:
    """Tell whether the path is a pipe or a device, which is written to and never replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Lend a scratch path that takes the place of `path` only if the block ends well.

    A file that is replaced keeps its mode and, where the system allows, its owner and group.
    """
    check_writable(path)
    target = path if is_stream(path) else path.resolve()
    scratch = target if is_stream(path) else target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with _writing(path):
            former = target.stat() if target.is_file() else None
            if former:
                scratch.touch(0o600)  # Private while it is written, as the file may be.
            yield scratch
            if former:
                _take_permissions(scratch, former)
            if scratch != target:
                scratch.replace(target)
    finally:
        if scratch != target:
            # A read-only disk refuses to delete even a file that is not there.
            with suppress(OSError):
                scratch.unlink()


@contextmanager
def replacing_folder(path: Path) -> Iterator[Path]:
    """Lend a scratch folder whose files replace all those in `path`, only if the block ends well.

    A folder that exists is kept, since it may be the working directory.
    """
    check_writable(path, may_be_folder=True)
    target = path.resolve()
    scratch = (target if target.exists() else target.parent) / f".{secrets.token_hex(8)}.part"
    try:
        with _writing(path):
            former = list(target.iterdir()) if target.exists() else []
            scratch.mkdir()
            yield scratch
            if not target.exists():
                scratch.rename(target)
                return
            written = {each.replace(target / each.name) for each in sorted(scratch.iterdir())}
            for stale in set(former) - written:
                stale.unlink()
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Write lines of ASCII, with the same line ends on every system."""
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in lines)


def _take_permissions(path: Path, former: os.stat_result) -> None:
    """Give a file the group, the owner and the mode of a former one, as far as is allowed."""
    if hasattr(os, "chown"):
        for owner, group in ((-1, former.st_gid), (former.st_uid, -1)):
            with suppress(OSError):
                os.chown(path, owner, group)
    with suppress(OSError):  # Some file systems have no modes.
        path.chmod(stat.S_IMODE(former.st_mode))


def check_plot_path(path: Path) -> str:
    """Return the picture format that the name asks for, and refuse a path that will not do."""
    if (kind := path.suffix.lower().lstrip(".")) not in PLOT_FORMATS:
        raise InputError(
            f"Cannot tell the picture format of {path}", "end it in .png, .svg or .pdf."
        )
    check_writable(path)
    return kind


def save_plot(figure: "Figure", path: str | Path | None) -> "Figure":
    """Save the figure if there is a path, and return it."""
    if path is not None:
        kind = check_plot_path(Path(path))
        # Drawn in memory, so that a full disk cannot stop a backend halfway through its file.
        figure.savefig(picture := io.BytesIO(), format=kind, dpi=160)
        with replacing(Path(path)) as scratch:
            scratch.write_bytes(picture.getvalue())
    return figure
