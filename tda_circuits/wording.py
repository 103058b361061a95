"""Messages that hold their facts as data, so that each front end can word them its own way.

The command line spells an option as a flag, and Python spells it as an argument. Only a message's
template, which we write, is ever parsed. A user's own text enters as a fact and is shown as it is.
"""

import inspect
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from string import Formatter
from typing import Any

# The flag that turns off each option that may be True, False, or None to have it guessed.
_OFF_FLAGS = {
    "header": "--no-header",
    "transpose": "--no-transpose",
    "comments": "--no-comments",
    "two_mode": "--one-mode",
    "filtration": "--no-filtration",
}
# Python's spelling of these shows the value, as in `header=True`.
_SWITCHES = {*_OFF_FLAGS, "strengths"}
_LIMITS = {f"max_{name}" for name in ("vertices", "edges", "simplices", "megabytes", "seconds")}
_NUMBER = re.compile(r"\d+(\.\d+)?(e[+-]\d+)?")


@dataclass(frozen=True)
class Option:
    """An option that a message mentions.

    Attributes:
        name: The option's name as a Python argument.
        value: The value that the message shows with it, or None for the option alone.
    """

    name: str
    value: Any = None

    @classmethod
    def parse(cls, words: str) -> "Option":
        """Read an option as a template writes it, such as `--exact` or `--recipe tuned`."""
        flag, _, value = words.partition(" ")
        for name, off in _OFF_FLAGS.items():
            if flag == off:
                return cls(name, False)
        name = "output" if flag == "-o" else flag.removeprefix("--").replace("-", "_")
        if _NUMBER.fullmatch(value):
            return cls(name, int(value) if value.isdigit() else float(value))
        return cls(name, value or None)


Spelling = Callable[[Option, str], str]
"""Writes an option for one front end. The second argument is a format for the option's value."""


def as_flag(option: Option, value_format: str = "") -> str:
    """Spell an option for the command line, such as `--recipe tuned`."""
    if option.value is False:
        return _OFF_FLAGS[option.name]
    flag = "-o" if option.name == "output" else f"--{option.name.replace('_', '-')}"
    if option.value is None or option.value is True:
        return flag
    return f"{flag} {option.value:{value_format}}"


def as_argument(option: Option, value_format: str = "") -> str:
    """Spell an option for Python, such as `recipe="tuned"`, between backquotes."""
    if option == Option("method", "exact"):
        return "`betti_number`"
    name = f"Limits.{option.name.removeprefix('max_')}" if option.name in _LIMITS else option.name
    value = True if option.value is None and name in _SWITCHES else option.value
    if value is None:
        return f"`{name}`"
    return f'`{name}="{value}"`' if isinstance(value, str) else f"`{name}={value:{value_format}}`"


class Message:
    """A template, and the facts that fill it.

    For example: `Message("{--max-qubits} is {value!r}; use {--recipe tuned}", value=qubits)`.

    Args:
        template: A literal in the form that `str.format` takes, never an f-string. A field that
            starts with a hyphen is an option, and any other is the name of a fact.
        facts: The values of those names. A fact may be an `Option` or another `Message`.
    """

    def __init__(self, template: str, /, **facts: Any) -> None:
        self.template, self.facts = template, facts

    @property
    def options(self) -> list[Option]:
        """The options that the message mentions, in order, with those of the messages inside it."""
        found: list[Option] = []
        for value, _ in self._pieces():
            if isinstance(value, Message):
                found += value.options
            elif isinstance(value, Option):
                found.append(value)
        return found

    def spelled(self, spelling: Spelling) -> str:
        """Write the message out, with its options in this spelling."""
        words = []
        for value, value_format in self._pieces():
            if isinstance(value, Message):
                words.append(value.spelled(spelling))
            elif isinstance(value, Option):
                words.append(spelling(value, value_format))
            else:
                words.append(format(value, value_format))
        return "".join(words)

    def _pieces(self) -> Iterator[tuple[Any, str]]:
        """Yield each stretch of the template's text and each field's value, with its format."""
        formatter = Formatter()
        for text, field, value_format, conversion in formatter.parse(self.template):
            yield text, ""
            if field:
                value = Option.parse(field) if field.startswith("-") else self.facts[field]
                yield formatter.convert_field(value, conversion), value_format or ""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self.template)

    def __repr__(self) -> str:
        return f"Message({self.template!r}, **{self.facts!r})"

    def __str__(self) -> str:
        return self.spelled(as_argument)


Words = str | Message
"""What is said to a user. A plain string mentions no option, and is shown as it is."""


def joined(separator: str, parts: Iterable[Words | Option]) -> Message:
    """Join several messages or options into one message, as `str.join` joins strings."""
    facts = {f"part{place}": part for place, part in enumerate(parts)}
    template = "{separator}".join(f"{{{name}}}" for name in facts)
    return Message(template, separator=separator, **facts)


def spelled(words: Words | Option, spelling: Spelling) -> str:
    """Write out a message, an option or a plain string, with any options in this spelling."""
    return Message("{words}", words=words).spelled(spelling)


in_a_command: ContextVar[bool] = ContextVar("in_a_command", default=False)
"""Whether the command line is the front end that is running."""


def worded(words: Words | Option) -> str:
    """Write out a note, with its options as flags in a command and as arguments in Python."""
    return spelled(words, as_flag if in_a_command.get() else as_argument)


def warn(text: str) -> None:
    """Give a warning at the user's own line, however deep in this package its cause lies."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)
