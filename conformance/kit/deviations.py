"""The known deviations, and the search for the combination that a subject has."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations

from boxls.conformance.kit.model import Walk
from boxls.conformance.kit.problem import KitProblem, Transcript
from boxls.spec.errors import InputError, brief, suggestion


@dataclass(frozen=True)
class Deviation:
    name: str
    rules: tuple[str, ...]
    summary: str
    breaks: str = ""  # a claim that fails with it; the tests have the witness
    harmless: bool = False

    @property
    def theorems(self) -> str:
        """Whether the theorems survive this deviation, taken alone."""
        if self.breaks:
            return f"no: {self.breaks} fails on a tested counterexample"
        if self.name == "strict-first-trial":
            return "yes, proved, if every L_i is positive as the paper asks"
        return "yes, proved"


_LANDING = "theorem-8-landing"
_ALL = (
    Deviation("plus-first", ("L1",), "+e_i is tried before −e_i", harmless=True),
    Deviation("last-sign-first", ("L1",), "the last good direction is tried first", harmless=True),
    Deviation("strict-first-trial", ("L2",), "a first trial that gains exactly γν² fails"),
    Deviation("strict-expansion", ("L4",), "an expansion that gains exactly γ(ω − α)² fails"),
    Deviation(
        "printed-line-13",
        ("L4",),
        "an expansion is compared with f(y), as line 13 is printed, not with f(y + αd)",
        "theorem-3",
    ),
    Deviation("expansion-whole-step", ("L4",), "an expansion is tested with ω for ω − α", _LANDING),
    Deviation("linear-expansion", ("L4",), "the test of an expansion lacks the square", _LANDING),
    Deviation("linear-first-trial", ("L2",), "a first trial must gain γν, not γν²", _LANDING),
    Deviation("clipped-first-step", ("L1",), "a first step is shortened to fit the box", "lemma-1"),
    Deviation("strict-fit", ("L1",), "a first step equal to the room is not tried", _LANDING),
    Deviation("unclipped-expansion", ("L3",), "an expansion past the bound is left out", _LANDING),
    Deviation("bound-never-tried", ("L1", "L3"), "no step to the bound is tried", _LANDING),
    Deviation("bound-never-accepted", ("L2", "L4"), "a step to the bound always fails", _LANDING),
    Deviation(
        "shrink-each-coordinate",
        ("A4",),
        "a coordinate that fails has its step shrunk even if another one moved",
        "lemma-1",
    ),
    Deviation("no-floor", ("A3",), "ν is the tentative step, without the floor cΔ", "theorem-3"),
)
DEVIATIONS = {deviation.name: deviation for deviation in _ALL}
HARMLESS = tuple(deviation.name for deviation in _ALL if deviation.harmless)


def allowed_variants(names: Iterable[str]) -> tuple[frozenset[str], ...]:
    """The method itself, then each combination of the deviations that the user allows."""
    wanted = sorted({names} if isinstance(names, str) else set(names))
    for name in wanted:
        if name not in HARMLESS:
            advice = suggestion(name, HARMLESS)
            raise InputError(f"{brief(name)} is not a deviation that can be allowed: {advice}")
    sizes = range(len(wanted) + 1)
    return tuple(frozenset(some) for size in sizes for some in combinations(wanted, size))


class _UnsetSwitch(Exception):
    """The model has reached a switch that is not set yet."""


class _Switches(dict[str, bool]):
    def __missing__(self, name: str) -> bool:
        raise _UnsetSwitch(name)


def diagnose(seen: Mapping[KitProblem, Transcript]) -> frozenset[str]:
    """The fewest deviations that together reproduce every transcript.

    Empty if no combination does, or if two different ones are equally small.
    """
    evidence = sorted(seen.items(), key=lambda item: len(item[1].points))
    explanations = set()
    pending = [(_Switches(), 0)]
    while pending:
        switches, done = pending.pop()
        try:
            while done < len(evidence) and follows(*evidence[done], switches):
                done += 1
        except _UnsetSwitch as undecided:
            name = undecided.args[0]
            pending += [(_Switches(switches | {name: on}), done) for on in (True, False)]
            continue
        if done == len(evidence):
            explanations.add(frozenset(name for name, on in switches.items() if on))
    fewest = min(map(len, explanations), default=0)
    best = [names for names in explanations if len(names) == fewest]
    return best[0] if len(best) == 1 else frozenset()


def follows(problem: KitProblem, transcript: Transcript, switches: Mapping[str, bool]) -> bool:
    """Whether the model, so switched, finds the same new points and ends at the same one."""
    theirs, known = iter(transcript.new_points), {problem.x0}
    if next(theirs, None) != problem.x0:
        return False
    walk = Walk(problem, switches.__getitem__)
    for trial in walk:
        if trial.point not in known and trial.point != next(theirs, None):
            return False
        known.add(trial.point)
    return next(theirs, None) is None and walk.x == transcript.final
