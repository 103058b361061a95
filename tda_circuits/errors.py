"""The errors that are the user's to fix. Each message names the cause and the cure."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

_FLAG = re.compile(
    r"""(?<![^\s(])
    (?: --(?P<choice>format|recipe|encoding|method|model|to|estimation|minimise|preparation)
        \ (?!is\b|and\b)(?P<word>[a-z][a-z-]*)
      | --(?P<list>columns) \ (?P<items>\w+(?:,\w+)+)
      | (?:--(?P<name>[a-z][a-z-]*)|-o) (?:\ (?P<number>\d+(?:\.\d+)?(?:e[+-]\d+)?))?
    )(?![\w/-]|\.\w)""",
    re.VERBOSE,
)
_SWITCHES = ("header", "transpose", "comments")
_LIMITS = ("vertices", "edges", "simplices", "megabytes", "seconds")
# Every other flag is its argument's name, with hyphens.
_ARGUMENTS: dict[str | None, str] = {
    None: "output",
    "one-mode": "two_mode=False",
    **{flag: f"{flag.replace('-', '_')}=True" for flag in (*_SWITCHES, "two-mode", "strengths")},
    **{f"no-{flag}": f"{flag}=False" for flag in _SWITCHES},
    **{f"max-{name}": f"Limits.{name}" for name in _LIMITS},
}


def _as_argument(flag: re.Match[str]) -> str:
    if flag[0] == "--method exact":
        return "`betti_number`"
    if name := flag["choice"] or flag["list"]:
        return f'`{name}="{flag["word"] or flag["items"]}"`'
    name = _ARGUMENTS.get(flag["name"]) or flag["name"].replace("-", "_")
    return f"`{name}={flag['number']}`" if flag["number"] else f"`{name}`"


in_a_command: ContextVar[bool] = ContextVar("in_a_command", default=False)


def worded(text: str) -> str:
    """A note that names flags, as it is in a command, and naming arguments in Python."""
    return text if in_a_command.get() else _FLAG.sub(_as_argument, text)


class InputError(ValueError):
    """A file, a graph or an option that cannot be used as given.

    Its `message` is written once, with the commands' flags. `str` names Python's arguments instead.

    Attributes:
        known: The facts that were found before the error, under their JSON keys.
    """

    known: Mapping[str, object] = {}

    @property
    def message(self) -> str:
        return super().__str__()

    def __str__(self) -> str:
        return _FLAG.sub(_as_argument, self.message)


class LimitError(InputError):
    """A job past one of the stated limits."""


@contextmanager
def knowing(**facts: object) -> Iterator[None]:
    """Attach `facts` to an error raised in the block, so that they are not lost with it."""
    try:
        yield
    except InputError as error:
        error.known = {**error.known, **facts}
        raise
