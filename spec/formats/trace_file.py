"""The trace format: JSON Lines, a header and then one record to a line. See trace.md."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from os import PathLike, fspath
from typing import Annotated, Any, Literal, get_args

import msgspec

from boxls.spec import records
from boxls.spec.arithmetic import LARGEST, N
from boxls.spec.errors import InputError, brief, naming_file
from boxls.spec.formats.text import read_lines
from boxls.spec.formats.wire import (
    WireNumber,
    WireSetup,
    decode_line,
    decode_number,
    decode_setup,
    encode_number,
    encode_numbers,
    encode_setup,
    json_schema,
    require_format,
    require_version_for,
    version_for,
)
from boxls.spec.records import Observer, Record, Status
from boxls.spec.setup import Setup

FORMAT = "boxls-trace"
VERSION = 2
Index = Annotated[int, msgspec.Meta(ge=0)]
_StatusWord = Literal[
    "converged", "maxfev", "maxiter", "unbounded", "stalled", "callback", "unfinished"
]
_STATUSES: dict[_StatusWord, Status] = {
    word: Status[word.upper()] for word in get_args(_StatusWord)
}
_STATUS_WORDS = {status: word for word, status in _STATUSES.items()}
_DIRECTIONS: dict[int, Literal[-1, 1]] = {-1: -1, 1: 1}
_SIGNS: dict[int, Literal[-1, 0, 1]] = {-1: -1, 0: 0, 1: 1}


def _tag(class_name: str) -> str:
    return class_name.removesuffix("Line").lower()


class _Line(msgspec.Struct, tag_field="type", tag=_tag, forbid_unknown_fields=True):
    pass


class HeaderLine(_Line):
    """The first line."""

    format: Literal["boxls-trace"]
    version: Literal[1, 2]
    setup: WireSetup


class StartLine(_Line):
    """The second line: f(x0)."""

    value: WireNumber


class EvaluationLine(_Line):
    """f at the current point with coordinate i set to position."""

    i: Index
    sign: Literal[-1, 1]
    step: WireNumber
    position: WireNumber
    value: WireNumber


class SearchLine(_Line):
    """The result of a line search; sign and alpha are 0 if it failed."""

    i: Index
    nu: WireNumber
    sign: Literal[-1, 0, 1]
    alpha: WireNumber
    position: WireNumber
    value: WireNumber


class IterationLine(_Line):
    """The end of iteration k, with the tentative steps of the next."""

    k: Index
    successful: bool
    tentative: list[WireNumber]


class ProposalLine(_Line):
    """Version 2: f at a point that the search step proposed, and whether the run moved there."""

    x: list[WireNumber]
    value: WireNumber
    accepted: bool


class EndLine(_Line):
    """The last line."""

    status: _StatusWord
    x: list[WireNumber]
    value: WireNumber


_AnyLine = (
    HeaderLine | StartLine | EvaluationLine | SearchLine | IterationLine | ProposalLine | EndLine
)
_DECODER: msgspec.json.Decoder[_AnyLine] = msgspec.json.Decoder(_AnyLine)


def schema() -> dict[str, object]:
    """The JSON Schema of one line, as shipped in trace.schema.json."""
    published = {kind: kind.__name__.removesuffix("Line") for kind in _Line.__subclasses__()}
    return json_schema(
        _AnyLine, published, title=f"One line of a {FORMAT} file, versions 1 to {VERSION}"
    )


@contextmanager
def writing_trace(path: str | PathLike[str], setup: Setup[N]) -> Iterator[Observer[N]]:
    """Open a trace file, and give the function that appends a record to it."""
    with naming_file(path), open(path, "wb") as file:

        def write(line: _AnyLine) -> None:
            try:
                file.write(msgspec.json.encode(line) + b"\n")
            except OSError as error:  # raised in the caller's code, which may catch it first
                error.filename = fspath(path)
                raise

        write(HeaderLine("boxls-trace", version_for(setup), encode_setup(setup)))
        yield lambda record: write(_encode(record))


def read_trace(path: str | PathLike[str]) -> tuple[Setup[Any], Iterator[Record[Any]]]:
    """A trace's set-up, and its records as a stream. A fault is raised when its line is read."""
    return parse_trace(fspath(path), read_lines(path))


def parse_trace(name: str, text: Iterable[str]) -> tuple[Setup[Any], Iterator[Record[Any]]]:
    """The same from the lines of a file, which may be a pipe that is already open."""
    lines = ((number, line) for number, line in enumerate(text, 1) if line.strip())
    number, first = next(lines, (1, ""))
    try:
        require_format(first, FORMAT, VERSION)
        header = decode_line(_DECODER, first)
        assert isinstance(header, HeaderLine)  # no other line has a "format"
        setup = decode_setup(header.setup)
        require_version_for(setup, FORMAT, header.version)
    except InputError as error:
        raise InputError(f"{name}, line {number}: {error}") from error
    return setup, _read_records(name, lines, number, setup)


def _read_records(
    name: str, lines: Iterator[tuple[int, str]], number: int, setup: Setup[N]
) -> Iterator[Record[N]]:
    previous: Record[N] | None = None
    for number, line in lines:
        try:
            record = _decode(decode_line(_DECODER, line), setup)
            if isinstance(previous, records.End):
                raise InputError("a record follows the end record")
            if isinstance(record, records.Start) != (previous is None):
                raise InputError("the start record must come once, straight after the header")
        except InputError as error:
            raise InputError(f"{name}, line {number}: {error}") from error
        yield record
        previous = record
    if not isinstance(previous, records.End):
        raise InputError(f"{name}, line {number}: the trace is cut short: it has no end record")


def _encode(record: Record[N]) -> _AnyLine:
    number = encode_number
    match record:
        case records.Evaluation(i, sign, step, position, value):
            return EvaluationLine(
                i, _DIRECTIONS[sign], number(step), number(position), number(value)
            )
        case records.Search(i, nu, sign, alpha, position, value):
            return SearchLine(
                i, number(nu), _SIGNS[sign], number(alpha), number(position), number(value)
            )
        case records.Iteration(k, successful, tentative):
            return IterationLine(k, successful, encode_numbers(tentative))
        case records.Proposal(x, value, accepted):
            return ProposalLine(encode_numbers(x), number(value), accepted)
        case records.Start(value):
            return StartLine(number(value))
        case records.End(status, x, value):
            return EndLine(_STATUS_WORDS[status], encode_numbers(x), number(value))


def _decode(line: _AnyLine, setup: Setup[N]) -> Record[N]:
    size = len(setup.x0)
    number = partial(decode_number, exact=setup.exact)

    def finite(wire: WireNumber) -> N:
        value: N = number(wire)
        if not abs(value) <= LARGEST:
            raise InputError(f"steps and coordinates must be finite, got {brief(wire)}")
        return value

    def vector(wires: list[WireNumber]) -> tuple[N, ...]:
        if len(wires) != size:
            raise InputError(f"a vector has length {len(wires)}, but x0 has length {size}")
        return tuple(map(finite, wires))

    if isinstance(line, EvaluationLine | SearchLine) and line.i >= size:
        raise InputError(f"i = {line.i} is out of range: coordinates run from 0 to {size - 1}")
    match line:
        case EvaluationLine(i, sign, step, position, value):
            return records.Evaluation(i, sign, number(step), finite(position), number(value))
        case SearchLine(i, nu, direction, alpha, position, value):
            return records.Search(
                i, finite(nu), direction, finite(alpha), finite(position), number(value)
            )
        case IterationLine(k, successful, tentative):
            return records.Iteration(k, successful, vector(tentative))
        case ProposalLine(x, value, accepted):
            if not setup.search_allowance:
                raise InputError("a proposal, but the header has no search_allowance")
            return records.Proposal(vector(x), number(value), accepted)
        case StartLine(value):
            return records.Start(number(value))
        case EndLine(status, x, value):
            ending = _STATUSES[status], vector(x), number(value)
            return records.End(*ending, may_predate_shortfalls=version_for(setup) == 1)
    raise InputError("a second header: a file holds one run")
