"""Every kind of plot stays legible with long names and long numbers."""

import networkx as nx
import numpy as np
import pytest

from tda_circuits import Hardware, barcode, compile_betti, find_holes
from tda_circuits.output.lettering import short_names
from tests.figures import assert_is_legible

KARATE = nx.relabel_nodes(nx.karate_club_graph(), "Participant_number_{}".format)
POINTS = np.random.default_rng(1).random((40, 2))
MACHINE = Hardware(error_rate=1.2345e-4, cycle_time_us=0.12345)
RESULTS = {
    "holes": lambda: find_holes(KARATE, 1),
    "barcode": lambda: barcode(POINTS * 4e-4, format="points"),
    "frontier": lambda: compile_betti("cycle:4", 1).resources(MACHINE).physical,
    "simulation": lambda: compile_betti("cycle:4", 1, gap=3).simulate(seed=2**63 - 1),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", RESULTS)
def test_no_text_is_covered_or_cut_off(kind):
    assert_is_legible(RESULTS[kind]().plot())


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["Ann", 7, "Ann"], ["Ann", "7", "Ann"]),
        (["folder/long/a.csv", "folder/long/b.csv", "c"], ["…ng/a.csv", "…ng/b.csv", "c"]),
        (["abcdefghijkl"], ["abcd…ijkl"]),
        (
            ["aaaaa1aaaaa", "aaaaa2aaaaa", "bbbbbbbbbbb"],
            ["aaaa…aaaa (1)", "aaaa…aaaa (2)", "bbbb…bbbb (3)"],
        ),
    ],
)
def test_names_that_differ_are_shortened_differently(names, expected):
    assert short_names(names, 9) == expected
