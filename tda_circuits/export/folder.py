"""A run of many circuits, written as a folder with a manifest that says how to decode them."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from tda_circuits.compiler.compilation import Compilation
from tda_circuits.errors import LimitError
from tda_circuits.export.destination import MANIFEST, GateForm, check_folder
from tda_circuits.export.subject import Subject
from tda_circuits.output import progress
from tda_circuits.output.files import replacing_folder, write_lines
from tda_circuits.wording import Message

MANIFEST_FORMAT_VERSION = 1
MOST_BYTES = 2 * 10**9
_BIT_ORDER = (
    "qubit i of readout is vertex i; Cirq and QDK put bit 0 first, and Qiskit's strings put it last"
)
COUNTS = ("toffoli", "t_count", "qubits", "cnots")
_OF_ONE_CIRCUIT = ("repetitions", "clique", "steps", "coefficient", *COUNTS)


def write_folder(
    compilation: Compilation,
    path: Path,
    suffix: str,
    lines_of: Callable[[Subject], Iterable[str]],
    form: GateForm,
) -> dict[str, Any]:
    """Write each of the run's jobs to a file of its own, and the manifest last.

    Args:
        compilation: A compilation of one run.
        path: The folder, which is written whole or not at all. It may be new, empty, or an earlier
            export, which is replaced.
        suffix: The end of each circuit's file name.
        lines_of: Writes one circuit in the format asked for.
        form: The gates to write them in.

    Returns:
        The manifest.
    """
    check_folder(path)
    (run,) = compilation.runs
    jobs, circuits = run.method.jobs(run), []

    def subject_of(place: int) -> Subject:
        name = f"circuit_{place:0{len(str(len(jobs) - 1))}}"
        return Subject(compilation, name, form, jobs[place])

    # The last job is the deepest and the sizes rise evenly to it, so their mean is half its size.
    deepest = subject_of(len(jobs) - 1)
    if (size := len(jobs) * sum(map(len, lines_of(deepest))) / 2) > MOST_BYTES:
        cure = Message("try {--native}, {--unitary} or {--to qasm}, or a larger tolerance.")
        if form.clifford_t:
            cure = Message("leave out {--clifford-t}, or try a larger tolerance.")
        raise LimitError(
            f"The {len(jobs):,} circuits would take about {size / 1e9:.1f} GB, past the limit of "
            f"{MOST_BYTES / 1e9:g} GB",
            cure,
        )
    with progress.task("Writing", len(jobs)) as advance, replacing_folder(path) as scratch:
        for place in range(len(jobs)):
            subject = subject_of(place)
            write_lines(scratch / (name := subject.name + suffix), lines_of(subject))
            own = {key: value for key, value in subject.header.items() if key in _OF_ONE_CIRCUIT}
            circuits.append({"file": name, **own})
            advance(1)
        manifest = {
            **{key: value for key, value in deepest.header.items() if key not in _OF_ONE_CIRCUIT},
            "format_version": MANIFEST_FORMAT_VERSION,
            "stage": "estimation",
            "edge_list": run.graph.edges.tolist(),
            "bit_order": _BIT_ORDER,
            "circuits": circuits,
        }
        write_lines(scratch / MANIFEST, [json.dumps(manifest, indent=1)])
    return manifest
