"""The format and the folder of an export, which are checked before a circuit is compiled."""

import json
from pathlib import Path
from typing import Any, Literal, cast, get_args

from tda_circuits.compiler.methods.base import EstimationMethod
from tda_circuits.errors import InputError
from tda_circuits.wording import Message, Option, joined

Format = Literal["qasm", "qasm2", "cirq", "qref"]
WHOLE = "circuit"
MANIFEST = "manifest.json"
_SUFFIXES = {".qasm2": "qasm2", ".qref": "qref", ".qref.json": "qref", ".json": "cirq"}


def chosen_format(path: Path, to: str | None, unitary: bool, native: bool) -> Format:
    """Return the format `to`, or else that of the path's suffix, or else OpenQASM 3.

    Raises:
        InputError: There is no such format, or it cannot be unitary or native as asked.
    """
    if to is None:
        to = next((to for end, to in _SUFFIXES.items() if path.name.lower().endswith(end)), "qasm")
    if to not in get_args(Format):
        raise InputError(
            Message("{--to} is {to!r}", to=to), f"choose {' or '.join(get_args(Format))}."
        )
    switches = {"unitary": unitary, "native": native}
    if to == "qref" and (given := [Option(name) for name in switches if switches[name]]):
        cure = Message("leave out {options}.", options=joined(" and ", given))
        raise InputError("QREF holds the reported counts, and no gates", cure)
    return cast(Format, to)


def stands_for_jobs(method: EstimationMethod[Any] | None, stage: str) -> bool:
    """Say whether this stage stands for all of a method's jobs, which no one circuit can hold."""
    return bool(stage in (WHOLE, "estimation") and method and not method.stage_to_export(stage))


def check_folder(path: Path) -> None:
    """Refuse a folder that holds anything but an earlier export, as that would be lost."""
    if path.exists() and not path.is_dir():
        raise InputError(
            f"{path} is a file, and these circuits are written as a folder", "give another path."
        )
    present = {each.name for each in path.iterdir()} if path.exists() else set()
    if others := sorted(present - _files_exported_to(path)):
        raise InputError(
            f"The folder {path} holds {others[0]}, which is no part of an earlier export",
            "give a new folder or an empty one.",
        )


def _files_exported_to(folder: Path) -> set[str]:
    try:
        manifest = json.loads((folder / MANIFEST).read_text("ascii"))
        is_ours = manifest["generator"].startswith("tda-circuits ")
        return {MANIFEST, *(each["file"] for each in manifest["circuits"])} if is_ours else set()
    except (AttributeError, LookupError, OSError, RecursionError, TypeError, ValueError):
        return set()
