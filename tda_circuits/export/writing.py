"""Writing a stage to a file, or a run's many circuits to a folder, in the format asked for."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from tda_circuits.compiler.compilation import Compilation
from tda_circuits.export.cirq_circuit import cirq_json
from tda_circuits.export.destination import Format as Format
from tda_circuits.export.destination import GateForm, chosen_format
from tda_circuits.export.folder import COUNTS, write_folder
from tda_circuits.export.qasm import Writer
from tda_circuits.export.qref_program import qref
from tda_circuits.export.subject import Subject, is_many_circuits
from tda_circuits.output import progress
from tda_circuits.output.files import replacing, write_lines
from tda_circuits.output.report import REPORT_FORMAT_VERSION


def write(
    compilation: Compilation, path: Path, stage: str, to: str | None, form: GateForm
) -> dict[str, Any]:
    """Write a stage to a file, or to a folder if it is many circuits.

    Args:
        compilation: The compiled circuit.
        path: The file or folder.
        stage: The stage's name, or several joined by "+".
        to: The format, or None to take it from the suffix of `path`.
        form: The gates to write the stage in.

    Returns:
        The report of the export, which says what was written.
    """
    to = chosen_format(path, to, form)
    if to != "qref" and is_many_circuits(compilation, stage):
        suffix = ".json" if to == "cirq" else ".qasm"
        manifest = write_folder(compilation, path, suffix, partial(_lines, to), form)
        written = {**manifest, **_totals(manifest["circuits"])}
    else:
        subject = Subject(compilation, stage, form, for_cirq=to == "cirq")
        lines = _lines(to, subject)
        with progress.task("Writing"), replacing(path) as scratch:
            write_lines(scratch, lines)
        written = subject.parameters
    keys = ("vertices", "edges", "dim", "recipe", "stage", "toffoli", "qubits", "uncompute")
    if_any = ("shots", "native", "cnots", "note", "circuits", "clifford_t", "t_count")
    summary = {key: value for key, value in written.items() if key in keys + if_any}
    switches = {each.name: True for each in form.switches}
    provenance = compilation.provenance("export", output=path, stage=stage, to=to, **switches)
    return {
        "format_version": REPORT_FORMAT_VERSION,
        **summary,
        "to": to,
        "path": str(path),
        "broken_promises": written["broken_promises"],
        "provenance": asdict(provenance),
    }


def _lines(to: str, subject: Subject) -> Iterable[str]:
    if to.startswith("qasm"):
        return Writer(subject, 2 if to == "qasm2" else 3).lines()
    return cirq_json(subject) if to == "cirq" else [json.dumps(qref(subject), indent=1)]


def _totals(circuits: list[dict[str, Any]]) -> dict[str, int]:
    """Give the number of a folder's circuits, and the most that any one of them takes."""
    counts = [key for key in COUNTS if key in circuits[0]]
    return {key: max(each[key] for each in circuits) for key in counts} | {
        "circuits": len(circuits)
    }
