"""Every public function shows its keywords, and answers a mistyped one with the nearest."""

import dataclasses
import inspect
import typing
from collections.abc import Sequence

import pytest
from qualtran import Bloq

import tda_circuits
from tda_circuits import CompiledBetti, Hardware, compile_betti
from tda_circuits.compiler.options import Options
from tda_circuits.graphs.options import Reading
from tda_circuits.resources.hardware import PhysicalFlags, QualtranModel
from tests.public import public_modules


def public_functions():
    for module in public_modules("tda_circuits"):
        for name in module.__all__:
            if inspect.isfunction(inspect.unwrap(thing := getattr(module, name))):
                yield name, thing
    for name, method in inspect.getmembers(CompiledBetti, inspect.isfunction):
        if not name.startswith("_"):
            yield f"CompiledBetti.{name}", method


FUNCTIONS = dict(public_functions())
READERS = [
    "load_graph",
    "as_graph",
    "betti_number",
    "barcode",
    "find_holes",
    "inspect",
    "bound_betti",
    "predict_betti",
]
# The functions that take every option of a group. A new option must reach them all.
TAKERS = {
    Options: ["compile_betti", "sweep", "forecast", "explain"],
    Reading: ["compile_betti", "sweep", "explain", *READERS],
    PhysicalFlags: ["sweep"],
}
# What Python takes beyond what a flag can hold.
WIDER = {
    "model": QualtranModel,
    "columns": Sequence[str | int],
    "preparation": Bloq,
    "clique_test": Bloq,
}


def members(kind):
    is_union = typing.get_origin(kind) in (typing.Union, type(int | str))
    return set(typing.get_args(kind)) if is_union else {kind}


def types_of(function):
    """Each keyword's type, as an editor reads it from the signature or an unpacked `TypedDict`."""
    found = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            assert typing.get_origin(parameter.annotation) is typing.Unpack
            [keywords] = typing.get_args(parameter.annotation)
            found |= typing.get_type_hints(keywords, localns={"Bloq": Bloq})
        elif name != "self":
            found[name] = parameter.annotation
    return found


def assert_agrees(function, option):
    extra = {WIDER[option.name]} if option.name in WIDER else set()
    kind = types_of(function)[option.name]
    assert members(kind) | extra == members(option.type) | extra, option.name
    if named := inspect.signature(function).parameters.get(option.name):
        assert (named.default, type(named.default)) == (option.default, type(option.default))


def options_of(group):
    return [each for each in dataclasses.fields(group) if each.metadata]


def test_the_search_reaches_the_subpackages():
    assert {"compile_betti", "as_graph", "sample_betti", "kaiser_alpha"} <= FUNCTIONS.keys()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_parameter_is_named_typed_and_documented(name):
    signature, text = inspect.signature(FUNCTIONS[name]), inspect.getdoc(FUNCTIONS[name])
    assert signature.return_annotation is not signature.empty
    for keyword, kind in types_of(FUNCTIONS[name]).items():
        assert kind is not signature.empty, keyword
        assert f"\n    {keyword}: " in text, keyword


def test_the_main_function_names_every_keyword_itself():
    kinds = {each.kind for each in inspect.signature(compile_betti).parameters.values()}
    assert inspect.Parameter.VAR_KEYWORD not in kinds


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_signature_is_the_one_in_the_source(name):
    """Editors and mypy read the source, and never see a signature that is set as it runs."""
    assert not hasattr(FUNCTIONS[name], "__signature__")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_mistyped_keyword_is_answered_with_the_nearest(name):
    longest = max(types_of(FUNCTIONS[name]), key=len)
    with pytest.raises((TypeError, tda_circuits.InputError), match=f"did you mean '{longest}'"):
        FUNCTIONS[name](**{f"{longest}s": 1})


@pytest.mark.parametrize(
    ("group", "name"), [(group, name) for group, names in TAKERS.items() for name in names]
)
def test_a_group_of_options_is_taken_whole_with_its_types_and_defaults(group, name):
    for option in options_of(group):
        assert_agrees(FUNCTIONS[name], option)


def test_the_lanczos_bound_takes_the_compilers_tolerances():
    tolerances = ("rel_error", "abs_error", "normalised_error", "exact", "failure")
    for name in tolerances:
        assert_agrees(tda_circuits.bound_betti, Options.__dataclass_fields__[name])


def test_the_error_names_the_function_that_was_called():
    with pytest.raises(TypeError, match=r"^compile_betti\(\) .*'rel_eror'; .* 'rel_error'\?$"):
        compile_betti("karate", 1, rel_eror=0.1)
    with pytest.raises(TypeError, match=r"^Hardware\(\) .*'cycle_tme'; .* 'cycle_time'\?$"):
        Hardware(cycle_tme=2)
    with pytest.raises(TypeError, match=r"^Limits\(\) .*'secnds'; .* 'seconds'\?$"):
        tda_circuits.Limits(secnds=2)
