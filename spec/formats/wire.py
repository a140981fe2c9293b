"""Numbers and set-ups in JSON, as traces and journals store them."""

import math
import re
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

import msgspec

from boxls.spec.arithmetic import MAX_DIGITS, N, Number, format_number, to_number
from boxls.spec.box import Box
from boxls.spec.errors import InputError
from boxls.spec.formats.numerals import parse_number
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup

T = TypeVar("T")
_Text = Annotated[
    str, msgspec.Meta(pattern=r"^(-?[0-9]+(/[0-9]+)?|-?inf|nan)$", max_length=MAX_DIGITS)
]
# A finite float is a JSON number. A Fraction, an infinity or NaN is a string.
WireNumber: TypeAlias = int | float | _Text
_WHOLE_WITH_POINT = re.compile(
    r'("(?:version|i|k|sign|search_allowance)"\s*:\s*-?[0-9]+)\.0+(?=\s*[,}])'
)
_BARE_WORD = re.compile(r"[:,\[] ?-?(?:nan|inf|infinity) ?[,\]}]", re.IGNORECASE)


def encode_number(value: Number) -> WireNumber:
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    text = format_number(value)
    if len(text) > MAX_DIGITS:
        raise InputError(f"an exact number has outgrown the limit of {MAX_DIGITS:,} characters")
    return text


def encode_numbers(values: Iterable[Number]) -> list[WireNumber]:
    return [encode_number(value) for value in values]


def decode_number(value: WireNumber, *, exact: bool) -> Any:
    """A float or a Fraction: a file chooses which, so no static type can."""
    if isinstance(value, float) and not exact:
        return value
    number = parse_number(value, "a value") if isinstance(value, str) else value
    return to_number(number, "a value", exact=exact)


def decode_numbers(values: Iterable[WireNumber], *, exact: bool) -> tuple[Any, ...]:
    return tuple(decode_number(value, exact=exact) for value in values)


def decode_line(decoder: msgspec.json.Decoder[T], line: str) -> T:
    """One line of JSON Lines, or an InputError that says what is wrong with it."""
    try:
        try:
            return decoder.decode(line.strip())
        except msgspec.ValidationError:  # to JSON Schema, and to some writers, 1.0 is an integer
            return decoder.decode(_WHOLE_WITH_POINT.sub(r"\1", line.strip()))
    except RecursionError as error:
        raise InputError("nested too deeply") from error
    except msgspec.MsgspecError as error:
        is_json = isinstance(error, msgspec.ValidationError)  # but not of the type that is due
        if not is_json and _BARE_WORD.search(line):
            raise InputError(
                'JSON has no NaN or Infinity: write the strings "nan", "inf" and "-inf"'
            ) from error
        raise InputError(" ".join(str(error).split())[:200]) from error


def json_schema(kind: object, published: Mapping[type, str], **heading: str) -> dict[str, object]:
    """The JSON Schema of a type. `published` has the names under which classes appear in it."""
    text = msgspec.json.encode(msgspec.json.schema(kind)).decode()
    for definition, name in published.items():
        text = text.replace(f'{definition.__name__}"', f'{name}"')
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return {**dialect, **heading, **msgspec.json.decode(text)}


class _Stamp(msgspec.Struct):
    format: str = ""
    version: int = 0


def require_format(first_line: str, name: str, newest: int) -> None:
    """Refuse a first line that does not announce this format in a version known here."""
    try:
        stamp = decode_line(msgspec.json.Decoder(_Stamp), first_line)
    except InputError as error:
        raise InputError(f"not the header of a {name} file: {error}") from error
    if stamp.format != name:
        raise InputError(f'not a {name} file: the header lacks "format": "{name}"')
    if not 1 <= stamp.version <= newest:
        raise InputError(
            f"{name} version {stamp.version} is unknown; this boxls reads 1 to {newest}"
        )


def version_for(setup: Setup[N]) -> Literal[1, 2]:
    """The oldest version of a trace or a journal that can hold the run. 2 adds the search step."""
    return 2 if setup.search_allowance else 1


def require_version_for(setup: Setup[N], name: str, version: int) -> None:
    if version != version_for(setup):
        run = "with" if setup.search_allowance else "without"
        raise InputError(f"{name} version {version} is unknown for a run {run} a search_allowance")


class WireSetup(msgspec.Struct, forbid_unknown_fields=True):
    """The input of Algorithm 1, in the variables x / x_scale if there is an x_scale."""

    arithmetic: Literal["float", "exact"]
    x0: list[WireNumber]
    lower: list[WireNumber]
    upper: list[WireNumber]
    initial_step: list[WireNumber]
    gamma: WireNumber
    delta: WireNumber
    theta: WireNumber
    c: WireNumber
    xtol: WireNumber
    printed_line_13: bool = False
    x_scale: list[WireNumber] | None = None
    search_allowance: Annotated[int, msgspec.Meta(ge=1)] | msgspec.UnsetType = msgspec.UNSET


def encode_setup(setup: Setup[N]) -> WireSetup:
    p = setup.parameters
    gamma, delta, theta, c, xtol = encode_numbers((p.gamma, p.delta, p.theta, p.c, setup.xtol))
    x0, lower, upper, steps = map(
        encode_numbers, (setup.x0, setup.box.lower, setup.box.upper, setup.initial_step)
    )
    scale = None if setup.scale is None else encode_numbers(setup.scale)
    arithmetic: Literal["float", "exact"] = "exact" if setup.exact else "float"
    return WireSetup(
        arithmetic,
        x0,
        lower,
        upper,
        steps,
        gamma,
        delta,
        theta,
        c,
        xtol,
        p.printed_line_13,
        scale,
        setup.search_allowance or msgspec.UNSET,
    )


def decode_setup(wire: WireSetup) -> Setup[Any]:
    numbers = partial(decode_numbers, exact=wire.arithmetic == "exact")
    gamma, delta, theta, c, xtol = numbers((wire.gamma, wire.delta, wire.theta, wire.c, wire.xtol))
    setup = Setup(
        Box(numbers(wire.lower), numbers(wire.upper)),
        numbers(wire.x0),
        numbers(wire.initial_step),
        Parameters(gamma, delta, theta, c, wire.printed_line_13),
        xtol,
        None if wire.x_scale is None else numbers(wire.x_scale),
        0 if wire.search_allowance is msgspec.UNSET else wire.search_allowance,
    )
    setup.validate()
    return setup
