"""Refuses, before any work is paid for, an output file that would fail or would destroy another."""

import os
from collections.abc import Mapping
from pathlib import Path

from boxls.spec.errors import InputError


def require_safe_outputs(outputs: Mapping[str, Path | None], inputs: Mapping[str, str]) -> None:
    """`outputs` maps a flag to its path; `inputs` maps a path to what it is. Nothing is written."""
    taken = dict(inputs)
    for flag, path in outputs.items():
        if path is not None:
            clashes = (f"it is {role}" for other, role in taken.items() if _same_file(path, other))
            if fault := next(clashes, None) or _why_unwritable(Path(os.path.realpath(path))):
                raise InputError(f"{flag} {path}: {fault}")
            taken[str(path)] = f"the file of {flag} too"


def _same_file(path: Path, other: str) -> bool:
    try:
        return path.samefile(other)
    except OSError:
        return os.path.realpath(path) == os.path.realpath(other)


def _why_unwritable(path: Path) -> str | None:
    if path.is_dir():
        return "it is a folder"
    if not path.parent.is_dir():
        return f"there is no folder {path.parent}"
    target = path if path.exists() else path.parent
    return None if os.access(target, os.W_OK) else f"{target} is not writable"
