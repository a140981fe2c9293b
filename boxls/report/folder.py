"""The folder that a report is written to. Only an earlier report's files are ever replaced."""

import json
import os
import platform
from collections.abc import Mapping
from importlib.metadata import version
from itertools import islice
from pathlib import Path

from boxls.spec.errors import InputError
from boxls.spec.formats.text import read_lines
from boxls.support.outputs import require_safe_outputs

PAGE, RECORD, FIGURES, DATA = "index.html", "report.json", "figures", "data"
_FORMAT, _VERSION = "boxls-report", 1
_PACKAGES = "boxls", "gmpy2", "hypothesis", "matplotlib", "numpy"
_MOST_RECORD_LINES = 100


def claim_folder(folder: Path) -> None:
    """Make sure, before any work, that the report can go there and harms nothing."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder")
    if not _holds_report(folder):
        for name in PAGE, RECORD, FIGURES, DATA:
            if os.path.lexists(folder / name):
                raise InputError(
                    f"{folder / name} is not from a boxls report: move it, or choose another --out"
                )
    folder.mkdir(parents=True, exist_ok=True)
    for path in (
        folder / PAGE,
        folder / RECORD,
        *folder.glob(f"{FIGURES}/*.svg"),
        *folder.glob(f"{DATA}/*.csv"),
    ):
        require_safe_outputs({"--out": path}, {})


def _holds_report(folder: Path) -> bool:
    try:
        text = "".join(islice(read_lines(folder / RECORD), _MOST_RECORD_LINES))
        return bool(json.loads(text)["format"] == _FORMAT)
    except (ValueError, LookupError, TypeError, RecursionError):
        return False


def write_files(folder: Path, files: Mapping[str, bytes], command: str) -> list[str]:
    """Write the files, and the record of what made them. Returns all their names."""
    record = {
        "format": _FORMAT,
        "version": _VERSION,
        "command": command,
        "python": f"{platform.python_implementation()} {platform.python_version()}",
        "platform": platform.platform(),
        "packages": {name: version(name) for name in _PACKAGES},
    }
    # The record goes first: it marks even a half-written folder as a report's.
    files = {RECORD: f"{json.dumps(record, indent=2)}\n".encode(), **files}
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
    return list(files)
