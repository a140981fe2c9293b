"""The error for input that cannot be used."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from os import PathLike, fspath


class InputError(ValueError):
    """An argument or a file is unusable. The message is one line that names the cause."""


class NotRealError(InputError, TypeError):
    """Something else stands where a real number belongs."""


def brief(value: object, limit: int = 60) -> str:
    """A user's value as it may be quoted in a one-line message."""
    text = " ".join(repr(value).split())
    return text if len(text) <= limit else text[: limit - 3] + "..."


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or all of them."""
    choices = list(known)
    close = get_close_matches(word.lower(), choices, n=1)
    return f"did you mean {close[0]!r}?" if close else "choose from " + ", ".join(choices)


@contextmanager
def naming_file(path: str | PathLike[str]) -> Iterator[None]:
    """The error of a failed write, as on a full disk, does not say which file it was."""
    try:
        yield
    except OSError as error:
        if error.filename is None and error.errno is not None:
            error.filename = fspath(path)
        raise
