"""The format and the folder of an export, which are checked before a circuit is compiled."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, cast, get_args

from tda_circuits.compiler.methods.base import EstimationMethod
from tda_circuits.errors import InputError
from tda_circuits.output.suffixes import check_suffix
from tda_circuits.wording import Message, Option, joined

Format = Literal["qasm", "qasm2", "cirq", "qref"]
FORMAT_NAMES = {"qasm": "OpenQASM 3", "qasm2": "OpenQASM 2", "cirq": "Cirq JSON", "qref": "QREF"}
WHOLE = "circuit"
MANIFEST = "manifest.json"
_SUFFIXES = {
    **{".qasm": "qasm", ".qasm3": "qasm", ".qasm2": "qasm2"},
    **{".qref": "qref", ".qref.json": "qref", ".json": "cirq"},
}


@dataclass(frozen=True)
class GateForm:
    """The gates in which a stage is written. By default they are the counted ones.

    Attributes:
        unitary: Whether an And is undone by a Toffoli, and not by measurement.
        native: Whether rotations are written as gates. That implies `unitary`.
        clifford_t: Whether Toffolis and Ands are written as T gates and measurements.

    Raises:
        InputError: If `clifford_t` is asked for together with `unitary` or `native`.
    """

    unitary: bool = False
    native: bool = False
    clifford_t: bool = False

    def __post_init__(self) -> None:
        if self.clifford_t and (self.unitary or self.native):
            cause = Message(
                "{--clifford-t} needs measurements to write each Toffoli in four T gates, and "
                "{other} leaves measurements out",
                other=self.switches[0],
            )
            raise InputError(cause, "give only one.")

    @property
    def switches(self) -> list[Option]:
        """The options that are on."""
        return [Option(name) for name, is_on in vars(self).items() if is_on]


def chosen_format(path: Path, to: str | None, form: GateForm) -> Format:
    """Return the format `to`, or else that of the path's suffix, or else OpenQASM 3.

    Raises:
        InputError: There is no such format, the suffix is that of a format which is not written,
            or the format cannot hold gates of this form.
    """
    if to is None:
        cure = Message("end it in .qasm, .qasm2, .json or .qref, or name the format with {--to}.")
        check_suffix(path, _SUFFIXES, "an export is OpenQASM, Cirq JSON or QREF", cure)
        to = next((to for end, to in _SUFFIXES.items() if path.name.lower().endswith(end)), "qasm")
    if to not in get_args(Format):
        raise InputError(
            Message("{--to} is {to!r}", to=to), f"choose {' or '.join(get_args(Format))}."
        )
    if to == "qref" and form.switches:
        cure = Message("leave out {options}.", options=joined(" and ", form.switches))
        raise InputError("QREF holds the reported counts, and no gates", cure)
    return cast(Format, to)


def stands_for_jobs(method: EstimationMethod[Any] | None, stage: str) -> bool:
    """Say whether a stage's name means all of a method's jobs, which no one circuit can hold.

    A *job* is one of the different circuits that an estimation runs, with its repetitions.
    """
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
    """Name the files that the folder's manifest lists, and itself, or none if it is not ours."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text("ascii"))
        is_ours = manifest["generator"].startswith("tda-circuits ")
        return {MANIFEST, *(each["file"] for each in manifest["circuits"])} if is_ours else set()
    except (AttributeError, LookupError, OSError, RecursionError, TypeError, ValueError):
        return set()
