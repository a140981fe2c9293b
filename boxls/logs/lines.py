"""The lines of a log, freed of what terminals, loggers and the printers of arrays add."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from boxls.spec.formats.text import MAX_LINE_LENGTH

_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_ESCAPED = re.compile(r"\\u([0-9a-fA-F]{4})")  # JSON writes Δ so
_PLAIN_SIGNS = str.maketrans("│┃║\N{MINUS SIGN}\N{NO-BREAK SPACE}", "|||- ")
_WRAPPER = re.compile(
    r"\b(?:np\.\w+|[Aa]rray|tensor|Decimal)\(([^()]*?)(?:,\s*dtype=[\w.]+)?\)"
    r"|\b(?:c(?=\([-+.0-9 ]+,)|Float(?:32|64)(?=\[))"
)
# In fields of fixed width, a minus sign may be all that separates two numbers.
_BEFORE_MINUS = re.compile(r"(?:[EeDd][-+][0-9]{2,3}|^\s+[0-9]+)(?=-[0-9]*\.[0-9])")
_TOUCHING = re.compile(r"-(?<=[0-9]-)[0-9]*\.")  # a quicker test of the same
_ENTRIES = r"[-+.,\s0-9eE]*+"
_VECTOR_LEFT_OPEN = re.compile(rf"\[{_ENTRIES}\Z")
_VECTOR_GOES_ON = re.compile(rf"{_ENTRIES}(?:(\])|\Z)")

TIME = re.compile(
    r"(?:[0-9]{2,4}[-/.][0-9]{2}[-/.][0-9]{2,4}[T ])?"
    r"(?<![0-9])[0-9]{1,2}:[0-9]{2}:[0-9]{2}(?:[.,][0-9]+)?(?:Z|[-+][0-9]{2}:?[0-9]{2}| [AP]M)?"
)
_LEVEL = r"\b(?i:trace|debug|info|notice|warn|warning)\b"
_FILE_AND_LINE = r"[\w./-]+\.(?:py|cc?|cpp|f90|go|jl|rs|java|[mR]):[0-9]+\]?"
_FUNCTION_AND_LINE = r"[\w.]+:[\w<>.]+:[0-9]+(?= - )"
_PROCESS = r"(?:[\w.-]+ )?\w+\[[0-9]+\](?=:)"  # syslog's, after the host
_NAME = r"[A-Za-z_<][\w<>./-]{0,80}+(?::|\s+-(?=\s))"
_SOURCE = f"{_FILE_AND_LINE}|{_FUNCTION_AND_LINE}|{_PROCESS}|{_NAME}"
_TAG = r"\[(?![-+0-9eEdD]*+[.,\s][-+.,\s0-9eEdD]*+\])[^\]]{0,80}\]"  # but not a vector
_ELAPSED = r"\[\s*[0-9.]+\]"
_NUMBER = r"[-+]?[0-9.][-+0-9.eEdD]*+"
_NO_DATA = rf"(?:(?!(?<!\S){_NUMBER}[\s,;|]++{_NUMBER}(?![^\s,;|]))[^{{=])"  # one such character
# A prefix reaches to a level or a time, or starts with a tag or a source. More such may follow.
_PREFIX = re.compile(
    rf"(?:{_NO_DATA}{{0,80}}?{_LEVEL}\s*\]?|{_NO_DATA}{{0,30}}?{TIME.pattern}\]?"
    rf"|\s*(?:{_TAG}|{_ELAPSED}|{_SOURCE}))"
    rf"(?:[\s|:-]*+(?:{TIME.pattern}|{_TAG}|{_SOURCE}))*+"
    r"(?:\s*(?:[:|,]|-(?=\s)))?"
)


class LogLine(NamedTuple):
    number: int  # from 1
    text: str  # it ends in "\n" unless the file stops short of that


def plain_lines(lines: Iterable[str]) -> Iterator[LogLine]:
    """Number the lines, and join those over which numpy has wrapped a vector."""
    start, pieces, length = 0, list[str](), 0
    for number, text in enumerate(lines, 1):
        if pieces:
            goes_on = _VECTOR_GOES_ON.match(text)
            if goes_on is None or length > MAX_LINE_LENGTH:  # it was no vector
                yield from (LogLine(i, _plain(piece)) for i, piece in enumerate(pieces, start))
                pieces = []
            elif not goes_on[1]:
                pieces.append(text)
                length += len(text)
                continue
            else:
                text, number = " ".join([*map(str.rstrip, pieces), text]), start
                pieces = []
        if "[" in text and _VECTOR_LEFT_OPEN.match(text, text.rindex("[")):
            start, pieces, length = number, [text], len(text)
        else:
            yield LogLine(number, _plain(text))
    yield from (LogLine(i, _plain(piece)) for i, piece in enumerate(pieces, start))


def without_prefix(text: str) -> str:
    """The message in a logger's line, such as `2026-01-05 12:00:00,123 INFO solver: message`."""
    prefix = _PREFIX.match(text)
    return text[prefix.end() :] if prefix else text


def _plain(text: str) -> str:
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    if "\\u" in text:
        text = _ESCAPED.sub(lambda escape: chr(int(escape[1], 16)), text)
    if "(" in text or "[" in text:
        text = _WRAPPER.sub(r"\1", text)
    if _TOUCHING.search(text):
        text = _BEFORE_MINUS.sub(r"\g<0> ", text)
    return text if text.isascii() else text.translate(_PLAIN_SIGNS)
