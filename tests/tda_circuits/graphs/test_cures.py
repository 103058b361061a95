"""A refusal never asks for a flag that is already given."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from tda_circuits import InputError
from tda_circuits.graphs import as_graph
from tda_circuits.graphs.options import flag_of
from tda_circuits.wording import as_flag, spelled

TEXTS = [
    "a,b / b,c / ---,--- / c,d",
    "1,2 / 2,3 / NA,4 / 4,5",
    "0.5,1.5 / 2.5,3.5 / 4.5,0.25",
    "x,y / 0.5,1.5 / 2.5,oops / 4.5,0.25",
    "x,oops / y,z / 0.5,1.5 / 2.5,3.5",
    "(0, 1) / (1, 2) / (2, 3)",
    "a: b c / b: a / c: a",
    "5 / 0 1 / 1 2 / 2 3",
    "n / 5 / 0 1 / 1 2",
    "0 1 2 / 1 2 / 2 3 4 5 / 3 4",
    "0 1 2 / 1 2 3 / 2 3 4 / 0 2 4",
    "0 1 / 1 0",
    "0 1 0 / 1 0 1",
    "0 2 3 / 2 0 4 / 3 4 0",
    "0 0.5 0.3 / 0.5 0 0.4 / 0.3 0.4 0",
    "1 0.5 -0.3 / 0.5 1 0.4 / -0.3 0.4 1",
    "0 / 1 0 / 2 3 0",
    "1 / 2 3 / 4 5 6",
    "1 1 1 / 1 1 / 1",
    "1 2 3 4 5 6",
    "1.5 2 3 4 5 6 / 2.5 3 4 5 6 7",
    ",a,b / c,1,0 / d,0,1",
    ",a,b,c / d,1,0.5,1 / e,0,1,2",
    "userId,movieId,rating / 1,1,5 / 1,2,3 / 2,1,4",
    "source,target,weight / a,b,1 / b,c,0 / a,c,2",
    "source,target,p,q / a,b,1,2 / b,c,2,3",
    "0,1,0.5 / 1,2,0.7 / 2,3,0.9",
    "#a,b / b,c / #a,c",
    "# only / # comments",
    "a,b / --,-- / b,c / c,a",
    "p,q / a,b / b,c / c,a",
    "0 1 2 0.5 / 1 2 x / 2 3 1.5",
    "0 1 2.5 3 / 1 2 3 4",
    "[[0, 1, 2], [2, 3]]",
    '{"facets": [[0, 1, 2]], "x": 1}',
    '{"a": 1}',
    "OFF / 3 1 0 / 0 0 0 / 1 0 0 / 0 1 0 / 3 0 1 2",
    "OFF / 3 0 0 / 0 0 0 / 1 0 0 / 0 1 0",
    "p edge 3 4 / e 1 2 / e 2 3",
]
OBJECTS = [
    np.array([[0.5, 1.5], [2.5, 3.5], [4.5, 0.25]]),
    np.array([[0, 1], [1, np.nan], [2, 3]]),
    np.arange(1.0, 7),
    np.ones((2, 3)),
    pd.DataFrame({"source": [1, 2, 3, "NA"], "target": [2, 3, 4, 5]}),
    pd.DataFrame({"source": ["(a", "b"], "target": ["b", "c"]}),
    sparse.csr_array(np.ones((2, 3))),
    sparse.csr_array(np.array([[0, 0.5], [0.5, 0]])),
    {0: [1, 2], 1: [2]},
]
FORMATS = [None, "edges", "sparse", "points", "adjacency", "biadjacency", "distances"]
FORMATS += ["lower-distance", "upper-distance", "adjlist", "complex", "dimacs"]
SWITCHES = ("header", "comments", "transpose", "two_mode", "filtration")
OTHERS = [{}, {"strengths": True}, *({name: on} for name in SWITCHES for on in (True, False))]
# Advice to change a flag, or to do without it, names it rightly.
CHANGING = re.compile(r"(leave out|raise|lower) --\S+( and --\S+)?")


def flags_asked_again(load, options):
    try:
        load(**options)
    except InputError as error:
        cure = CHANGING.sub("", spelled(error.cure or "", as_flag))
        given = (" ".join(flag_of(*option)) for option in options.items())
        flags = (flag.removesuffix(" 1") for flag in given if flag)
        return [(flag, error.message) for flag in flags if re.search(rf"{flag}(?![\w-])", cure)]
    return []


@pytest.mark.parametrize(
    "others",
    [
        pytest.param(OTHERS[:1], marks=pytest.mark.slow),
        pytest.param(OTHERS[1:], marks=pytest.mark.long),
    ],
)
def test_no_cure_is_a_flag_that_was_given(read, others):
    loads = [lambda text=text, **options: read(text, **options) for text in TEXTS]
    loads += [lambda data=data, **options: as_graph(data, **options) for data in OBJECTS]
    again = set()
    for load, kind, near, other in itertools.product(loads, FORMATS, (None, 1), others):
        again.update(flags_asked_again(load, {"format": kind, "threshold": near, **other}))
    assert not again, "\n".join(map(str, sorted(again)))
