"""Text for a console that lacks the paper's symbols: there, γs² ≤ Δ reads gamma s^2 <= Delta."""

import codecs
import sys
import unicodedata

SPELL_OUT = "boxls.spell_out"  # an `errors=` for any encoder

_SYMBOLS = {
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "∓": "-/+", "−": "-", "–": "-"},
    **{"—": "--", "×": "*", "·": "*", "÷": "/", "→": "->", "⇒": "=>", "∈": "in", "‖": "||"},
    **{"∇": "grad", "√": "sqrt", "∞": "inf", "Σ": "sum", "∑": "sum", "½": "(1/2)", "⌊": "floor("},
    **{"⌋": ")", "⌈": "ceil(", "⌉": ")", "‘": "'", "’": "'", "“": '"', "”": '"', "\u0303": "~"},
    **{"λ": "lambda", "¼": "(1/4)", "′": "'", "\u0304": "_bar", "\ufffd": "?", "µ": "mu"},
}


def readable(text: str) -> str:
    """The text as standard output can print it. In UTF-8 nothing changes."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)


def _spelling(char: str, before: str) -> str:
    if char in _SYMBOLS:
        return _SYMBOLS[char]
    name = unicodedata.name(char, "")
    if name.startswith(("GREEK SMALL LETTER", "GREEK CAPITAL LETTER")):
        letter = name.split()[3]
        return letter.lower() if char.islower() else letter.capitalize()
    plain = unicodedata.normalize("NFKD", char).replace("−", "-")
    plain = "".join(part for part in plain if not unicodedata.combining(part))  # é becomes e
    if plain and plain.isascii():
        return plain if _script(char) == _script(before) else _script(char) + plain
    if unicodedata.category(char) == "Sm":  # any other mathematical symbol
        return f"<{name.lower()}>"
    return ascii(char)[1:-1]


def _script(char: str) -> str:
    """The mark that opens a superscript or a subscript, if the character is in one."""
    return {"<super>": "^", "<sub>": "_"}.get(unicodedata.decomposition(char).split(" ")[0], "")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Spells one character. A space keeps a word apart from the letters beside it."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, at = error.object, error.start
    char, before, after = text[at], text[at - 1 : at] or " ", text[at + 1 : at + 2] or " "
    word = _spelling(char, before)
    if word.isalpha() and len(word) > 1:
        if before.isalnum() or unicodedata.combining(before):
            word = " " + word
        if after.isascii() and after.isalnum():
            word += " "
    return word, at + 1


codecs.register_error(SPELL_OUT, _spell_out)
