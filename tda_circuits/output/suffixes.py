"""The formats that a file's name can promise, so that no file is written under another's name."""

from collections.abc import Collection
from pathlib import Path

from tda_circuits.errors import InputError
from tda_circuits.wording import Message, Words

# A suffix that promises no format, such as .txt, .dat or .out, is not listed.
_SUFFIXES = {
    "OpenQASM": ".qasm .qasm2 .qasm3",
    "QREF": ".qref",
    "Qiskit's QPY": ".qpy",
    "QIR": ".qir .ll .bc",
    "Stim": ".stim",
    "Quil": ".quil",
    "Q#": ".qs",
    "Quipper": ".quip .quipper",
    "cQASM": ".cq .cqasm",
    "the QC format": ".qc",
    "Python": ".py",
    "a notebook": ".ipynb",
    "a pickle": ".pkl .pickle",
    "a protocol buffer": ".pb .proto",
    "JSON": ".json",
    "JSON Lines": ".jsonl .ndjson",
    "YAML": ".yaml .yml",
    "TOML": ".toml",
    "XML": ".xml",
    "CSV": ".csv",
    "tab-separated values": ".tsv",
    "a workbook": ".xlsx .xls .ods",
    "Parquet": ".parquet",
    "Arrow": ".feather .arrow",
    "HDF5": ".h5 .hdf5",
    "NumPy's arrays": ".npy .npz",
    "MATLAB's arrays": ".mat",
    "a database": ".db .sqlite",
    "LaTeX": ".tex .tikz",
    "Markdown": ".md .markdown",
    "HTML": ".html .htm",
    "a Word document": ".docx .doc",
    "PDF": ".pdf",
    "a picture": ".png .svg .jpg .jpeg .gif .eps",
    "a compressed file": ".gz .bz2 .xz .zst .zip .tar .tgz",
}
_FORMATS = {suffix: name for name, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}


def check_suffix(path: Path, own: Collection[str], writes: str, cure: Words) -> None:
    """Refuse a path whose suffix promises a format that will not be written to it.

    Args:
        path: The file to write.
        own: The suffixes, in lower case and with their dot, that suit what is written.
        writes: Says what is written, as in "a sweep is written as CSV".
        cure: What to do instead.
    """
    suffix = path.suffix.lower()
    if suffix in _FORMATS and suffix not in own:
        cause = Message(
            "The suffix of {path} stands for {promised}, and {writes}",
            path=str(path),
            promised=_FORMATS[suffix],
            writes=writes,
        )
        raise InputError(cause, cure)
