"""From a path or stdin to text, and the lines, numbers and edges that its readers share."""

import bz2
import codecs
import gzip
import io
import lzma
import math
import re
import sys
import zlib
from array import array
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from tda_circuits.errors import InputError
from tda_circuits.graphs.limits import Limits

STDIN = "-"

_COMPRESSIONS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_CODE_PAGES = ("Windows-1252", "Latin-1")  # The last takes any bytes.
_CHUNK = 1 << 20
_MOST_DIGITS = 30


def read_bytes(source: str | Path, limits: Limits) -> bytes:
    """The file's content, decompressed if it starts as a compressed file does."""
    if "\0" in str(source):
        raise InputError("a path cannot hold a null character")
    try:
        with nullcontext(sys.stdin.buffer) if source == STDIN else open(source, "rb") as stream:
            content = _read_within(stream, limits)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); check the path") from None
    return decompressed(content, limits)


def decompressed(content: bytes, limits: Limits) -> bytes:
    for magic, decompressing in _COMPRESSIONS.items():
        if re.match(magic, content):
            try:
                return _read_within(decompressing(io.BytesIO(content)), limits)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(
                    f"the compressed data is cut short or damaged ({error}); fetch it again"
                ) from None
    return content


def _read_within(stream: IO[bytes], limits: Limits) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        content.write(chunk)
        limits.check_bytes(content.tell())
    return content.getvalue()


def decode(content: bytes, notes: list[str]) -> str:
    """`content` as text whose lines end in a bare line feed."""
    encoding = _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"the {encoding} text is cut short or damaged") from None
        text = _decode_code_page(content.removeprefix(codecs.BOM_UTF8), notes)
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("this is binary data in no known format; save it as text or as .npy")
    # Files that were joined carry a byte-order mark in the middle too.
    text = text.replace("\ufeff", "")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(content: bytes) -> str | None:
    for encoding, marks in _BYTE_ORDER_MARKS.items():
        if content.startswith(marks):
            return encoding
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if min(even, odd) == 0 and max(even, odd) > len(content[:400]) / 4:
        return "utf-16-le" if odd else "utf-16-be"
    return None


def _decode_code_page(content: bytes, notes: list[str]) -> str:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", content)
    for encoding in (*(map(bytes.decode, declared.groups()) if declared else ()), *_CODE_PAGES):
        with suppress(UnicodeError, LookupError):
            text = content.decode(encoding)
            break
    notes.append(f"the file is not UTF-8; its names were read as {encoding}")
    return text


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines and their numbers from 1, split a chunk at a time to spare memory."""
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start + _CHUNK)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        yield from enumerate(lines, number)
        start, number = end + 1, number + len(lines)


def at_line(number: int, problem: str) -> InputError:
    return InputError(f"line {number}: {problem}")


def quoted(text: str) -> str:
    """A piece of the user's file, short enough for a message."""
    text = text.strip()
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def split_lines(text: str, comment_marks: str) -> Iterator[tuple[int, list[str]]]:
    """The words of each line that is neither blank nor a comment."""
    for number, line in numbered_lines(text):
        words = line.split()
        if words and words[0][0] not in comment_marks:
            yield number, words


def whole_number(words: list[str], index: int, line: int, expected: str) -> int:
    if index >= len(words) or not words[index].isdecimal() or len(words[index]) > _MOST_DIGITS:
        raise at_line(line, f"expected {expected}, found {quoted(' '.join(words))}")
    return int(words[index])


def real_number(word: str, line: int) -> float:
    try:
        if not math.isnan(value := float(word.replace(",", "."))):
            return value
    except ValueError:
        pass
    raise at_line(line, f"{quoted(word)} is not a number")


class NamedEdges:
    """Gives each vertex a position as its name is first met."""

    def __init__(self, limits: Limits) -> None:
        self.position: dict[str, int] = {}
        self.ends, self._limits = array("i"), limits

    def add(self, name: str, *neighbours: str) -> None:
        at = self.position
        vertex, *others = (at.setdefault(each, len(at)) for each in (name, *neighbours))
        self._limits.check_vertices(len(at))
        for other in others:
            self.ends.extend((vertex, other))


class NumberedEdges:
    """Edges between `count` vertices that are numbered from `first`, kept by their positions."""

    def __init__(self, count: int, limits: Limits, first: int = 1) -> None:
        limits.check_vertices(count)
        self.labels, self.ends = range(first, first + count), array("i")

    def add(self, words: list[str], line: int) -> None:
        """Add the edge that the first two words name."""
        self.ends.extend((self.vertex(words, 0, line), self.vertex(words, 1, line)))

    def vertex(self, words: list[str], index: int, line: int) -> int:
        number, labels = whole_number(words, index, line, "two vertex numbers"), self.labels
        if number not in labels:
            span = f"{labels.start} to {labels.stop - 1}"
            raise at_line(line, f"vertex {number} is outside {span}, the declared range")
        return number - labels.start

    def pairs(self) -> NDArray[np.int32]:
        return np.asarray(self.ends).reshape(-1, 2)
