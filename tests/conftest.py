from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from boxls.cli import main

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

    def run(*words):
        capfd.readouterr()
        code = main([str(word) for word in words])
        return Finished(code, *capfd.readouterr())

    return run
