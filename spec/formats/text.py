"""The one place where users' files are decoded."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from os import PathLike, fspath

from boxls.spec.errors import InputError

MAX_LINE_LENGTH = 1 << 24
_GZIP = b"\x1f\x8b"
_SPREADSHEETS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # .xlsx and .ods are zip archives; .xls
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def detect_encoding(head: bytes) -> str:
    """The encoding that the first bytes mark, by a BOM or by the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if head[:1] == b"\0" else "utf-8"


def read_lines(path: str | PathLike[str]) -> Iterator[str]:
    """Stream a file's lines, without a BOM. Each ends in "\\n" unless the file stops short of it.

    A gzip file is unpacked on the way.
    Bytes that do not decode become U+FFFD. In a title or a comment written in a legacy code page
    that is harmless, and no reader takes it for part of a number or a key.
    """
    name = fspath(path)
    try:
        with open(path, "rb") as raw:
            head = raw.peek(4)
            if head.startswith(_SPREADSHEETS):
                raise InputError(f"{name} is a spreadsheet or an archive: save it as CSV")
            if head.startswith(_GZIP):
                yield from decode_lines(io.BufferedReader(gzip.GzipFile(fileobj=raw)), name)
            else:
                yield from decode_lines(raw, name)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{name}: the gzip file is damaged or cut short ({error})") from error
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from error


def decode_lines(raw: io.BufferedReader, name: str) -> Iterator[str]:
    """The same from a file that is open."""
    with io.TextIOWrapper(raw, encoding=detect_encoding(raw.peek(4)), errors="replace") as text:
        number = 0
        while line := text.readline(MAX_LINE_LENGTH + 1):
            number += 1
            if len(line) > MAX_LINE_LENGTH:
                limit = f"the limit of {MAX_LINE_LENGTH:,} characters"
                raise InputError(f"{name}, line {number}: longer than {limit}")
            if "\0" in line:
                raise InputError(f"{name}, line {number}: binary data where text belongs")
            yield line.lstrip("\ufeff")
