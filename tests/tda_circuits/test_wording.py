"""Messages are worded once for each front end, and every template in the source is sound."""

import ast
import pickle
import re
from functools import cache
from pathlib import Path
from string import Formatter

import pytest
from typer.main import get_command

import tda_circuits
from tda_circuits.cli.app import app
from tda_circuits.wording import (
    Message,
    Option,
    as_argument,
    as_flag,
    in_a_command,
    joined,
    spelled,
    worded,
)

PACKAGE = Path(tda_circuits.__file__).parent


@pytest.mark.parametrize(
    ("flag", "argument"),
    [
        ("--rel-error", "`rel_error`"),
        ("--recipe tuned", '`recipe="tuned"`'),
        ("--skip-rows 0", "`skip_rows=0`"),
        ("--failure 0.05", "`failure=0.05`"),
        ("--columns 1,2", '`columns="1,2"`'),
        ("--header", "`header=True`"),
        ("--no-header", "`header=False`"),
        ("--one-mode", "`two_mode=False`"),
        ("--max-edges", "`Limits.edges`"),
        ("--max-qubits", "`max_qubits`"),
        ("-o", "`output`"),
        ("--method exact", "`betti_number`"),
    ],
)
def test_an_option_has_a_spelling_for_each_front_end(flag, argument):
    option = Option.parse(flag)
    assert (as_flag(option), as_argument(option)) == (flag, argument)


def test_facts_take_formats_and_may_be_options_or_messages():
    message = Message(
        "{count:,} of {name!r} are past {until:g}; {cure}",
        count=1200,
        name="a",
        until=Option("until", 2.0),
        cure=Message("give {--recipe tuned}"),
    )
    assert message.spelled(as_flag) == "1,200 of 'a' are past --until 2; give --recipe tuned"
    assert str(message) == "1,200 of 'a' are past `until=2`; give `recipe=\"tuned\"`"
    assert message.options == [Option("until", 2.0), Option("recipe", "tuned")]


@pytest.mark.parametrize("text", ["{", "}", "{}", "{name}", "{--dim}", "{0.__class__}"])
def test_braces_in_a_fact_are_not_fields(text):
    message = Message("{name} needs {--dim}", name=text)
    assert message.spelled(as_flag) == f"{text} needs --dim"
    assert message.options == [Option("dim")]
    assert spelled(text, as_argument) == text
    assert str(joined(text, ["a", text])) == f"a{text}{text}"


def test_joining_keeps_the_options():
    message = joined(" or ", ["wait", Option("reduce"), Message("lower {--dim}")])
    assert message.spelled(as_flag) == "wait or --reduce or lower --dim"
    assert message.options == [Option("reduce"), Option("dim")]
    assert str(joined(" or ", [])) == ""


def test_a_note_is_worded_for_the_front_end_that_is_running():
    note = Message("lower {--dim}")
    assert worded(note) == "lower `dim`"
    token = in_a_command.set(True)
    try:
        assert worded(note) == "lower --dim"
    finally:
        in_a_command.reset(token)


def test_messages_with_equal_facts_are_one_note():
    notes = [Message("{n} need {--dim}", n=n) for n in (1, 2, 1)]
    assert list(dict.fromkeys(notes)) == notes[:2]


def test_a_message_survives_pickling():
    message = joined("; ", [Message("{n:,} need {--dim}", n=1000), Option("recipe", "tuned")])
    again = pickle.loads(pickle.dumps(message))
    assert again == message
    assert again.spelled(as_flag) == "1,000 need --dim; --recipe tuned"


@cache
def real_flags():
    options = (each for command in get_command(app).commands.values() for each in command.params)
    return {flag for option in options for flag in (*option.opts, *option.secondary_opts)}


@cache
def source_trees():
    return {
        path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
        for path in sorted(PACKAGE.rglob("*.py"))
    }


def message_calls(tree):
    """The calls that make a `Message`, or one of its subclasses in the same file."""
    names = {"Message"} | {
        node.name
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef) and "Message" in map(ast.unparse, node.bases)
    }
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [call for call in calls if getattr(call.func, "id", None) in names]


def template_faults(call):
    """What is wrong with one call that makes a message."""
    template, facts = call.args[0], {keyword.arg for keyword in call.keywords}
    if any(isinstance(node, ast.JoinedStr | ast.BinOp) for node in ast.walk(template)):
        yield "the template is not a literal"
    if not isinstance(template, ast.Constant):
        return
    pieces = list(Formatter().parse(template.value))
    fields = {field for _, field, _, _ in pieces if field is not None}
    options = {field for field in fields if field.startswith("-")}
    if None not in facts:  # With `**facts`, the names cannot be seen here.
        yield from (f"no fact fills {name!r}" for name in sorted(fields - options - facts))
    yield from (f"the fact {name!r} is not shown" for name in sorted(facts - fields - {None}))
    for option in sorted(options):
        if option.split()[0] not in real_flags():
            yield f"no command has {option}"
        elif as_flag(Option.parse(option)) != option:
            yield f"{option} would be shown otherwise"
    if any(re.search(r"(?<![\w-])--[a-z]", text) for text, *_ in pieces):
        yield "a flag is outside braces"


@pytest.mark.parametrize(
    ("source", "faults"),
    [
        ('Message("{n:,} need {--recipe tuned} or {--no-header}", n=n)', []),
        ('Message(f"{name} needs {{--dim}}")', ["the template is not a literal"]),
        ('Message(name + " needs {--dim}")', ["the template is not a literal"]),
        ('Message("{name} is odd")', ["no fact fills 'name'"]),
        ('Message("it is odd", name=name)', ["the fact 'name' is not shown"]),
        ('Message("give {--treshold}")', ["no command has --treshold"]),
        ('Message("give {--failure 0.10}")', ["--failure 0.10 would be shown otherwise"]),
        ('Message("give --dim")', ["a flag is outside braces"]),
    ],
)
def test_each_fault_of_a_template_is_found(source, faults):
    [call] = message_calls(ast.parse(source))
    assert list(template_faults(call)) == faults


def test_every_template_in_the_source_is_sound():
    calls = [(path, call) for path, tree in source_trees().items() for call in message_calls(tree)]
    assert len(calls) > 50
    faults = [
        f"{path}:{call.lineno}: {fault}" for path, call in calls for fault in template_faults(call)
    ]
    assert faults == []


def plain_flags(tree):
    """The lines where a string that is no template and no docstring names a flag."""
    allowed = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for call in message_calls(tree):
        allowed |= set(ast.walk(call.args[0]))
    return [
        node.lineno
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in allowed
        if re.search(r"(?<![\w-])--[a-z]", node.value)
    ]


def flags_in_plain_errors(tree):
    """The lines where such a string is given to an error."""
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    makers = ("InputError", "LimitError", "with_cure", "changed")
    return [
        line
        for call in calls
        if ast.unparse(call.func).endswith(makers)
        for line in plain_flags(call)
    ]


def test_a_flag_in_a_plain_error_is_found():
    source = """
InputError("too many", Message("raise {--max-edges}"))
LimitError("too many", "raise --max-edges")
errors.InputError(f"--dim is {dim}")
error.with_cure(Message("{cure}", cure="lower --dim"))
print("lower --dim")
"""
    assert sorted(flags_in_plain_errors(ast.parse(source))) == [3, 4, 5]


def test_no_error_outside_the_commands_names_a_flag_in_plain_text():
    trees = {path: tree for path, tree in source_trees().items() if not path.startswith("cli/")}
    assert [(path, lines) for path in trees if (lines := flags_in_plain_errors(trees[path]))] == []


@pytest.mark.parametrize("name", ["run --fast 3 b.csv", "a --dim 2 -o {x}.edges"])
def test_a_users_text_is_never_reworded(name):
    with pytest.raises(tda_circuits.InputError) as caught:
        tda_circuits.compile_betti(name, 1)
    assert name in str(caught.value)
    assert name in caught.value.message


def test_the_readers_name_flags_only_in_templates():
    """Many of their causes and cures are made far from the error that holds them."""
    readers = {path: tree for path, tree in source_trees().items() if path.startswith("graphs/")}
    assert readers
    assert [f"{path}:{line}" for path, tree in readers.items() for line in plain_flags(tree)] == []
