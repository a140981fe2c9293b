"""Finding the function that a user names on the command line."""

import os
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from boxls.spec.errors import InputError, brief, suggestion


def load_function(target: str) -> Callable[..., object]:
    """The function that `module:function` or `file.py:function` names.

    The working directory becomes importable, and so does the folder of a file.
    """
    source, _, name = target.rpartition(":")
    if not source or not name:
        raise InputError(f"{brief(target)} must have the form module:function or file.py:function")
    is_file = source.endswith(".py") or "/" in source or os.sep in source
    if is_file and not Path(source).is_file():
        raise InputError(f"{source}: no such file")
    _make_importable(Path.cwd())
    try:
        found: object = _import_file(Path(source).resolve()) if is_file else import_module(source)
    except (Exception, SystemExit) as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise InputError(f"cannot import {source}: {cause}") from error
    for part in name.split("."):
        if not hasattr(found, part):
            known = [key for key in dir(found) if key[0] != "_" and callable(getattr(found, key))]
            advice = suggestion(part, known) if known else "it defines no function"
            raise InputError(f"{source} has no {brief(name)}: {advice}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"{target} is not a function: it is {brief(found)}")
    function: Callable[..., object] = found
    return function


def _make_importable(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))


def _import_file(path: Path) -> ModuleType:
    """Run a file as a module: under its own name if that is free, so that its functions pickle."""
    name = path.stem.replace(".", "_")
    while name in sys.modules or name in sys.stdlib_module_names:
        name += "_"
    spec = spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise ImportError("not a Python file")
    _make_importable(path.parent)
    module = sys.modules[name] = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise
    return module
