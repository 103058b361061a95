"""Meshes of known shapes, as meshio writes them and as other programs do."""

import itertools
import struct
import subprocess
import sys

import meshio
import numpy as np
import pytest

from tda_circuits import InputError, LimitError, Limits, betti_number, compile_betti
from tda_circuits.graphs import load_graph
from tests.refusals import refused

pytestmark = pytest.mark.filterwarnings("ignore:left out")

CUBE = [[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)]
SQUARES = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]


def torus(m, n):
    """Its points and its quadrilaterals."""
    a, b = np.indices((m, n)).reshape(2, -1)
    turn, radius = 2 * np.pi * a / m, 3 + np.cos(2 * np.pi * b / n)
    points = np.column_stack(
        [radius * np.cos(turn), radius * np.sin(turn), np.sin(2 * np.pi * b / n)]
    )
    steps = (0, 0), (1, 0), (1, 1), (0, 1)
    return points, np.column_stack([(a + i) % m * n + (b + j) % n for i, j in steps])


def triangles(quads):
    return np.vstack([quads[:, :3], quads[:, [0, 2, 3]]]).astype(np.int32)


def holes(graph):
    return [betti_number(graph, dim) for dim in range(4)]


def written(path, points, cells, **options):
    meshio.write_points_cells(path, np.asarray(points, dtype=float), cells, **options)
    return load_graph(path, format="mesh")


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((f"a.{kind}", {}) for kind in ("off", "obj")),
        *((f"a.{kind}", {"binary": binary}) for kind in ("ply", "stl") for binary in (False, True)),
        ("a.mesh", {}),
        *(slow(f"a.{kind}", {}) for kind in ("vtk", "vtu", "inp", "meshb")),
        slow("a.msh", {"file_format": "gmsh22", "binary": False}),
        slow("a.msh", {"file_format": "gmsh"}),
    ],
    ids=str,
)
def test_a_torus_in_each_format(tmp_path, name, options):
    points, quads = torus(5, 4)
    graph = written(tmp_path / name, points, [("triangle", triangles(quads))], **options)
    assert (graph.n_vertices, holes(graph)) == (20, [1, 2, 1, 0])
    if name[2:] in ("off", "obj", "ply", "stl"):
        (bare := tmp_path / "bare").write_bytes((tmp_path / name).read_bytes())
        assert load_graph(bare, format="mesh").labels == graph.labels
        assert load_graph(bare, threshold=0.1).n_vertices == 20
        with refused(InputError, "--format mesh for its faces, or --threshold"):
            load_graph(bare)


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(s, marks=pytest.mark.long) for s in range(3, 60))]
)
def test_a_random_surface_of_mixed_polygons(tmp_path, seed):
    rng = np.random.default_rng(seed)
    points, quads = torus(*rng.integers(3, 6, 2))
    # Each quadrilateral that is taken out, after the first, adds a loop.
    gone = int(rng.integers(3))
    is_kept = np.ones(len(quads), dtype=bool)
    is_kept[[0, quads[0, 2]][:gone]] = False
    is_cut = rng.random(len(quads)) < 0.3
    cells = [
        ("quad", quads[is_kept & ~is_cut].astype(np.int32)),
        ("triangle", triangles(quads[is_kept & is_cut])),
    ]
    cells = [each for each in cells if len(each[1])]
    for name, options in (("a.obj", {}), ("a.ply", {"binary": True}), ("b.ply", {"binary": False})):
        graph = written(tmp_path / name, points, cells, **options)
        assert holes(graph) == [1, 2 + max(gone - 1, 0), int(not gone), 0]


def block_of_cubes(cubes):
    corners = [
        (0, 0, 0),
        (1, 0, 0),
        (1, 1, 0),
        (0, 1, 0),
        (0, 0, 1),
        (1, 0, 1),
        (1, 1, 1),
        (0, 1, 1),
    ]
    points = np.indices((4, 4, 4)).reshape(3, -1).T
    shuffled = np.random.default_rng(0).permutation(64)
    cells = shuffled[(np.array(cubes)[:, None] + corners) @ [16, 4, 1]]
    return points[np.argsort(shuffled)], cells


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("hexahedron", "a.vtk"),
        slow("wedge", "a.vtu"),
        slow("pyramid", "a.vtu"),
        slow("tetra10", "a.vtu"),
    ],
)
def test_a_block_with_a_hollow_in_it(tmp_path, kind, name):
    points, cells = block_of_cubes(
        [c for c in itertools.product(range(3), repeat=3) if c != (1, 1, 1)]
    )
    if kind == "wedge":
        cells = cells[:, [[0, 1, 2, 4, 5, 6], [0, 2, 3, 4, 6, 7]]].reshape(-1, 6)
    elif kind == "pyramid":
        sides = cells[
            :, [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
        ]
        apexes = np.repeat(64 + np.arange(len(cells)), 6)
        points = np.vstack([points, points[cells].mean(axis=1)])
        cells = np.column_stack([sides.reshape(-1, 4), apexes])
    elif kind == "tetra10":
        cells = cells[
            :, [[0, a, b, 6] for a, b in itertools.pairwise((1, 2, 3, 7, 4, 5, 1))]
        ].reshape(-1, 4)
        points, cells = (
            np.vstack([points, [9, 9, 9]]),
            np.hstack([cells, np.full((len(cells), 6), 64)]),
        )
    assert holes(written(tmp_path / name, points, [(kind, cells)])) == [1, 0, 1, 0]


def rows(table, start=""):
    return " / ".join(start + " ".join(map(str, row)) for row in table)


OFF_BODY = f"{rows(CUBE)} / {rows(SQUARES, '4 ')}"
PLY_HEAD = "element vertex 8\n" + "".join(f"property float {axis}\n" for axis in "xyz")
BIG_ENDIAN = (
    f"ply\r\ncomment made by hand\r\nformat binary_big_endian 1.0\r\n{PLY_HEAD}element face 6\n"
    "property uchar flags\nproperty list ushort uint vertex_index\nelement camera 1\n"
    "property double zoom\nend_header\r\n"
).encode() + b"".join(
    [
        *(struct.pack(">3f", *p) for p in CUBE),
        *(struct.pack(">BH4I", 7, 4, *s) for s in SQUARES),
        bytes(8),
    ]
)
BINARY_OFF = b"OFF BINARY\n" + b"".join(
    [struct.pack(">3i", 8, 6, 0), *(struct.pack(">3f", *p) for p in CUBE)]
    + [struct.pack(">6i", 4, *s, 0) for s in SQUARES]
)


@pytest.mark.parametrize(
    "content",
    [
        f"OFF8 6 0 / {OFF_BODY}",
        f"8 6 12 / {OFF_BODY}",
        f"OFF / 8 6 0 / {rows([*p, 255, 0, 0] for p in CUBE)} / "
        + rows(([*s, 0.5, 1, 1] for s in SQUARES), "4 "),
        f"{rows(CUBE, 'v ')} / {rows(np.array(SQUARES) - 8, 'f ')}",
        f"{rows(CUBE, 'v ')} / "
        + rows(([f"{v + 1}/1/1" for v in s] for s in SQUARES * 2), "f \\\n"),
        f"ply / format ascii 1.0 / {PLY_HEAD}element face 6 / "
        f"property list uint8 int32 vertex_indices / end_header / {OFF_BODY}",
        BIG_ENDIAN,
        BINARY_OFF,
    ],
    ids=lambda content: str(content[:12]),
)
def test_a_cube_of_squares_is_a_sphere(read, content):
    assert holes(read(content, "cube.off", format="mesh")) == [1, 0, 1, 0]
    assert read(content, "cube.off", threshold=1.1).n_edges == 12


@pytest.mark.parametrize(
    ("faces", "betti"),
    [
        ("f 1 2 3 4 / l 1 3", [1, 1, 0, 0]),
        ("f 1 2 3 4 / f 1 5 3 6", [1, 1, 0, 0]),
        ("f 1 2 3 1 4 5", [1, 1, 0, 0]),
        ("f 1 2 3 3 / f 4 4 5", [2, 0, 0, 0]),
    ],
)
def test_a_polygon_is_a_disc_whatever_it_touches(read, faces, betti):
    assert holes(read(f"{rows(CUBE, 'v ')} / {faces}", format="mesh")) == betti


def test_colours_that_the_header_does_not_announce_are_no_coordinates(read):
    points = ([x + 0.5, y, z, 200 * x, 0, 9, 255] for x, y, z in CUBE)
    assert read(f"OFF / 8 0 0 / {rows(points)}", threshold=1.1).n_edges == 12


def test_an_octahedron_compiles_on_its_own_six_vertices(tmp_path):
    points = np.vstack([np.eye(3), -np.eye(3)])  # with a -0, which is the same corner as 0
    faces = np.array(list(itertools.product((0, 3), (1, 4), (2, 5))))
    written(tmp_path / "a.stl", points, [("triangle", faces)], binary=True)
    (tmp_path / "a.stl").write_bytes(b"solid" + (tmp_path / "a.stl").read_bytes()[5:])
    report = compile_betti(tmp_path / "a.stl", 2, format="mesh").resources()
    assert (report.vertices, report.betti) == (6, 1)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (f"OFF / 8 1 0 / {rows(CUBE)} / 3 1 2 8", {}, "line 11: .*vertex 8.*number them from 0"),
        (f"OFF / 8 1 0 / {rows(CUBE)} / 4 1 2 3", {}, "line 11: the face has 3 of its 4"),
        (f"OFF / 8 5 0 / {OFF_BODY}", {}, "line 16: the header declares 5 faces"),
        (f"OFF / 8 0 0 / {rows(CUBE)}", {}, "no faces; give --threshold"),
        (f"OFF / 8 6 0 / {OFF_BODY}", {"format": "complex"}, "polygons or simplices"),
        (f"OFF / 8 6 0 / {OFF_BODY}", {"threshold": 1}, "leave it out, or leave out --format"),
        (f"{rows(CUBE, 'v ')} / f 1 2 9", {}, "line 9: the face names the vertex 9"),
        (f"{rows(CUBE, 'v ')} / f 0 1 2", {}, "line 9: '0' names no vertex"),
        ("solid / facet normal 0 0 1 / outer loop / vertex 0 0 0", {}, "cut short"),
        (BIG_ENDIAN[:-30], {}, "before the 6 items of 'face' do"),
        (BINARY_OFF[:-9], {}, "cut short"),
        slow("0 1 2 / 1 2 3", {}, "give --format complex for a list of faces"),
        slow("MeshVersionFormatted 1 / Dimension 3 / Vertices / 9 / 0 0", {}, "meshio cannot read"),
    ],
    ids=lambda value: str(value)[-14:],
)
def test_a_faulty_mesh_is_refused(read, content, options, message):
    with refused(InputError, message):
        read(content, **{"format": "mesh", **options})


@pytest.mark.slow
def test_a_mesh_that_makes_meshio_loop_is_stopped(read, tmp_path):
    (tmp_path / "a.ele").write_text("")
    with refused(LimitError, "--max-seconds"):
        read("1 3 0 0 / 0 0 0 0", "a.node", format="mesh", limits=Limits(seconds=1))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_false_counts_are_refused_under_a_cap_on_memory(tmp_path):
    many = 10**12
    contents = {
        "a.off": f"OFF\n3 {many} 0\n0 0 0\n0 0 1\n0 1 0\n3 0 1 2\n".encode(),
        "b.off": b"OFF BINARY\n" + struct.pack(">3I", 0, 2**32 - 1, 0) + bytes(64),
        "a.ply": BIG_ENDIAN.replace(b"face 6", b"face %d" % many),
        "b.ply": BIG_ENDIAN.replace(b"vertex 8", b"vertex %d" % many),
        "c.ply": BIG_ENDIAN.replace(b"list ushort", b"list uint"),
        "a.stl": bytes(80) + b"\xff" * 4 + bytes(50),
        "a.obj": b"v 0 0 0\nv 0 0 1\nf 1 2 99999999999\n",
        "a.mesh": b"MeshVersionFormatted 1\nDimension 3\nVertices\n%d\n0 0 0 0\n" % many,
        "a.txt": b"[" * 10**6,
        "b.txt": b" ".join(b"%d" % vertex for vertex in range(10**5)),
        "a.json": b'{"facets":' * 10**5,
        "a-nverts.txt": b"%d\n" % many,
        "a-simplices.txt": b"1\n",
    }
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    code = (
        "import resource, sys\n"
        "from tda_circuits import InputError\n"
        "from tda_circuits.graphs import load_graph\n"
        "resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))\n"
        "for name in sys.argv[1:]:\n"
        "    try: load_graph(name, format='complex' if name[-3:] in 'txt json' else 'mesh')\n"
        "    except InputError as error: print('memory ran out' not in str(error))\n"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, *contents], cwd=tmp_path, capture_output=True
    )
    assert done.stdout.split() == [b"True"] * len(contents), done.stderr
