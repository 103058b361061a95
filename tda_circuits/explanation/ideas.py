"""The ideas in the order in which they are added, each with the options that build its circuit."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tda_circuits.compiler.options import Options, Pass
from tda_circuits.errors import InputError
from tda_circuits.wording import Message, Option, Words, joined

PAPER = "The paper's recipe"
_UNITARY_DIRAC = "Dirac operator as a unitary"
_PASSES: dict[Pass, str] = {
    "parity-test": "Clique test by parities",
    "class-parity": "Parities by colour class",
    "by-factor": "Reflection by factor",
    "colour-classes": "Colour-class preparation",
    "class-test": "Class-pair test",
    "guided-growth": "Guided growth",
    "odd-classes": "Odd classes",
    "top-dimension": "Top dimension",
    "table": "Table of cliques",
}


def check_options(asked: Options) -> None:
    """Refuse the paper's recipe, where the rows start, and a length that suits only one filter."""
    if asked.recipe == "paper":
        raise InputError(
            Message("`explain` starts from {--recipe paper}, and ends at another recipe"),
            "leave it out.",
        )
    if asked.filter_length:
        raise InputError(
            Message("With one {--filter-length}, each row would have a guarantee of its own"),
            "leave it out, or use `estimate`.",
        )


def ideas_for(asked: Options) -> Iterator[tuple[Words, Options]]:
    """List each idea, with the options that use it and all before it. The last equal `asked`."""
    held_back = _not_for_the_paper(asked)
    shared = replace(asked, recipe="tuned", **held_back)
    yield PAPER, replace(shared, recipe="paper")
    # An aim at qubits may change the encoding, which is an idea of its own.
    one_hot, passes = replace(shared, encoding="one-hot"), list(_PASSES)
    for done, idea in enumerate([_UNITARY_DIRAC, *_PASSES.values()]):
        yield idea, replace(one_hot, without=frozenset(passes[done:]))
    if asked.recipe == "spectral":
        yield "Spectral recipe", replace(one_hot, recipe="spectral")
    if rest := asked.given(*held_back):
        shown = (Option(each.name, getattr(asked, each.name)) for each in rest)
        yield Message("With {options}", options=joined(" and ", shown)), asked
    elif asked.objective in ("volume", "qubits") and not (asked.encoding or asked.about_one_hot):
        yield "Compact encoding", asked


def _not_for_the_paper(asked: Options) -> dict[str, Any]:
    """Return the options that only the last row takes, each with its default."""
    held_back: dict[str, Any] = {"shallow": False, "max_qubits": None, "harmonic_gap": None}
    if asked.encoding == "compact":
        held_back["encoding"] = None
    try:
        replace(asked, recipe="paper", **held_back)
    except InputError:
        held_back["estimation"] = None
    return held_back
