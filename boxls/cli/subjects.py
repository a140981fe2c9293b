"""How `boxls inspect` and `boxls conform` are told which implementation to test."""

import shutil
from functools import partial
from typing import Annotated

from typer import Argument, Option

from boxls.conformance.kit.subjects.subject import Subject
from boxls.external.targets import load_function
from boxls.spec.errors import InputError, brief

Target = Annotated[
    list[str],
    Argument(
        metavar="TARGET | -- COMMAND ...",
        help="module:function, file.py:function, or a program that speaks the line protocol.",
    ),
]
Timeout = Annotated[float, Option(help="Seconds allowed for starting, and for each case.")]
Chatter = Annotated[
    bool, Option("--chatter", help="Let a program print other lines among its messages.")
]


def subject_of(words: list[str], timeout: float, *, chatter: bool, quiet: bool) -> Subject:
    """The parser drops `--`, so the first word decides: a program, or else a Python target.

    If `quiet`, what the subject prints is dropped: it would come from a thousand runs.
    """
    first = words[0]
    if shutil.which(first):
        return Subject.of_command(words, timeout, chatter=chatter, quiet=quiet)
    if ":" not in first and not first.endswith(".py"):
        raise InputError(
            f"{brief(first, 200)} is neither an executable program nor of the form module:function"
        )
    if len(words) > 1:
        raise InputError(f"{first} is not an executable program, so it takes no {brief(words[1])}")
    return Subject.of_function(partial(load_function, first), timeout, quiet=quiet)
