"""TOML or JSON as plain data, in which a decimal keeps the digits that were typed."""

import json
import re
import sys
import tomllib
from dataclasses import dataclass
from os import PathLike, fspath

from boxls.spec.errors import InputError, brief
from boxls.spec.formats.text import read_lines

MAX_CHARACTERS = 4_000_000
MAX_NESTING = 16
MAX_VARIABLES = 1_000_000
TOO_MANY_VARIABLES = f"x0 has more than the limit of {MAX_VARIABLES:,} variables"
UNDECODED = "\ufffd"  # what `read_lines` gives for bytes in a legacy code page

_TOO_DEEP = f"nested deeper than the limit of {MAX_NESTING} levels"
# tomllib takes quadratic time over a dotted key, so a long one is refused before parsing.
_LONG_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MAX_NESTING}}}"""
)
# Parsing a million numbers takes seconds, so a plain list that is far too long is refused before.
_START = re.compile(r"""\bx0["']?\s*[=:]\s*\[([^\]#]*)""")


@dataclass(frozen=True, slots=True)
class Numeral:
    """An unquoted number. Whether 0.1 is a float or 1/10 depends on the run's arithmetic."""

    text: str

    def __repr__(self) -> str:
        return self.text


def read_document(path: str | PathLike[str]) -> dict[str, object]:
    """The file's top level. It is JSON if it opens with a brace or is named *.json."""
    name, lines, length = fspath(path), [], 0
    for line in read_lines(path):
        lines.append(line)
        if (length := length + len(line)) > MAX_CHARACTERS:
            raise InputError(f"{name}: longer than the limit of {MAX_CHARACTERS:,} characters")
    text = "".join(lines).replace("\xa0", " ")  # text pasted from a page has no-break spaces
    try:
        if not text.strip():
            raise InputError("the file is empty")
        if (start := _START.search(text)) and start[1].count(",") > MAX_VARIABLES:
            raise InputError(TOO_MANY_VARIABLES)
        is_json = text.lstrip().startswith("{") or name.lower().endswith(".json")
        content = _with_numerals(_parse_json(text) if is_json else _parse_toml(text), MAX_NESTING)
        if not isinstance(content, dict):
            raise InputError(f"the top level must be an object with keys, got {brief(content)}")
    except RecursionError:
        raise InputError(f"{name}: {_TOO_DEEP}") from None
    except InputError as error:
        advice = (
            "; some bytes do not decode, so save the file as UTF-8" if UNDECODED in text else ""
        )
        raise InputError(f"{name}: {error}{advice}") from error
    return content


def _parse_json(text: str) -> object:
    try:
        return json.loads(
            text,
            parse_float=Numeral,
            parse_int=Numeral,
            parse_constant=Numeral,
            object_pairs_hook=_without_repeats,
        )
    except json.JSONDecodeError as error:
        place = f"at line {error.lineno}, column {error.colno}"
        raise InputError(f"not valid JSON: {error.msg.removesuffix(' at')} ({place})") from error


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    entries = {}
    for key, value in pairs:
        if key in entries:
            raise InputError(f"the key {brief(key)} is given twice")
        entries[key] = value
    return entries


def _parse_toml(text: str) -> object:
    if _LONG_KEY.search(text):
        raise InputError(_TOO_DEEP)
    try:
        return tomllib.loads(text + "\n", parse_float=lambda word: Numeral(word.replace("_", "")))
    except tomllib.TOMLDecodeError as error:
        fault = str(error).replace("Cannot overwrite a value", "A key is given twice")
        if place := re.search(r"\(at line (\d+), column \d+\)$", fault):
            fault += " in " + brief(text.split("\n")[int(place[1]) - 1].strip())
        raise InputError(f"not valid TOML: {fault}") from error
    except ValueError as error:
        raise _integer_too_long() from error


def _with_numerals(value: object, levels: int) -> object:
    """The same data with TOML's integers as numerals too, if it has no more than these levels."""
    if isinstance(value, list | dict) and not levels:
        raise InputError(_TOO_DEEP)
    if isinstance(value, list):
        return [_with_numerals(entry, levels - 1) for entry in value]
    if isinstance(value, dict):
        return {key: _with_numerals(entry, levels - 1) for key, entry in value.items()}
    try:
        return Numeral(str(value)) if type(value) is int else value
    except ValueError as error:
        raise _integer_too_long() from error


def _integer_too_long() -> InputError:
    digits = sys.get_int_max_str_digits()
    return InputError(f"an integer of more than {digits:,} digits must be in decimal, in quotes")
