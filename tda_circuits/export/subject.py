"""The stage to export, with what every format says about it."""

from dataclasses import asdict
from typing import Any

from bloqs.circuits.betti_circuit import BettiCircuit, RunSequence
from bloqs.circuits.moments import MomentShot
from bloqs.circuits.shots import Shot
from bloqs.core.counting import toffolis
from bloqs.core.stage import Stage
from tda_circuits.compiler.compilation import Compilation
from tda_circuits.compiler.methods.base import Job
from tda_circuits.compiler.run import Run
from tda_circuits.errors import InputError
from tda_circuits.export.clifford_t import count_t_gates
from tda_circuits.export.destination import WHOLE, GateForm, stands_for_jobs
from tda_circuits.export.joining import JOINER, joined_stages
from tda_circuits.export.placement import Placement
from tda_circuits.native.gates import count_cnots
from tda_circuits.version import __version__

EXPORT_FORMAT_VERSION = 1
READOUTS = ("count_readout", "readout")
NATIVE_NOTE = "Rotations are gates here, so the file's Toffolis are not the reported count."
BIT_ORDER = (
    "bit i of a readout is its qubit i, worth 2**i where decode takes it as a number; Cirq and QDK "
    "put bit 0 first, and Qiskit's strings put it last"
)
_GUARANTEE = ("rel_error", "abs_error", "failure", "guaranteed_range")


class Subject(Placement):
    """A stage of a compiled circuit, with what the head of its exported file says about it.

    Args:
        compilation: The compiled circuit.
        name: The stage's name, or several joined by "+".
        form: As for `Placement`.
        job: One of the run's many circuits, to export in place of a named stage. `name` is then the
            name to give it.
        for_cirq: As for `Placement`.

    Attributes:
        parameters: The facts of the circuit, and how to decode its measurements.
        labels: The user's name for each vertex.
        labels_key: The key of `labels` in the header.
        header: The parameters and the labels together.
    """

    def __init__(
        self,
        compilation: Compilation,
        name: str,
        form: GateForm,
        job: Job | None = None,
        for_cirq: bool = False,
    ) -> None:
        if job:
            stage, run = job.stage, compilation.run
        else:
            name, stage, run = named_stage(compilation, name)
        is_run = isinstance(stage, BettiCircuit | RunSequence | Shot | MomentShot)
        measured = [each for each in READOUTS if is_run and any(stage.shapes.get(each, ()))]
        super().__init__(stage, name, form, measured, for_cirq)

        facts, graph = run.facts if run else compilation.facts, compilation.pair.later
        self.parameters = {
            "format_version": EXPORT_FORMAT_VERSION,
            "generator": f"tda-circuits {__version__}",
            "stage": self.name,
            "toffoli": toffolis(stage),
            "qubits": sum(self.registers.values()),
            "uncompute": "unitary" if self.unitary else "measured",
            "vertices": compilation.graph.n_vertices,
            "edges": compilation.graph.n_edges,
            "dim": facts.dim,
            "cliques": facts.cliques,
            "betti": facts.known_betti,
            "laplacian_gap": facts.laplacian_gap,
            "recipe": compilation.options.recipe,
            **(_about_run(run, stage) if run else _about_sum(compilation)),
            "bit_order": BIT_ORDER,
            "broken_promises": [asdict(each) for each in compilation.broken_promises],
        }
        if compilation.broken_promises:
            sized_for = {key: self.parameters[key] for key in _GUARANTEE if key in self.parameters}
            self.parameters |= {**dict.fromkeys(sized_for), "sized_for": sized_for}
        if job:
            self.parameters |= {"repetitions": job.repetitions, **job.about}
        if compilation.options.reduce:
            self.parameters["reduced"] = {"vertices": graph.n_vertices, "edges": graph.n_edges}
        if self.native is not None:
            cnots = count_cnots(self.native)
            self.parameters |= {"native": True, "cnots": cnots, "note": NATIVE_NOTE}
        if form.clifford_t:
            self.parameters |= {"clifford_t": True, "t_count": count_t_gates(stage)}
        self.labels = [str(label) for label in graph.labels]
        self.labels_key = "vertex" if run and run.plan.encoding == "compact" else "simplex"
        self.header = {**self.parameters, self.labels_key: self.labels}


def named_stage(compilation: Compilation, name: str) -> tuple[str, Stage, Run | None]:
    """Find a stage by its name.

    Names that are joined by "+" give those stages, one after another. The whole of a run that
    repeats one shot gives that shot.

    Returns:
        The name of the stage that was found, the stage, and its run. The run is None for a stage
        that spans several runs.
    """
    if isinstance(name, str) and JOINER in name:
        found = (named_stage(compilation, each.strip()) for each in name.split(JOINER))
        names, parts, runs = zip(*found, strict=True)
        joined = joined_stages(names, parts)
        if any(run is not runs[0] for run in runs):
            raise InputError(
                f"The stages {name!r} belong to different terms of the sum",
                "join only stages of the same term.",
            )
        return JOINER.join(names), joined, runs[0]
    whole = compilation.required_circuit(), compilation.run
    stages: dict[str, tuple[Stage, Run | None]] = {**compilation.stages, WHOLE: whole}
    if not isinstance(name, str):
        cure = 'give a name such as "filter", or several as in "amplify+filter".'
        raise InputError(f"`stage` is {name!r}", cure)
    if name not in stages:
        raise InputError(f"This circuit has no stage {name!r}; choose from {', '.join(stages)}.")
    if name in (WHOLE, "estimation") and (run := compilation.run):
        name = run.method.stage_to_export(name) or name
    return name, *stages[name]


def is_many_circuits(compilation: Compilation, name: str) -> bool:
    """Say whether this name means all the different circuits of a run, and not just one."""
    return stands_for_jobs(compilation.run.method if compilation.run else None, name)


def _about_run(run: Run, stage: Stage) -> dict[str, Any]:
    plan = run.plan
    named = ("encoding", "preparation", "clique_test", "rel_error", "abs_error", "failure")
    sizes = ("guaranteed_range", "rounds", "filter_length", "method", "weights")
    return {
        "cutoff": plan.stopband if run.target.has_passband else None,
        **{key: getattr(plan, key) for key in (*named, *sizes)},
        **run.method.decoding(run, stage),
    }


def _about_sum(compilation: Compilation) -> dict[str, Any]:
    terms = [
        {
            "stage": f"term{number}",
            "sign": term.sign,
            **{f"{name}_bits": term.run.circuit.shapes[name][0] for name in READOUTS},
            **term.run.method.decoding(term.run, term.run.circuit),
        }
        for number, term in enumerate(compilation.terms, 1)
        if term.run
    ]
    return {
        "rel_error": compilation.tolerance.relative,
        "abs_error": compilation.tolerance.absolute,
        "failure": compilation.options.failure,
        "terms": terms,
        "betti_offset": compilation.classical_part,
        "decode": "betti_offset + the sum of sign * decode over terms; each reads its bits in turn",
    }
