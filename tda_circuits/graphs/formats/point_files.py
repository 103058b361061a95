"""XYZ and PDB structures, whose atoms are the points."""

import itertools
import re
from array import array
from collections.abc import Iterable

import numpy as np

from tda_circuits.errors import InputError
from tda_circuits.graphs.matrices import Numbers
from tda_circuits.graphs.request import Request
from tda_circuits.graphs.scanning import (
    at_line,
    numbered_lines,
    real_number,
    whole_number,
)

# A count, a remark, and then an element with three coordinates.
ATOMS = re.compile(r"\s*\d+[ \t]*\n.*\n[ \t]*([A-Za-z]{1,2}\d*|\d+)([ \t]+-?\d*\.\d\S*){3}")
_NO_BOX = "ignored the periodic box, so no distance is taken across its faces"


def read_xyz(text: str, request: Request) -> Numbers:
    """Read the coordinates of the atoms in an XYZ file's first frame."""
    lines = itertools.dropwhile(lambda row: not row[1].strip(), numbered_lines(text))
    (number, line), (_, remark) = next(lines), next(lines, (0, ""))
    if re.search(r"(?i)\b(lattice|cell|box)\b", remark):
        request.doubt(_NO_BOX)
    n = whole_number(line.split(), 0, number, "the number of atoms")
    request.limits.check_vertices(n)
    rest = ((at, line.split()) for at, line in lines if line.strip())
    atoms = [(number, words[1:4]) for number, words in itertools.islice(rest, n)]
    following = next(rest, None)
    if len(atoms) < n or (following and len(following[1]) > 1):
        raise InputError(
            f"the file does not hold the {n:,} atoms that it declares",
            "correct the count on its first line, or fetch the file again",
        )
    if following:
        request.doubt("read the first frame only")
    return points_of(atoms, 3)


def read_pdb(text: str, request: Request) -> Numbers:
    """Read the coordinates of the atoms in a PDB file's first model."""
    atoms: list[tuple[int, list[str]]] = []
    seen, others, has_ended = set(), 0, False
    for number, line in numbered_lines(text):
        # By convention, a box of side 1 means that the structure has none.
        if line.startswith("CRYST1") and line.split()[1:2] != ["1.000"] and not atoms:
            request.doubt(_NO_BOX)
        has_ended |= bool(atoms and re.match(r"END(MDL)?\b|MODEL\b", line))
        if has_ended and line.startswith(("ATOM", "HETATM")):
            request.doubt(f"read the first model only, and left out the atoms from line {number}")
            break
        # An atom that has alternate locations is taken at its first.
        atom = line[12:16] + line[21:27]
        if line.startswith(("ATOM", "HETATM")) and not (line[16:17].strip() and atom in seen):
            if len(line) < 54:
                raise at_line(
                    number, "the atom's record is cut short", "complete or remove the line"
                )
            seen.add(atom)
            atoms.append((number, [line[start : start + 8] for start in (30, 38, 46)]))
            others += line.startswith("HETATM")
    request.note(f"read {len(atoms):,} atoms as points, {others:,} of them from HETATM")
    return points_of(atoms, 3)


def points_of(rows: Iterable[tuple[int, list[str]]], least: int = 0) -> Numbers:
    """Parse the coordinates on each numbered line, which must have at least `least` of them."""
    values, lengths, lines = array("d"), array("i"), array("i")
    for number, words in rows:
        if len(words) < least:
            raise at_line(number, "a point needs three coordinates", "complete or remove the row")
        values.extend([real_number(word, number) for word in words])
        lengths.append(len(words))
        lines.append(number)
    return Numbers(np.asarray(values), np.asarray(lengths), lines)


READERS = {"pdb": read_pdb, "xyz": read_xyz}
