"""The stages' examples, under Qualtran's own checks and in its diagrams."""

import attrs
import pytest
from qualtran import BloqExample, testing
from qualtran.drawing import GraphvizCallGraph, ModPlus, PrettyGraphDrawer, get_musical_score_data
from qualtran.testing import BloqCheckException, BloqCheckResult

import bloqs
from bloqs import stages
from bloqs.core import leaves

SMALL, SYMBOLIC = (
    [example for example in stages.EXAMPLES if example.name.endswith(kind)]
    for kind in ("_small", "_symbolic")
)
CHECKS = {
    "make": testing.assert_bloq_example_make,
    "decompose": testing.assert_bloq_example_decompose,
    "counts": testing.assert_equivalent_bloq_example_counts,
    "serialise": testing.assert_bloq_example_serializes,
    "types": testing.assert_bloq_example_qtyping,
}


def outcomes(example):
    """Each check's result. Qualtran's own test runner would take a failure for an expected one."""
    found = {}
    for name, check in CHECKS.items():
        try:
            check(example)
            found[name] = BloqCheckResult.PASS
        except BloqCheckException as error:
            found[name] = error.check_result
    return found


def each_of(examples):
    return pytest.mark.parametrize("example", examples, ids=lambda example: example.name)


def test_each_class_of_the_seven_stages_has_a_small_and_a_symbolic_example():
    classes = {getattr(stages, name) for name in stages.__all__ if name != "EXAMPLES"}
    assert {each.bloq_cls for each in SMALL} == {each.bloq_cls for each in SYMBOLIC} == classes
    assert len(SMALL) + len(SYMBOLIC) == len(stages.EXAMPLES)
    assert all(example.make().is_symbolic() for example in SYMBOLIC)


@each_of(SMALL)
def test_a_small_example_passes_all_five_checks(example):
    assert outcomes(example) == dict.fromkeys(CHECKS, BloqCheckResult.PASS)


@each_of(SYMBOLIC)
def test_a_symbolic_example_lacks_only_a_decomposition(example):
    """Qualtran checks counts and types against the decomposition. test_symbolic.py stands in."""
    assert outcomes(example) == {
        "make": BloqCheckResult.PASS,
        "decompose": BloqCheckResult.NA,
        "counts": BloqCheckResult.UNVERIFIED,
        "serialise": BloqCheckResult.PASS,
        "types": BloqCheckResult.NA,
    }


@attrs.frozen
class Boastful(bloqs.UnaryDicke):
    def build_call_graph(self, ssa):
        return {leaves.CCX: 1}


def test_a_stage_that_claims_too_low_a_cost_fails():
    example = BloqExample(lambda: Boastful(4, 2), "boastful", Boastful)
    assert outcomes(example)["counts"] == BloqCheckResult.FAIL


@each_of(stages.EXAMPLES)
def test_qualtrans_diagrams_show_the_label_with_its_parameters(example):
    bloq = example.make()
    assert str(bloq).startswith(f"{example.bloq_cls.__name__}(")
    assert str(bloq) in PrettyGraphDrawer(bloq).get_graph().to_string()
    assert str(bloq) in GraphvizCallGraph.from_bloq(bloq, max_depth=2).get_graph().to_string()
    titles = [line.symb for line in get_musical_score_data(bloq).soqs] + [bloq.wire_symbol(None)]
    assert str(bloq) in [getattr(symbol, "text", None) for symbol in titles]


def test_labels_and_wire_symbols():
    dicke, test = bloqs.UnaryDicke(5, 2, waste=0.1), bloqs.EdgeCountTest([[0, 1], [1, 0]], 2)
    assert str(dicke) == "UnaryDicke(n=5, k=2, waste=0.1)"
    assert str(test.adjoint()) == "EdgeCountTest(n=2, edges=1, k=2)†"
    assert dicke.wire_symbol(dicke.signature.get_left("simplex"), (3,)).text == "2 of 5[3]"
    assert test.wire_symbol(test.signature.get_left("flag")) == ModPlus()
    assert (dicke.plain_name, test.adjoint().plain_name) == ("UnaryDicke", "EdgeCountTest†")
