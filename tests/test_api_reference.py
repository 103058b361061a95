"""The API reference has an entry for every public name, and for everything that those return."""

import inspect
import pkgutil
import re
import typing

import tda_circuits
from tests.public import ROOT, public_modules

PAGES = "\n".join(page.read_text("utf-8") for page in ROOT.glob("docs/reference/api/*.rst"))
ENTRIES = re.findall(r"^\.\. (?:auto\w+|py:data):: ([\w.]+)", PAGES, re.MULTILINE)


def documented():
    """The identity of each object that has an entry, as one object may have several names."""
    return {id(pkgutil.resolve_name(entry)) for entry in ENTRIES}


def own_classes(annotation, found):
    """Add to `found` our classes in an annotation, and those in their public fields."""
    for argument in typing.get_args(annotation):
        own_classes(argument, found)
    ours = isinstance(annotation, type) and annotation.__module__.startswith("tda_circuits")
    if ours and annotation not in found:
        found.add(annotation)
        for name, inner in inspect.get_annotations(annotation).items():
            if not name.startswith("_"):
                own_classes(inner, found)
    return found


def test_every_public_name_has_an_entry():
    public = {
        f"{package.__name__}.{name}": getattr(package, name)
        for package in [*public_modules("bloqs"), *public_modules("tda_circuits")]
        for name in package.__all__
    }
    assert len(public) > 100
    known = documented()
    assert [
        name for name, each in public.items() if name not in ENTRIES and id(each) not in known
    ] == []


def test_every_class_that_a_public_function_returns_has_an_entry():
    functions = [getattr(tda_circuits, name) for name in tda_circuits.__all__]
    functions += [each for name, each in vars(tda_circuits.CompiledBetti).items() if name[0] != "_"]
    returned = set()
    for function in filter(inspect.isfunction, functions):
        own_classes(inspect.signature(function).return_annotation, returned)
    assert len(returned) > 30
    known = documented()
    assert [each for each in returned if id(each) not in known] == []
