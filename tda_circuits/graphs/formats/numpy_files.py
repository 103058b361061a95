"""NumPy's .npy and .npz files."""

import io
import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from tda_circuits.graphs.formats.binary import checked, reading, table_shape
from tda_circuits.graphs.formats.parts import chosen_part
from tda_circuits.graphs.request import Request

if TYPE_CHECKING:
    from scipy.sparse import sparray

NPY = np.lib.format.MAGIC_PREFIX


def read_npy(content: bytes) -> NDArray:
    """Read an .npy file. Unlike `np.load`, this reserves no memory for a size that is false."""
    stream, layout = io.BytesIO(content), np.lib.format
    with reading(".npy file, which must hold numbers and no Python objects,"):
        is_first = layout.read_magic(stream) == (1, 0)
        read_header = layout.read_array_header_1_0 if is_first else layout.read_array_header_2_0
        shape, is_fortran, dtype = read_header(stream)
        array = np.frombuffer(content, dtype, math.prod(shape), stream.tell())
        return array.reshape(shape, order="F" if is_fortran else "C")


def read_npz(files: dict[str, bytes], request: Request) -> "NDArray | sparray":
    """Read the chosen array of an .npz file.

    Four arrays such as adj_data, adj_indices, adj_indptr and adj_shape count as one sparse matrix.
    """
    from scipy.sparse import csr_array

    objects = [name for name in files if b"'|O'" in files[name][:40]]  # refused only if chosen
    arrays: dict[str, Any] = {name: read_npy(files[name]) for name in files if name not in objects}
    for stem in [name.removesuffix("indptr") for name in arrays if name.endswith("indptr")]:
        *entries, shape = (arrays.pop(stem + key) for key in ("data", "indices", "indptr", "shape"))
        arrays[stem.strip("._")] = checked(csr_array(tuple(entries), shape=tuple(shape)))
    shapes = {name: table_shape(array.shape) for name, array in arrays.items()}
    name = chosen_part(shapes | dict.fromkeys(objects), "array", request)
    return arrays[name] if name in arrays else read_npy(files[name])
