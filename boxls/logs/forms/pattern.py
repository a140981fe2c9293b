"""Any line format, by the pattern of named fields that the user gives."""

import re
from collections.abc import Sequence

from boxls.logs.cells import DECIMAL, NUMBER, PLACEHOLDER, VECTOR, is_numeric
from boxls.logs.columns import Columns
from boxls.logs.forms.form import Form, Likeness, Resemblance
from boxls.logs.lines import without_prefix
from boxls.spec.errors import InputError, brief

EXAMPLE = "--pattern 'step {k}: E={f} ... h={Delta}'"
_PIECE = re.compile(r"\{(\w*)(?::([1-9][0-9]{0,2}))?\}|(\.\.\.)|(\s+)|(.)")
_NUMBER_IN_TEXT = re.compile(rf"(?<![\w.])(?:{VECTOR}|{NUMBER})")
_NOT_WITHIN_A_NUMBER = r"(?:(?<![0-9.])|(?=[-+]))(?<![-+](?=[.0-9]))"


class PatternForm(Form):
    """`{f}` is a number or a vector, `{f:12}` 12 characters, `{}` a word and `...` any text.

    A pattern with `(?P<` is a regular expression, and its named groups are the fields.
    """

    title = "{} in lines that match the pattern"

    def __init__(self, pattern: str) -> None:
        is_regex = "(?P<" in pattern
        fields = [] if is_regex else [piece[1] for piece in _PIECE.finditer(pattern) if piece[1]]
        if len(set(fields)) < len(fields) or not all(map(str.isidentifier, fields)):
            raise InputError(f"--pattern needs a name of its own for each field, as in {EXAMPLE}")
        opening = "" if is_regex else pattern.partition("{")[0].strip()
        # The text before the first field, by which a row that is cut short is known.
        self._opening = (
            re.compile(_regex(opening, loose=True) + rf"\s*{NUMBER}") if opening else None
        )
        try:
            self._strict = re.compile(pattern if is_regex else _regex(pattern, loose=False))
            self._loose = self._strict if is_regex else re.compile(_regex(pattern, loose=True))
        except (re.error, RecursionError, OverflowError) as error:
            raise InputError(f"--pattern cannot be used: {error}") from error
        self.names = tuple(self._strict.groupindex)
        if not self.names:
            raise InputError(f"--pattern has no named field: write it as in {EXAMPLE}")

    def cut(self, text: str) -> Sequence[str]:
        match = self._strict.search(without_prefix(text)) or self._strict.search(text)
        if match is None:
            raise InputError(f"{brief(text.strip())} does not match the pattern")
        return [(match[name] or "").strip() for name in self.names]

    def resemblance(self, text: str, columns: Columns) -> Resemblance:
        match = self._loose.search(without_prefix(text)) or self._loose.search(text)
        cells = [(match[self.names[i]] or "").strip() for i in columns.used] if match else []
        if cells and 2 * sum(map(is_numeric, cells)) >= len(cells):
            return Resemblance(Likeness.MAYBE, cells[0])
        if self._opening and self._opening.search(text):
            return Resemblance(Likeness.MAYBE)
        if len(_NUMBER_IN_TEXT.findall(without_prefix(text))) >= len(columns.used):
            return Resemblance(Likeness.MAYBE)
        return Resemblance(Likeness.TEXT if text.strip() else Likeness.DECORATION)


def pattern_for(text: str) -> str:
    """The pattern of a line, with every field still to be named."""
    return " ".join(_NUMBER_IN_TEXT.sub("{}", without_prefix(text)).split())


def _regex(pattern: str, *, loose: bool) -> str:
    """If `loose`, any word will do for a field: that finds the rows that are damaged."""
    pieces = list(_PIECE.finditer(pattern.strip()))
    has_widths = any(piece[2] for piece in pieces)
    # Text at the start may stand anywhere in the line. A field there starts the line.
    if not pieces or pieces[0][5]:
        parts = [r"(?<!\w)" if pattern.strip()[:1].isalnum() else ""]
    else:
        parts = ["^" if has_widths or pieces[0][3] else r"^[\s*]*+"]
    follows_literal = False
    for piece in pieces:
        name, width, ellipsis, space, character = piece.groups()
        number = _number_before(pattern.strip()[piece.end() :])
        if ellipsis:
            parts.append(".*?")
        elif space or character:
            parts.append(r"\s*" if space else re.escape(character))
        elif width:
            parts.append(f"(?P<{name}>.{{{width}}})" if name else f".{{{width}}}")
        elif name:
            start = "" if follows_literal or has_widths else _NOT_WITHIN_A_NUMBER
            value = r"\S+" if loose else f"{VECTOR}|{number}|{PLACEHOLDER}"
            parts.append(rf"\s*(?P<{name}>{start}(?:{value}))")
        else:
            parts.append(rf"\s*(?:{VECTOR}|{number}|[^\s0-9]\S*?|\S++)")
        follows_literal = bool(character)
    return "".join(parts)


def _number_before(rest: str) -> str:
    """A comma or a slash belongs to the number, unless the pattern goes on with one."""
    return DECIMAL if rest.startswith((",", "/")) else f"{NUMBER}(?:,{DECIMAL})?+"
