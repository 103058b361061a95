"""The `export` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tda_circuits.classical.promises import BrokenPromise, words_on
from tda_circuits.cli.compiling import Dim, compiled
from tda_circuits.cli.console import print_json, stdout
from tda_circuits.cli.help_pages import everyday
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.compiler.options import Options
from tda_circuits.export.destination import (
    FORMAT_NAMES,
    WHOLE,
    Format,
    GateForm,
    check_folder,
    chosen_format,
    stands_for_jobs,
)
from tda_circuits.output.display import printable
from tda_circuits.output.files import check_writable
from tda_circuits.wording import as_flag


@everyday("--dim", "--output", "--stage", "--to", "--threshold")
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
        str,
        typer.Option(
            help="A stage that `estimate` lists, several joined by +, or the whole `circuit`."
        ),
    ] = WHOLE,
    to: Annotated[
        Format | None,
        typer.Option(help="The format. Default: by the suffix, or else qasm, which is OpenQASM 3."),
    ] = None,
    unitary: Annotated[
        bool, typer.Option("--unitary", help="Undo each And by a Toffoli, not by measurement.")
    ] = False,
    native: Annotated[
        bool,
        typer.Option("--native", help="Write each rotation as one gate, with no phase gradient."),
    ] = False,
    clifford_t: Annotated[
        bool, typer.Option("--clifford-t", help="Write each Toffoli and And with four T gates.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Write a stage, or the whole circuit, as OpenQASM, Cirq JSON or QREF.

    Example: tda-circuits export multipartite:4,3 --dim 2 --stage walk -o walk.qasm
    """
    to = chosen_format(output, to, GateForm(unitary, native, clifford_t))
    is_folder = to != "qref" and stands_for_jobs(options.forced_method, stage)
    for source in (inputs.source, inputs.until):
        check_writable(output, keeping=source, may_be_folder=is_folder)
    if is_folder:
        check_folder(output)
    written = compiled(inputs, dim, options).export(
        output, stage, to=to, unitary=unitary, native=native, clifford_t=clifford_t
    )
    if as_json:
        print_json(written)
        return
    if broken := [BrokenPromise(**each) for each in written["broken_promises"]]:
        words = words_on(broken, "So this circuit has no guarantee.")
        stdout.print(words.spelled(as_flag), soft_wrap=True)
    stdout.print(_account_of(written), soft_wrap=True)


def _account_of(written: dict[str, Any]) -> str:
    """Say what was written, in which format, and what it takes."""
    what, count, extra = written["stage"], f"{written['toffoli']:,} Toffolis", ""
    if "native" in written:
        count = f"{written['cnots']:,} CNOTs"
    elif "t_count" in written:
        count = f"{written['t_count']:,} T gates"
    elif written["uncompute"] == "unitary":
        extra = ", plus a Toffoli for each uncompute"
    if "circuits" in written:
        what, count = f"{written['circuits']:,} circuits and their manifest", f"at most {count}"
    needs = "The plan has" if written["broken_promises"] else "The guarantee needs"
    sentences = [
        f"Wrote {what} to {printable(written['path'])} as {FORMAT_NAMES[written['to']]}:",
        f"{count} on {written['qubits']:,} qubits{extra}.",
        written.get("note"),
        written.get("shots") and f"{needs} {written['shots']:,} shots.",
    ]
    return " ".join(filter(None, sentences))
