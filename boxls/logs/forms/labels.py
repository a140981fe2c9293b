"""Labelled lines, in which each value follows its name: `it= 12  f= 0.314D+01`, `iter 3 f 1.2`.

JSON Lines are labelled lines too, so they may have a logger's prefix, or hold a labelled message.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from boxls.logs.cells import NUMBER, PLACEHOLDER, VECTOR
from boxls.logs.columns import Choices, Columns, are_enough, role_of, roles_among
from boxls.logs.forms.form import Form, Likeness, Resemblance
from boxls.logs.lines import TIME, LogLine
from boxls.spec.errors import InputError, brief
from boxls.spec.formats.text import MAX_LINE_LENGTH

_UNIT = r"\s*(?:%|(?:[m\u00b5]?s|secs?|seconds|evals?|evaluations|iterations|calls)\b(?!\s*[=:]))"
_ONE = rf"{NUMBER}(?:,(?=[0-9-]){NUMBER})*+"  # a comma may be a decimal one
_VALUE = re.compile(
    rf"(?:(?<![\w)\]])(?!\([^\s,]*\)\s*[=:]){VECTOR}"
    rf"|(?<![\w.]){_ONE}(?:(?:,?\s+|(?=-)){_ONE}(?!{_UNIT}))*+"
    rf"|(?<=[=:])[\s\"']*+(?:{PLACEHOLDER}))"
)
_INDEX = re.compile(
    r"(?<=\w)[(\[]\s*([0-9]+)\s*[)\]](?=[\"']?\s*[=:]|\s+[-+.0-9])"
)  # x( 1 )= becomes x1=
_LABEL = re.compile(r"""[^,;|:={}\[\]"'\\]*""")  # matched backwards from the value
_LONGEST_LABEL = 60
_WORD = re.compile(r"[^\W\d]+")


def labelled_cells(text: str, choices: Choices) -> dict[str, str]:
    """A line's values by name, in order. A name with two values gets both, so it reads as none."""
    if ":" in text:
        text = TIME.sub(" ", text)
    text, cells, end = _INDEX.sub(r"\1", text), dict[str, str](), 0
    for value in _VALUE.finditer(text):
        name = _name(text[end : value.start()], choices, cells)
        cell = value[0].strip(" \t\"'").removesuffix(".")
        if cells.setdefault(name, cell) != cell and name and " or " not in cells[name]:
            cells[name] += f" or {cell}"
        end = value.end()
    return cells


def _name(before: str, choices: Choices, taken: dict[str, str]) -> str:
    """The last words before a value: as many as make a known name, or else one."""
    backwards = before.rstrip(" \t\n=:\"'\\#*").removesuffix(" is")[: -_LONGEST_LABEL - 1 : -1]
    label = _LABEL.match(backwards)
    words = label[0][::-1].lstrip("( ").split() if label else []
    for count in (3, 2):
        name = " ".join(words[-count:])
        if len(words) >= count and name[0].isalpha() and role_of(name, choices):
            return name
    name = words[-1].lstrip("(*>") if words else ""
    return " ".join(words[-2:]) if name in taken else name


def is_labelled_row(text: str, choices: Choices) -> bool:
    return are_enough(roles_among(labelled_cells(text, choices), choices))


@dataclass
class LabelledForm(Form):
    names: tuple[str, ...]
    choices: Choices
    names_line: int
    opening: str | None = None  # the name of k, if a row takes several lines
    title = "{} in labelled lines"

    def gather(self, lines: Iterator[LogLine]) -> Iterator[LogLine]:
        return lines if self.opening is None else _paragraphs(lines, self.opening, self.choices)

    def cut(self, text: str) -> Sequence[str]:
        cells = labelled_cells(text, self.choices)
        if not cells:
            raise InputError("it has no labelled value")
        return [cells.get(name, "") for name in self.names]

    def resemblance(self, text: str, columns: Columns) -> Resemblance:
        cells = labelled_cells(text, self.choices)
        used = [self.names[position] for position in columns.used]
        if all(name in cells for name in used):
            return Resemblance(Likeness.DAMAGED, cells[used[0]])
        words = _WORD.findall(text)
        if used[0] in cells and all(name in cells or name in words for name in used):
            return Resemblance(Likeness.MAYBE, cells[used[0]])  # some value is a word
        # A line of a search may show a step, and a summary f. A row that is cut shows its start.
        is_start = bool(cells) and tuple(cells) == self.names[: len(cells)]
        has_half = 2 * sum(name in cells for name in used) > len(used)
        if has_half or are_enough(roles_among(cells, self.choices)):
            return Resemblance(Likeness.MAYBE)
        if is_start and any(name in cells for name in used):
            return Resemblance(Likeness.MAYBE)
        return Resemblance(Likeness.TEXT if words or cells else Likeness.DECORATION)

    def wording(self, text: str) -> Sequence[str]:
        """The words up to the first name, and all the names."""
        if self.opening is not None:  # the last row may have gathered a line of the summary
            return ()
        names = [name for name in labelled_cells(text, self.choices) if name]
        first = next((name for name in names if role_of(name, self.choices)), "")
        words = _WORD.findall(TIME.sub(" ", text))
        lead = words[: words.index(first)] if first in words else []
        return [*lead, *names]


def find_labels(head: Sequence[LogLine], choices: Choices) -> LabelledForm | None:
    """The names that most rows have: on one line, or else on those from each k on."""
    if form := _commonest(head, choices):
        return form
    names = [name for line in head for name in labelled_cells(line.text, choices)]
    counts = Counter(name for name in names if role_of(name, choices) == "k")
    if not counts:
        return None
    opening = counts.most_common(1)[0][0]
    form = _commonest(list(_paragraphs(iter(head), opening, choices)), choices)
    if form is None:
        return None
    form.opening = opening
    for name in names[: names.index(opening)]:
        if name in form.names and role_of(name, choices):
            form.ambiguity = (
                f"{brief(name)} comes before the first {brief(opening)}, so it is unclear where a "
                "row starts: print each on one line, or delete what comes before"
            )
    return form


def _commonest(lines: Sequence[LogLine], choices: Choices) -> LabelledForm | None:
    forms, counts = dict[frozenset[str], LabelledForm](), Counter[frozenset[str]]()
    for number, text in lines:
        names = tuple(labelled_cells(text, choices))
        known = frozenset(name for name in names if role_of(name, choices))
        if are_enough(roles_among(known, choices)):
            forms.setdefault(known, LabelledForm(names, choices, number))
            counts[known] += 1

    def merit(known: frozenset[str]) -> tuple[bool, bool, int, int]:
        rows = sum(count for other, count in counts.items() if known <= other)
        # A title or a summary may lack a name that the rows have, but only a few lines are such.
        is_common = 2 * counts[known] > rows
        return rows > 1 and is_common, "k" in roles_among(known, choices), rows, len(known)

    return forms[max(forms, key=merit)] if forms else None


def _paragraphs(lines: Iterator[LogLine], opening: str, choices: Choices) -> Iterator[LogLine]:
    """Join to each line with the opening name those after it, up to where a known name recurs."""
    start, text, seen = 0, "", set[str]()
    for line in lines:
        names = {name for name in labelled_cells(line.text, choices) if role_of(name, choices)}
        if text and (names & seen or len(text) > MAX_LINE_LENGTH):
            yield LogLine(start, text)
            text, seen = "", set()
        if not text and opening in names:
            start, text, seen = line.number, line.text, names
        elif text and names:
            text, seen = f"{text.rstrip()} ; {line.text}", seen | names
        elif not text:
            yield line
    if text:
        yield LogLine(start, text)
