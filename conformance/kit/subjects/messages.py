"""The lines of spec/protocol.md, written and read."""

import math
from collections.abc import Iterable

from boxls.conformance.kit.problem import Method, Point
from boxls.conformance.kit.subjects.transcript import Fault
from boxls.spec.box import Box
from boxls.spec.errors import brief
from boxls.spec.formats.numerals import parse_float

PROTOCOL_VERSION = 1
READY, EVAL, DONE, REPORT = "ready", "eval", "done", "report"
# The kit has seen enough of a run. Only the host of a Python function is sent this.
STOP = "stop"
CHATTER_ADVICE = (
    "send other output to standard error, or let it through with --chatter "
    "(chatter=True under pytest)"
)
_ACTIONS = {EVAL: "asked for", DONE: "returned", REPORT: "reported"}
_SPELLINGS = {"inf": "Infinity", "-inf": "-Infinity", "nan": "NaN"}


def words_of(numbers: Iterable[float]) -> str:
    return " ".join(_SPELLINGS.get(word, word) for word in map(repr, map(float, numbers)))


def case_line(x0: Point, box: Box[float], method: Method | None) -> str:
    vectors = words_of((*x0, *box.lower, *box.upper))
    if method is None:
        return f"outcome {len(x0)} {vectors}"
    parameters = words_of((method.gamma, method.delta, method.theta, method.c))
    steps = words_of(method.initial_step)
    return f"steps {len(x0)} {method.maxiter} {parameters} {vectors} {steps}"


def is_message(line: str) -> bool:
    """Whether it is a keyword and then numbers, right or wrong. Any other line is chatter."""
    keyword, *words = line.split() or [""]
    is_known = keyword == READY or keyword in _ACTIONS
    return is_known and bool(words) and all(parse_float(word) is not None for word in words)


def read_message(line: str, size: int) -> tuple[str, Point]:
    """The keyword and the numbers of a subject's line."""
    keyword, *words = line.split() or [""]
    numbers = tuple(value for word in words if (value := parse_float(word)) is not None)
    if keyword not in _ACTIONS or len(numbers) < len(words):
        raise junk(line, "'eval X' or 'done X'")
    did = f"the subject {_ACTIONS[keyword]}"
    if keyword == REPORT and len(numbers) != 2 * size:
        due = f"x and the steps are 2n = {2 * size}"
        raise Fault("wrong-dimension", f"{did} {len(numbers)} numbers, but {due}")
    if keyword != REPORT and len(numbers) != size:
        raise Fault("wrong-dimension", f"{did} {len(numbers)} numbers, but n = {size}")
    if not all(map(math.isfinite, numbers)):
        raise Fault("not-finite", f"{did} {brief(' '.join(words))}")
    return keyword, numbers


def junk(line: str, wanted: str) -> Fault:
    wrote = f"the subject wrote {brief(line.strip())} in place of {wanted}"
    return Fault("junk", wrote if is_message(line) else f"{wrote}; {CHATTER_ADVICE}")
