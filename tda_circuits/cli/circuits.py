"""The commands that cost, check or write a circuit."""

import re
import shlex
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from tda_circuits.cli.console import print_json, show, stderr, stdout
from tda_circuits.cli.groups import as_flags
from tda_circuits.cli.inputs import AsJson, InputFlags
from tda_circuits.comparison.result import DEFAULT_TIME_BUDGET, check_flags
from tda_circuits.compiler.options import Options
from tda_circuits.errors import InputError
from tda_circuits.output import progress
from tda_circuits.output.display import printable
from tda_circuits.output.files import check_plot_path, check_writable, save_plot
from tda_circuits.proofs.evidence import MismatchError
from tda_circuits.resources.hardware import PhysicalFlags

if TYPE_CHECKING:
    from tda_circuits.api import CompiledBetti

LOADING = "Loading Qualtran"
Dim = Annotated[
    int,
    typer.Option(
        help="The dimension of the holes: 1 for loops, 2 for hollows.", show_default=False
    ),
]


def compiled(inputs: InputFlags, dim: int, options: Options) -> "CompiledBetti":
    # A bad file is refused before the seconds that importing Qualtran takes.
    graph, later = inputs.load()
    with progress.task(LOADING):
        from tda_circuits.api import compile_betti
    return compile_betti(graph, dim, until=later, limits=inputs.limits, **options.arguments)


def estimate(
    inputs: InputFlags, dim: Dim, options: Options, machine: PhysicalFlags, as_json: AsJson = False
) -> None:
    """Compile the circuit and count its Toffolis and qubits.

    Example: tda-circuits estimate karate --dim 1
    """
    resources = compiled(inputs, dim, options).resources(machine.hardware(), model=machine.model)
    show(resources, as_json)
    if resources.advised and not as_json:
        groups = inputs, replace(options, **resources.advised), machine
        words = [word for group in groups for word in as_flags(group)]
        command = shlex.join(["tda-circuits", "estimate", words[0], "--dim", str(dim), *words[1:]])
        stdout.print(f"\nTo try that: {printable(command)}", soft_wrap=True)


Family = Annotated[str, typer.Argument(help="multipartite:M,K, chessboard:K,M or gnp:N,P.")]


def forecast(
    family: Family, dim: Dim, options: Options, machine: PhysicalFlags, as_json: AsJson = False
) -> None:
    """Predict the Toffolis and qubits for a graph too large to build.

    Example: tda-circuits forecast multipartite:6250,16 --dim 15
    """
    from tda_circuits.forecasting.run import forecast

    hardware, model = machine.hardware(), machine.model
    report = forecast(family, dim, hardware=hardware, model=model, **options.arguments)
    show(report, as_json)


def compare(
    inputs: InputFlags,
    dim: Dim,
    options: Options,
    machine: PhysicalFlags,
    time_budget: Annotated[
        float, typer.Option(help="Seconds for the classical methods together, after compiling.")
    ] = DEFAULT_TIME_BUDGET,
    seed: Annotated[int, typer.Option(help="Seed of the sampling methods.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Time the circuit and the classical methods on one task.

    Example: tda-circuits compare karate --dim 1
    """
    check_flags(time_budget, seed)
    graphs = inputs.load()
    with progress.task(LOADING):
        from tda_circuits.comparison.run import compile_and_compare
    found = compile_and_compare(
        graphs, dim, options, inputs.limits, machine.hardware(), machine.model, time_budget, seed
    )
    show(found, as_json)


CHECK_FAILED = 1


def verify(
    inputs: InputFlags,
    dim: Dim,
    options: Options,
    seed: Annotated[int, typer.Option(help="The seed of the sampled checks.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Prove each compiled stage, or check it on samples, and recount its Toffolis.

    Example: tda-circuits verify multipartite:16,16 --dim 15
    """
    verification = compiled(inputs, dim, options).verify(seed)
    show(verification, as_json, soft_wrap=True)
    if not verification.passed:
        raise typer.Exit(CHECK_FAILED)


def parse_size(text: str) -> int:
    """Bytes, from a size such as 500MB or 4GiB. A bare number is gigabytes."""
    match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(?:([KMGT])(I)?B?)?\s*", text.upper())
    if not match:
        raise InputError(f"--max-memory is {text!r}; give a size such as 4GB or 500MB.")
    amount, unit, binary = match.groups()
    return int(float(amount) * (1024 if binary else 1000) ** ("KMGT".index(unit or "G") + 1))


def simulate(
    inputs: InputFlags,
    dim: Dim,
    options: Options,
    seed: Annotated[int | None, typer.Option(help="The seed of the run. Default: random.")] = None,
    gates: Annotated[
        bool, typer.Option("--gates", help="Run the whole estimation as one circuit.")
    ] = False,
    plot: Annotated[Path | None, typer.Option(help="Draw the distribution to this file.")] = None,
    max_memory: Annotated[str, typer.Option(help="Refuse a run that needs more memory.")] = "4GB",
    as_json: AsJson = False,
) -> None:
    """Run the compiled circuit, and print its estimate beside the exact value.

    Example: tda-circuits simulate karate --dim 1 --seed 1
    """
    memory = parse_size(max_memory)
    if plot:
        check_plot_path(plot)
    try:
        run = compiled(inputs, dim, options).simulate(seed, gates=gates, max_memory=memory)
    except MismatchError as error:
        stderr.print(f"error: The circuit is faulty: {error}. Run `verify`.", soft_wrap=True)
        raise typer.Exit(CHECK_FAILED) from None
    show(run, as_json)
    if plot:
        save_plot(run.plot(), plot)


def export(
    inputs: InputFlags,
    dim: Dim,
    options: Options,
    output: Annotated[Path, typer.Option("--output", "-o", help="The file to write.")],
    stage: Annotated[
        str, typer.Option(help="A stage that `estimate` lists, or the whole `circuit`.")
    ] = "circuit",
    to: Annotated[
        Literal["qasm", "qasm2", "cirq", "qref"] | None,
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
    check_writable(output, keeping=inputs.source)
    written = compiled(inputs, dim, options).export(
        output, stage, to=to, unitary=unitary, native=native
    )
    if as_json:
        print_json(written)
        return
    count = f"{written['cnots']:,} CNOTs" if native else f"{written['toffoli']:,} Toffolis"
    extra = ", plus a Toffoli for each uncompute" if unitary and not native else ""
    sentences = [
        f"Wrote {written['stage']} to {printable(output)}:",
        f"{count} on {written['qubits']:,} qubits{extra}.",
        written.get("note"),
        written.get("shots") and f"The guarantee needs {written['shots']:,} shots.",
    ]
    stdout.print(*filter(None, sentences), soft_wrap=True)
