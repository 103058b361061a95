"""An error holds its cause and its cures as data."""

import pickle

import pytest

from tda_circuits.errors import InputError, LimitError, knowing
from tda_circuits.graphs import Limits, load_graph
from tda_circuits.wording import Message, Option

TOO_MANY = LimitError("9 edges are too many", Message("raise {--max-edges}"))


def test_each_front_end_has_its_own_wording():
    assert TOO_MANY.message == "9 edges are too many; raise --max-edges"
    assert str(TOO_MANY) == "9 edges are too many; raise `Limits.edges`"
    assert TOO_MANY.options == [Option("max_edges")]
    assert isinstance(TOO_MANY, InputError) and isinstance(TOO_MANY, ValueError)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (InputError("it is empty"), "it is empty"),
        (InputError("it is empty", "fill it"), "it is empty; fill it"),
        (InputError("It is empty.", "Fill it."), "It is empty. Fill it."),
        (InputError("it is empty", "fill it").with_cure("wait"), "it is empty; fill it, or wait"),
        (InputError("it is empty").changed(remark="Sorry."), "it is empty. Sorry."),
        (InputError("It is empty.").changed(remark="Sorry."), "It is empty. Sorry."),
    ],
)
def test_how_the_parts_are_joined(error, words):
    assert str(error) == error.message == words
    assert error.args == (words,)


def test_a_changed_error_is_a_copy_of_the_same_class():
    longer = TOO_MANY.with_cure(Message("lower {--dim}"))
    assert type(longer) is LimitError
    assert longer.options == [Option("max_edges"), Option("dim")]
    assert TOO_MANY.options == [Option("max_edges")]


def test_known_facts_gather_on_the_one_error():
    with pytest.raises(InputError) as caught, knowing(vertices=4), knowing(edges=9):
        raise InputError("it is empty")
    assert caught.value.known == {"vertices": 4, "edges": 9}
    assert InputError("it is empty").known == {}


def assert_survives_pickling(error):
    again = pickle.loads(pickle.dumps(error))
    assert type(again) is type(error)
    assert (str(again), again.message, again.args) == (str(error), error.message, error.args)
    assert (again.words, again.options, again.known) == (error.words, error.options, error.known)


def test_an_error_survives_pickling():
    assert_survives_pickling(TOO_MANY)
    changed = TOO_MANY.with_cure(Message("lower {--dim}"))
    assert_survives_pickling(changed.changed(remark="Sorry.", known={"vertices": 4}))


def test_a_readers_error_keeps_its_class_and_its_options_and_survives_pickling(tmp_path):
    (path := tmp_path / "a\tb.csv").write_text("1,2\n2,3\n")
    with pytest.raises(LimitError, match=r"a\\tb\.csv: 2 or more edges") as caught:
        load_graph(path, limits=Limits(edges=1))
    assert caught.value.options == [Option("max_edges")]
    assert_survives_pickling(caught.value)
