"""Reading the bytes of a file or of stdin, decompressing them, and decoding them as text."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Callable
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import IO, Any

from tda_circuits.errors import InputError
from tda_circuits.graphs.limits import Limits
from tda_circuits.wording import Words

STDIN = "-"

_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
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
CHUNK = 1 << 20


def read_bytes(source: str | Path, limits: Limits) -> bytes:
    """Read a file or stdin, and decompress it if it starts as a compressed file does."""
    if "\0" in str(source):
        raise InputError("a path cannot hold a null character")
    try:
        with nullcontext(sys.stdin.buffer) if source == STDIN else open(source, "rb") as stream:
            content = _read_within(stream, limits)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", "check the path") from None
    return decompressed(content, limits)


def decompressed(content: bytes, limits: Limits) -> bytes:
    """Undo gzip, bzip2 or xz compression within the size limit, and leave other content alone."""
    for magic, decompressing in _COMPRESSIONS.items():
        if re.match(magic, content):
            try:
                return _read_within(decompressing(io.BytesIO(content)), limits)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(
                    f"the compressed data is cut short or damaged ({error})", "fetch it again"
                ) from None
    return content


def _read_within(stream: IO[bytes], limits: Limits) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(CHUNK):
        content.write(chunk)
        limits.check_bytes(content.tell())
    return content.getvalue()


def decode(content: bytes, notes: list[Words]) -> str:
    """Decode bytes as text whose lines end in a bare line feed.

    Text that is not UTF-8, UTF-16 or UTF-32 is read in a code page, and `notes` gains its name.
    """
    encoding = _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"the {encoding} text is cut short or damaged",
                "fetch it again, or save it as UTF-8",
            ) from None
        text = _decode_code_page(content.removeprefix(codecs.BOM_UTF8), notes)
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("this is binary data in no known format", "save it as text or as .npy")
    # Files that were joined carry a byte-order mark in the middle too.
    text = text.replace("\ufeff", "")
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(content: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32 by its byte-order mark, or UTF-16 by its zero bytes."""
    for encoding, marks in _BYTE_ORDER_MARKS.items():
        if content.startswith(marks):
            return encoding
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if min(even, odd) == 0 and max(even, odd) > len(content[:400]) / 4:
        return "utf-16-le" if odd else "utf-16-be"
    return None


def _decode_code_page(content: bytes, notes: list[Words]) -> str:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", content)
    for encoding in (*(map(bytes.decode, declared.groups()) if declared else ()), *_CODE_PAGES):
        with suppress(UnicodeError, LookupError):
            text = content.decode(encoding)
            break
    notes.append(f"the file is not UTF-8; its names were read as {encoding}")
    return text
