"""Users' text as it may be printed: it stays text on a terminal, and in a command."""

import os
import shlex
from collections.abc import Iterable


def one_line(text: str) -> str:
    """Text with its line breaks and terminal control characters made harmless."""
    flat = " ".join(text.splitlines())
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in flat)


def shell_command(words: Iterable[str]) -> str:
    """One printable line that a shell splits into these words again."""

    def quote(word: str) -> str:
        if word.isprintable():
            return shlex.quote(word)
        return "$'" + "".join(f"\\{byte:03o}" for byte in os.fsencode(word)) + "'"

    return " ".join(map(quote, words))
