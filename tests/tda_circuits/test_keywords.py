"""Public functions spell out their keywords, and answer a mistyped one with the nearest."""

import dataclasses
import inspect
import typing
from dataclasses import dataclass, field

import pytest

import tda_circuits
from tda_circuits.graphs import as_graph, load_graph
from tda_circuits.graphs.options import Reading
from tda_circuits.keywords import gathered, public


@dataclass(frozen=True)
class Brewing:
    minutes: int = field(default=3, metadata={"help": "How long the leaves stay in."})
    milk: bool = field(default=False, metadata={"help": "Whether to add milk."})
    pot: str = "brown"


@public(Brewing)
def brew(pot, *, minutes=3):
    """Make tea."""
    return gathered(Brewing, locals())


def test_only_the_fields_with_help_are_gathered():
    assert brew("blue", minutes=5) == Brewing(minutes=5, milk=False, pot="brown")


def test_the_help_describes_the_options_that_the_function_takes():
    assert brew.__doc__ == "Make tea.\n\nOptions:\n    minutes: How long the leaves stay in."
    assert str(inspect.signature(brew)) == "(pot, *, minutes=3)"


def test_an_unknown_keyword_is_named_with_the_nearest_or_with_all():
    with pytest.raises(TypeError, match=r"^brew\(\) .* 'minuets'; did you mean 'minutes'\?$"):
        brew("blue", minuets=5)
    with pytest.raises(TypeError, match=r"'sugar'; it takes pot, minutes$"):
        brew("blue", sugar=1)


def test_a_constructor_is_named_by_its_class():
    class Kettle:
        @public()
        def __init__(self, litres=1):
            self.litres = litres

    assert Kettle(litres=2).litres == 2
    with pytest.raises(TypeError, match=r"Kettle\(\) .* 'sugar'; it takes litres$"):
        Kettle(sugar=1)


@pytest.mark.parametrize("function", [load_graph, as_graph, tda_circuits.inspect])
def test_a_function_that_reads_spells_out_every_reading_option(function):
    parameters, types = inspect.signature(function).parameters, typing.get_type_hints(function)
    assert all(each.kind is not each.VAR_KEYWORD for each in parameters.values())
    for option in dataclasses.fields(Reading):
        assert parameters[option.name].default is option.default
        # Python also takes the columns as a list.
        assert types[option.name] | option.type == types[option.name]
        assert f"\n    {option.name}: " in function.__doc__
    with pytest.raises(TypeError, match=rf"^{function.__name__}\(\) .* did you mean 'threshold'"):
        function("karate", treshold=1)
