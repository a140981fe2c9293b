"""Keeps Hypothesis from leaving a .hypothesis folder where a command was run."""

from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory

from hypothesis.configuration import set_hypothesis_home_dir


@contextmanager
def hypothesis_scratch() -> Iterator[str]:
    with TemporaryDirectory() as folder:
        set_hypothesis_home_dir(folder)
        try:
            yield folder
        finally:
            set_hypothesis_home_dir(None)
