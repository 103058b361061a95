"""Zip archives, which may be workbooks or .npz files."""

import io
import re
import zipfile

from tda_circuits.graphs.formats.binary import checked, reading
from tda_circuits.graphs.formats.numpy_files import read_npz
from tda_circuits.graphs.formats.parts import chosen_part
from tda_circuits.graphs.formats.simplex_pair import pair_names, read_pair
from tda_circuits.graphs.formats.workbook import read_workbook
from tda_circuits.graphs.request import Request

ZIP = b"PK\x03\x04"
_HIDDEN_FILE = re.compile(r"__MACOSX/.*|(.*/)?(\..*)?")


def read_zip(content: bytes, request: Request) -> object:
    """Open a zip archive, and return the data in it.

    Returns:
        A `Table` for a workbook, an array or a sparse matrix for an .npz file, a `Complex` for a
        pair of files of simplices, and otherwise the name and the content of the chosen file.
    """
    with reading("zip archive or workbook"), zipfile.ZipFile(io.BytesIO(content)) as archive:
        request.limits.check_bytes(sum(entry.file_size for entry in archive.infolist()))
        names = [name for name in archive.namelist() if not _HIDDEN_FILE.fullmatch(name)]
        if "[Content_Types].xml" in names:
            return read_workbook(content, request)
        if {"format.npy", "shape.npy", "data.npy"} <= set(names):
            from scipy.sparse import load_npz

            return checked(load_npz(io.BytesIO(content)))
        if all(name.endswith(".npy") for name in names):
            return read_npz({name[:-4]: archive.read(name) for name in names}, request)
        pairs = {pair for pair in map(pair_names, names) if pair and {*pair[:2]} <= {*names}}
        if len(pairs) == 1 and request.format in (None, "complex") and request.part is None:
            return read_pair(
                pairs.pop(), lambda n: archive.read(n) if n in names else None, request
            )
        openings = {name: archive.open(name).readline(1000) for name in names}
        name = chosen_part(openings, "file", request)
        return name, archive.read(name)
