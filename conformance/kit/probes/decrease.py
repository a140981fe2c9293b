"""The tests of L2 and L4: the least gain that a trial is accepted with, found by bisection."""

import math
import struct
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain

from boxls.conformance.kit.probes.bench import CHOSEN, Bench, Wall
from boxls.conformance.kit.probes.notes import Inspection, as_written, seen
from boxls.conformance.kit.probes.play import Move, Visit, plenty_for
from boxls.spec.parameters import DEFAULT_PARAMETERS

_REFUSALS = 8  # of a rounded tie, at different steps: fewer may be accidents of another formula
_TINIEST = 1e-290  # a threshold below this is a test of mere decrease


def is_taken(notes: Inspection, visit: Visit | None, number: int) -> bool | None:
    """Whether the trial with this number on the ray was accepted. None if nothing shows it."""
    if visit is None or len(visit.ray) <= number:
        return None
    if len(visit.ray) > number + 1 and not notes.carries_moves:
        return True
    if visit.moved is None:
        return None
    reached = visit.ray[number - 1] if number else 0.0
    return abs(visit.moved) > (reached + visit.ray[number]) / 2


@dataclass
class _Question:
    """Is trial 0 or trial 1 of a search accepted, if it gains so much over a value of 0?"""

    bench: Bench
    notes: Inspection
    number: int
    failures: int  # sweeps before the search, to ask at a shorter step
    against_start: bool = False  # the value to beat is f(y), and not the last accepted
    level: float = 0.0  # of f(y), for a first trial
    room: float | None = None  # to ask at a step that a bound cuts

    def __post_init__(self) -> None:
        visit = self._search(Move(self.notes.sign, self.number + 1), 0.0)
        self.is_sound = is_taken(self.notes, visit, self.number) is True
        self.ray = visit.ray if visit else []
        self.is_sound &= self.room is None or self.ray[self.number : self.number + 1] == [self.room]
        self.plenty = plenty_for(max(self.ray, default=0.0))

    @property
    def has_exact_step(self) -> bool:
        """Whether a wider arithmetic has the same step, as no product has been rounded in it."""
        is_given = not self.number or self.room is not None or _is_power_of_two(self.notes.delta)
        before, step = [0.0, *self.ray][self.number : self.number + 2]
        return is_given and not self.failures and step - before == Fraction(step) - Fraction(before)

    def _search(self, move: Move, start: float) -> Visit | None:
        i = self.notes.order[0]
        wall = None if self.room is None else Wall(i, move.sign, self.room)
        return self.bench.search(i, move, failures=self.failures, wall=wall, start=start)

    def accepts(self, gain: float) -> bool:
        values, start = {self.number: self.level - gain}, self.level
        if self.number:
            values[0], start = (-self.plenty, 0.0) if self.against_start else (0.0, self.plenty)
        visit = self._search(Move(self.notes.sign, self.number + 1, values=values), start)
        return is_taken(self.notes, visit, self.number) is True

    def needs(self, gain: float, tolerance: float) -> bool:
        return self.accepts(gain * (1 + tolerance)) and not self.accepts(gain * (1 - tolerance))

    def threshold(self, guesses: Iterable[float] = (), ulps: int = 1) -> float:
        """The least gain that is accepted, or 0 if any is. A right guess saves fifty runs."""
        for guess in guesses:
            if self.needs(guess, 1e-15):
                return _bisect(self.accepts, guess * (1 - 1e-15), guess * (1 + 1e-15), ulps)
        return 0.0 if self.accepts(_TINIEST) else _bisect(self.accepts, _TINIEST, self.plenty, ulps)


_ROUGHLY = 1 << 34  # ulps: five digits


def _bisect(accepts: Callable[[float], bool], refused: float, accepted: float, ulps: int) -> float:
    """Over the floats themselves, which are ordered as their bits are."""
    low, high = (struct.unpack("q", struct.pack("d", end))[0] for end in (refused, accepted))
    while high - low > ulps:
        middle = (low + high) // 2
        low, high = (low, middle) if accepts(_float(middle)) else (middle, high)
    return _float(high)


def _float(bits: int) -> float:
    return float(struct.unpack("d", struct.pack("q", bits))[0])


def probe_first_test(bench: Bench, notes: Inspection) -> float | None:
    """L2, and γ. Returns an estimate of γ, which is rough if the test is of no known form."""
    long, short = _Question(bench, notes, 0, 0), _Question(bench, notes, 0, 1)
    if not long.is_sound:
        notes.cannot_tell("L2", "a first trial with an enormous gain is not seen to be accepted")
        return None
    s, likely = long.ray[0], CHOSEN if bench.gives_keywords else DEFAULT_PARAMETERS
    if (least := long.threshold([likely.gamma * s * s])) == 0:
        notes.gamma = 0.0
        notes.differs("L2", f"a step of {seen(s)} is accepted with any gain, however small: γ = 0")
        return 0.0
    if not short.is_sound or short.ray[0] == s:
        notes.cannot_tell("L2", f"a step of {seen(s)} must gain {seen(least)}; no other was seen")
        return least / (s * s)
    ratio, blur = short.ray[0] / s, 4 if bench.origin == 0 else 1e4
    power = next((power for power in (2, 1) if short.needs(least * ratio**power, 1e-7)), None)
    if power is None:
        other = f"one of {seen(short.ray[0])} must gain {seen(short.threshold(ulps=_ROUGHLY))}"
        notes.differs("L2", f"a step of {seen(s)} must gain {seen(least)}, and {other}: not γν²")
        return least / (s * s)
    notes.gamma = as_written(least / s**power, blur)
    if power == 1:
        needs = f"{seen(least)}, and one of {seen(short.ray[0])} must gain {seen(least * ratio)}"
        notes.names("linear-first-trial", f"a step of {seen(s)} must gain {needs}")
    else:
        notes.agrees("L2", "a first trial must gain γν²")
    for level in (sign * min(1e4, 1e11 * least) for sign in (1, -1)):
        if not replace(long, level=level).needs(least, 1e-3):
            depends = f"{seen(least)} from f = 0, but another amount from f = {seen(level)}"
            notes.differs("L2", f"a step of {seen(s)} must gain {depends}")
            break
    _tie("L2", "strict-first-trial", long, lambda question: question.ray[0], power)
    return notes.gamma


def probe_expansion_test(bench: Bench, notes: Inspection, gamma: float | None) -> None:
    """L4: which value an expansion must beat, and by how much."""
    long = _Question(bench, notes, 1, 0)
    if not (notes.expands and long.is_sound):
        notes.cannot_tell("L4", "no expansion was seen to be accepted")
        return
    long.against_start = True
    if long.accepts(long.plenty / 2):
        how = f"an expansion to f = {seen(-long.plenty / 2)} is accepted after {seen(-long.plenty)}"
        notes.names("printed-line-13", f"with f(y) = 0, {how}")
    long.against_start = notes.has("printed-line-13")
    short = _Question(bench, notes, 1, 1, long.against_start)
    questions = [question for question in (long, short) if question.is_sound]
    alpha, omega = long.ray[:2]
    tolerance = 0.02 if notes.gamma is None else 1e-7

    def length(question: _Question, whole: bool) -> float:
        return question.ray[1] if whole else question.ray[1] - question.ray[0]

    forms = [(whole, power) for power in (2, 1) for whole in (False, True)] if gamma else []
    for whole, power in forms:
        if all(q.needs((gamma or 0) * length(q, whole) ** power, tolerance) for q in questions):
            break
    else:
        least = long.threshold(ulps=_ROUGHLY)
        needs = f"must gain {seen(least)}" if least else "is accepted with any gain"
        how = f"an expansion from {seen(alpha)} to {seen(omega)} {needs}"
        if gamma is None:
            notes.cannot_tell("L4", f"{how}, but γ is unknown")
        else:
            notes.differs("L4", f"{how}: not γ(ω − α)²")
        return
    form = f"γ{'ω' if whole else '(ω − α)'}{'²' if power == 2 else ''}"
    needed = seen((gamma or 0) * length(long, whole) ** power)
    how = f"an expansion from {seen(alpha)} to {seen(omega)} must gain {form} = {needed}"
    if whole:
        notes.names("expansion-whole-step", how)
    if power == 1:
        notes.names("linear-expansion", how)
    if not (whole or power == 1 or long.against_start):
        notes.agrees("L4", "an expansion must gain γ(ω − α)² over the last accepted value")
    _tie("L4", "strict-expansion", long, lambda question: length(question, whole), power)


def _tie(
    rule: str, name: str, asked: _Question, step_of: Callable[[_Question], float], power: int
) -> None:
    """Whether a gain of exactly γs² passes. A refusal counts only if rounding is not its cause."""
    notes, number = asked.notes, asked.number
    if (gamma := notes.gamma) and asked.bench.origin == 0 and _is_round(gamma):
        before, step = [0.0, *asked.ray][number : number + 2]
        shares = (0.5, 0.6, 0.7, 0.9, 0.55, 0.65, 0.8, 0.85)
        cut = (replace(asked, room=before + share * (step - before)) for share in shares)
        most = 0 if _is_power_of_two(notes.theta) else _REFUSALS + 1  # or all round alike
        shorter = (replace(asked, failures=failures) for failures in range(1, most))
        refused = set()
        for question in chain([asked], cut, shorter):
            if not (s := step_of(question) if question.is_sound else 0.0):
                continue
            products = [gamma * s] if power == 1 else [gamma * (s * s), gamma * s * s]
            if question.accepts(min(products)):
                return
            if (gain := max(products)) > min(products) and question.accepts(gain):
                continue
            refused.add(s)
            is_ample = gain >= Fraction(gamma) * Fraction(s) ** power and gain / s**power >= gamma
            if (is_ample and question.has_exact_step) or len(refused) == _REFUSALS:
                notes.names(name, f"a gain of exactly {gain!r} fails, where a hair more passes")
                return
    notes.cannot_tell(rule, "rounding hides how a tie is decided")


def _is_power_of_two(number: float | None) -> bool:
    return math.frexp(number or 0.0)[0] == 0.5


def _is_round(gamma: float) -> bool:
    """A strict test with γ is a lenient one with the next float, unless γ is a round number."""
    return _is_power_of_two(gamma) or as_written(math.nextafter(gamma, 0)) == gamma
