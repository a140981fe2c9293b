"""Keeps Hypothesis from leaving a .hypothesis folder where boxls was run."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryDirectory

from hypothesis import configuration

_HOME = "__hypothesis_home_directory"  # Hypothesis has a setter for it, and no getter
_lock, _restore, _users = threading.Lock(), ExitStack(), 0


@contextmanager
def hypothesis_scratch() -> Iterator[None]:
    """Its home is a global: the first thread to come moves it, and the last puts it back."""
    global _users
    with _lock:
        if not _users:
            folder = _restore.enter_context(TemporaryDirectory())
            _restore.callback(configuration.set_hypothesis_home_dir, vars(configuration).get(_HOME))
            configuration.set_hypothesis_home_dir(folder)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _restore.close()
