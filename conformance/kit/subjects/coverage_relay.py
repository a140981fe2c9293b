"""Carries what coverage.py measures in a subject's process back to the kit's.

A fork inherits the measuring, but leaves by `os._exit` and so never saves it.
"""

import os
import sys
import warnings
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from coverage import Coverage

# What decides which files are measured, and how. An older coverage.py lacks some.
_OPTIONS = (
    *("branch", "concurrency", "core", "cover_pylib", "include", "omit", "plugins"),
    *("relative_files", "source", "source_dirs", "source_pkgs", "timid"),
)


def running_coverage() -> "Coverage | None":
    if "coverage" not in sys.modules:
        return None
    from coverage import Coverage

    return Coverage.current()


class CoverageRelay:
    """Serves one child. `folder` is the one that the paths in coverage's options start from."""

    def __init__(self, ours: "Coverage", folder: Path) -> None:
        self._ours, self._folder = ours, folder
        self._scratch = TemporaryDirectory(prefix="boxls-")
        self._saved = Path(self._scratch.name, "saved")

    def measure(self, main: Callable[[int, int], None], reading: int, writing: int) -> None:
        """In the child: run `main`, and save what it covered."""
        unfinished = self._saved.with_name("unfinished")  # the child may be killed as it writes
        try:
            theirs = self._start(unfinished)
        except Exception as error:  # no setting of coverage may count as the subject's crash
            print(f"boxls: coverage cannot measure the subject: {error}", file=sys.stderr)
            main(reading, writing)
            return
        main(reading, writing)
        with warnings.catch_warnings(action="ignore"):
            theirs.stop()
            theirs.save()
        os.replace(unfinished, self._saved)

    def _start(self, data_file: Path) -> "Coverage":
        from coverage import Coverage, CoverageException

        theirs = Coverage(data_file=str(data_file), config_file=False)
        for option in _OPTIONS:
            try:
                value = self._ours.get_option(f"run:{option}")
            except CoverageException:
                continue
            if option == "concurrency" and isinstance(value, list):
                value = [name for name in value if name != "multiprocessing"]  # that is inherited
            theirs.set_option(f"run:{option}", value)
        with chdir(self._folder), warnings.catch_warnings(action="ignore"):
            theirs.start()
        return theirs

    def collect(self) -> None:
        """In the kit, once the child has ended."""
        from coverage import CoverageData

        # It is too early for warnings such as "module was never imported".
        with self._scratch, warnings.catch_warnings(action="ignore"):
            if self._saved.exists():
                theirs = CoverageData(str(self._saved))
                theirs.read()
                self._ours.get_data().update(theirs)
