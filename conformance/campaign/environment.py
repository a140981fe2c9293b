"""What the result of a campaign depends on, besides its size and its seed."""

import platform
from importlib.metadata import version

import numpy as np


def environment() -> dict[str, str]:
    """The libraries, and the processor: BLAS and numpy round as its vector instructions do."""
    libraries = {name: version(name) for name in ("boxls", "hypothesis", "numpy", "gmpy2")}
    extensions = np.show_config(mode="dicts").get("SIMD Extensions", {}).get("found") or [""]
    processor = f"{platform.machine()} {extensions[-1]}".strip()
    return libraries | {"python": platform.python_version(), "processor": processor}
