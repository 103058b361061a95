"""The `export` command."""

from pathlib import Path
from typing import Annotated

import typer

from tda_circuits.cli.compiling import Dim, compiled
from tda_circuits.cli.console import print_json, stdout
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.compiler.options import Options
from tda_circuits.export.destination import (
    WHOLE,
    Format,
    check_folder,
    chosen_format,
    stands_for_jobs,
)
from tda_circuits.output.display import printable
from tda_circuits.output.files import check_writable


def export(
    inputs: InputFlags,
    dim: Dim,
    options: Options,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", help="The file to write, or the folder for estimation by moments."
        ),
    ],
    stage: Annotated[
        str, typer.Option(help="A stage that `estimate` lists, or the whole `circuit`.")
    ] = WHOLE,
    to: Annotated[
        Format | None,
        typer.Option(help="The format. Default: by the suffix, or else qasm, which is OpenQASM 3."),
    ] = None,
    unitary: Annotated[
        bool, typer.Option("--unitary", help="Undo each And by a Toffoli, not by measurement.")
    ] = False,
    native: Annotated[
        bool, typer.Option("--native", help="Write rotations as gates, for devices.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Write a stage, or the whole circuit, as OpenQASM, Cirq JSON or QREF.

    Example: tda-circuits export multipartite:4,3 --dim 2 --stage walk -o walk.qasm
    """
    to = chosen_format(output, to, unitary, native)
    is_folder = to != "qref" and stands_for_jobs(options.forced_method, stage)
    for source in (inputs.source, inputs.until):
        check_writable(output, keeping=source, may_be_folder=is_folder)
    if is_folder:
        check_folder(output)
    written = compiled(inputs, dim, options).export(
        output, stage, to=to, unitary=unitary, native=native
    )
    if as_json:
        print_json(written)
        return
    count = f"{written['cnots']:,} CNOTs" if native else f"{written['toffoli']:,} Toffolis"
    extra = ", plus a Toffoli for each uncompute" if unitary and not native else ""
    what = written["stage"]
    if "circuits" in written:
        what = f"{written['circuits']:,} circuits and their manifest"
    sentences = [
        f"Wrote {what} to {printable(output)}:",
        "at most" if "circuits" in written else None,
        f"{count} on {written['qubits']:,} qubits{extra}.",
        written.get("note"),
        written.get("shots") and f"The guarantee needs {written['shots']:,} shots.",
    ]
    stdout.print(*filter(None, sentences), soft_wrap=True)
