"""What every command prints with: results to stdout, progress and notes to stderr."""

import codecs
import io
import json
import sys
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from rich.console import Console

from tda_circuits.output.display import printable
from tda_circuits.output.report import REPORT_FORMAT_VERSION, Report
from tda_circuits.wording import Words, as_flag, spelled

_SIGNS = {"×": "x", "±": "+/-", "−": "-", "≤": "<=", "≥": ">=", "→": "->", "√": "sqrt", "µ": "u"}


def _in_ascii(char: str) -> str:
    """Spell a character in ASCII, such as "beta" for β and "<=" for ≤."""
    name = unicodedata.name(char, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    plain = unicodedata.normalize("NFKD", char).encode("ascii", "ignore").decode()
    return _SIGNS.get(char) or plain or ascii(char)[1:-1]


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


# Windows writes redirected output in a code page, which has no α or β.
codecs.register_error("spell_out", _spell_out)
for _stream in (sys.stdout, sys.stderr):
    if isinstance(_stream, io.TextIOWrapper):
        _stream.reconfigure(errors="spell_out")

# Markup is off because vertex labels and file names reach both consoles.
stdout = Console(markup=False, emoji=False, highlight=False)
stderr = Console(markup=False, emoji=False, highlight=False, stderr=True)


def print_json(report: Mapping[str, Any]) -> None:
    """Print one JSON object, which opens with the format's version."""
    print(json.dumps({"format_version": REPORT_FORMAT_VERSION, **report}, allow_nan=False))


def show(report: Report, as_json: bool, soft_wrap: bool = False) -> None:
    """Print a report, for a reader or as JSON."""
    if as_json:
        print_json(report.to_dict())
    else:
        stdout.print(report, soft_wrap=soft_wrap)


def print_notes(notes: Iterable[Words]) -> None:
    """Print each note on one line of stderr, with its options as flags."""
    for note in notes:
        stderr.print(f"note: {printable(spelled(note, as_flag))}", soft_wrap=True)
