"""Telling a text file's format from its content, or else from its extension."""

import re

from tda_circuits.errors import InputError
from tda_circuits.graphs.formats import point_files
from tda_circuits.graphs.formats.boundary_files import refuse_phat_and_rivet
from tda_circuits.graphs.formats.graph6 import looks_like_graph6
from tda_circuits.graphs.formats.matrix_market import BANNER
from tda_circuits.graphs.formats.neighbour_lists import looks_like_metis
from tda_circuits.graphs.formats.networkx_text import looks_like_multiline
from tda_circuits.wording import Message, Words

_HEAD = 1 << 18
_EXTENSIONS = {
    **{f".{name}": name for name in ("edges", "adjlist", "dimacs", "graphml", "gml", "mtx")},
    **{f".{name}": name for name in ("off", "sif", "metis", "pdb")},
    **dict.fromkeys((".clq", ".col"), "dimacs"),
    **dict.fromkeys((".g6", ".s6"), "graph6"),
    ".edgelist": "edges",
    ".multiline_adjlist": "multiline-adjlist",
    ".paj": "pajek",
    ".lower_distance_matrix": "lower-distance",
    ".upper_distance_matrix": "upper-distance",
    ".distance_matrix": "distances",
}
# Each is matched against the text without its blank lines and its comments.
_OPENINGS = {
    "graphml": r"(?s)(<.*?)?<(\w+:)?(graphml|gexf)\b",
    "pajek": r"(?i)(.*\n){0,3}?\*\s*(vertices\s+\d|network\b)",
    "flagser": r"dim 0:?\n.*\ndim 1",
    "pdb": r"(?!data_)([A-Z].*\n)*?(ATOM  |HETATM).{24}( *-?\d+\.\d{3}){3}",
    "obj": r"((mtllib|usemtl|[ogs]|v[nt])\b.*\n)*(v(\s+\S*\d){3,}\n(v[nt]\s.*\n)*){2}",
    "json": r'\{\s*"|\[\s*[\[{]',
    "gml": r"(\w+\s+(\"[^\"]*\"|\S+)\s+){0,9}?graph\s*\[",
    "dimacs": r"(c.*\n)*+p\s+[A-Za-z]+\s+\d+\s+\d+",
    "off": r"(ST)?C?N?4?n?OFF(\s*\d+|\s*\n|\s+#)",
    "ply": r"ply\n((comment|obj_info)\b.*\n)*format ",
    "stl": r"(?i)solid\b.*\n(color .*\n)?facet\s",
}
_OF_MESHES = (None, "points", "mesh", "complex")
_DOT = r"(//.*\n|/\*(?s:.*?)\*/\s*)*+(strict\s+)?(di)?graph\b[^\n{]*\s*\{"
_EXPORT = "export it as GraphML, as Gephi can"
# These openings could also be names in a table, so --format overrules them.
_LIKELY: dict[str, tuple[str, Words]] = {
    r"<(\?xml|!DOCTYPE|html)": ("XML or HTML, but not GraphML", "save the graph as GraphML"),
    r"\{": (
        "JSON, but is not valid",
        Message("save the graph as node-link JSON, or give {--format complex} for simplices"),
    ),
}
_UNREADABLE: dict[str, tuple[str, Words]] = {
    _DOT: ("Graphviz DOT", "convert it with gv2gml"),
    r"VERSION [.\d]+\nFIELDS ": ("a PCD point cloud", "save it as PLY, as Open3D can"),
    r"data_\S*\n(.*\n)*?_\w": ("a CIF structure", "convert it to PDB, as gemmi can"),
    r"(.*\n){0,3}.* V[23]000\n|@<TRIPOS>": (
        "a molecule in MOL or MOL2 format",
        "convert it to XYZ with Open Babel",
    ),
    r"(?i)@relation\s": ("ARFF", "save the rows below @data as CSV"),
    r"(?i)dl(\n|[\s,]+n[rcm]?\s*=)": ("a UCINET DL file", _EXPORT),
    r"(?i)nodedef>": ("a GDF file", _EXPORT),
    r"(?i)\*node (data|properties)": ("a VNA file", _EXPORT),
    r"\(tlp ": ("a Tulip file", _EXPORT),
    r"LEDA\.GRAPH": ("a LEDA graph", "convert it to GraphML, as networkx can"),
    r"(>>digraph6<<)?&[?-~]+\n": ("digraph6", "convert it to graph6 with nauty's underlyingg"),
    r"<NUMBER OF ": (
        "a TNTP network",
        Message("keep only the rows of links, and give {--columns 1,2}"),
    ),
    r"([A-Z_]+ *:.*\n)+[A-Z_]+_SECTION": ("a TSPLIB file", "save its points or its matrix as CSV"),
    r"version https://git-lfs": ("a Git LFS pointer", "fetch the data with git lfs pull"),
}
_FACETS = re.compile(r"FACETS\n|_application|\w+\s*:?=\s*[\w(]*[\[{]\s*[\[{(]")
_LGL_HEADING = re.compile(r"(?m)^# (\S+)\n(?=[^\s#]+( [-+.\de]+)?$)")
_LGL_ROW = re.compile(r"(# )?\S+|\S+ [-+.\de]+")
_OCTAVE = re.compile(r"(?m)^# name: .*\n# type: (?:bool |float )?(.*)")
_TGF = re.compile(r"(\d+( .*)?\n)+#\n\d+ \d+")


def detect(text: str, extension: str, told: str | None) -> str | None:
    """Name the format of a text, or return None for a table, whose kind only its cells can tell.

    A format that is recognised but cannot be read is refused, with a way to convert it. If the
    caller gave a format, as `told`, only signs that are sure to contradict it are looked for.
    """
    head, is_told = text[:_HEAD], told is not None
    if BANNER.search(head):
        return "mtx"
    if told in (None, "points") and point_files.ATOMS.match(head):
        return "xyz"
    if (types := _OCTAVE.findall(head)) and (types != ["matrix"] or text.count("# name: ") > 1):
        raise InputError(
            "this Octave file is not one plain matrix", "save it in Octave with the option -v7"
        )
    lines = (line.strip() for line in head.split("\n"))
    opening = "".join(f"{line}\n" for line in lines if line and line[0] not in "#%")
    for name, pattern in _OPENINGS.items():
        if re.match(pattern, opening) and not (name == "obj" and told not in _OF_MESHES):
            return name
    if told == "mesh" and extension[1:] in ("obj", "off", "ply", "stl"):
        return extension[1:]
    if told in (None, "complex", "adjlist"):
        refuse_phat_and_rivet(text, opening)
    if told in (None, "adjlist") and looks_like_multiline(opening):
        return "multiline-adjlist"
    for pattern, (kind, cure) in (_UNREADABLE if is_told else _UNREADABLE | _LIKELY).items():
        if re.match(pattern, opening):
            raise InputError(f"this looks like {kind}, which is not read", cure)
    if not is_told and _FACETS.match(opening):
        raise InputError("this looks like a list of facets", Message("give {--format complex}"))
    if extension == ".lgl" or (not is_told and _looks_like_lgl(head)):
        raise InputError("this looks like an LGL file, which is not read", "convert it with igraph")
    if extension == ".tgf" and _TGF.match(head):
        raise InputError("this looks like TGF, which is not read", "save it as GraphML, as yEd can")
    if not is_told and looks_like_graph6(text):
        return "graph6"
    may_be_metis = told == "adjlist" or not (is_told or extension in _EXTENSIONS)
    if may_be_metis and looks_like_metis(text, extension):
        return "metis"
    return told or _EXTENSIONS.get(extension)


def _looks_like_lgl(head: str) -> bool:
    """Tell whether this is LGL, in which "# NAME" heads the rows of that vertex's neighbours."""
    lines = head.strip().split("\n")[:-1]
    if not head.startswith("# ") or not all(map(_LGL_ROW.fullmatch, filter(None, lines))):
        return False
    headings = {match[1] for match in _LGL_HEADING.finditer(head)}
    return len(headings) > 1 and any(line.partition(" ")[0] in headings for line in lines)
