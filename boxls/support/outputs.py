"""Refuses, before any work is paid for, an output file that would fail or would destroy another.

An output never replaces an input, Python source or a journal. Inputs are compared as files, and
the other two are known by their content, so no link or other spelling of a name gets round that.
"""

import ast
import os
import re
import shlex
import shutil
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib.machinery import all_suffixes
from pathlib import Path

from boxls.spec.errors import InputError
from boxls.spec.formats.text import detect_encoding

JOURNAL_FLAG = "--journal"  # the one output that continues its file, and so may be a journal
_JOURNAL_HEADER = re.compile(r'[\ufeff\s]*\{[^\n]*"format"\s*:\s*"boxls-journal"')
_MOST_BYTES_READ = 1 << 20


def require_safe_outputs(outputs: Mapping[str, Path | None], inputs: Mapping[str, str]) -> None:
    """`outputs` maps a flag to its path; `inputs` maps a path to what it is. Nothing is written."""
    taken = dict(inputs)
    for flag, path in outputs.items():
        if path is not None:
            if fault := _why_unwritable(path) or _what_would_be_lost(flag, path, taken):
                raise InputError(f"{flag} {path}: {fault}")
            taken[str(path)] = f"the file of {flag} too"


def command_inputs(command: Sequence[str]) -> dict[str, str]:
    """The files that a command may name: its program, its words, and the words of `sh -c "…"`."""
    words = list(command)
    for word in command:
        with suppress(ValueError):  # an unclosed quote
            splitter = shlex.shlex(word, posix=True, punctuation_chars=True)
            splitter.whitespace_split = True
            words += splitter
    values = [word.partition("=")[2] for word in words]  # as in --data=FILE
    programs = [shutil.which(word) for word in words]
    names = filter(None, [*words, *values, *programs])
    return dict.fromkeys(names, "part of the program's command")


def _why_unwritable(path: Path) -> str | None:
    if path.is_dir():
        return "it is a folder"
    target = path if path.exists() else Path(os.path.realpath(path)).parent
    if target != path and not target.is_dir():
        return f"there is no folder {target}"
    return None if os.access(target, os.W_OK) else f"{target} is not writable"


def _what_would_be_lost(flag: str, path: Path, taken: Mapping[str, str]) -> str | None:
    if path.exists() and not path.is_file():
        return None  # a terminal, a pipe or /dev/null holds nothing
    for other, role in taken.items():
        if _same_file(path, other):
            return f"it is {role}"
    if any(name.endswith(tuple(all_suffixes())) for name in (str(path), os.path.realpath(path))):
        return "it has the name of a Python module"
    text = _beginning(path)
    if _JOURNAL_HEADER.match(text):
        return None if flag == JOURNAL_FLAG else "it is a journal, whose evaluations would be lost"
    return "it is Python source" if _is_python(text, path.suffix) else None


def _same_file(path: Path, other: str) -> bool:
    try:
        return path.samefile(other)
    except OSError:  # one of them does not exist yet
        return os.path.realpath(path) == os.path.realpath(other)


def _beginning(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES_READ)
    except OSError:
        return ""
    return content.decode(detect_encoding(content), errors="replace").lstrip("\ufeff")


def _is_python(text: str, suffix: str) -> bool:
    """A word, or a line of JSON, parses as Python too, and so does TOML's `key = value`."""
    data = (ast.Expr, ast.Assign) if suffix == ".toml" else (ast.Expr,)
    try:
        with warnings.catch_warnings(action="ignore"):
            return not all(isinstance(statement, data) for statement in ast.parse(text).body)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
