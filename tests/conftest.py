import os
import signal
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support.paths import ROOT

# An sdist has no symbolic links, so its folder boxls/ is only part of the package. It must not
# hide the installed one, as it would from `python -m pytest` and from the tests' child processes.
if not (ROOT / "boxls" / "spec").is_dir():
    sys.path[:] = [folder for folder in sys.path if Path(folder).resolve() != ROOT.resolve()]
    os.environ["PYTHONSAFEPATH"] = "1"

# A shell starts a background job with SIGINT ignored, and the tests of interrupts need it.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "boxls", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("boxls")


@dataclass
class Finished:
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capfd):
    """Run `boxls` in this process: cli("solve", path) gives the exit code and both outputs."""
    from boxls.cli import main  # only once the path is settled

    def run(*words):
        capfd.readouterr()
        code = main([str(word) for word in words])
        return Finished(code, *capfd.readouterr())

    return run
