"""The known deviations."""

from collections.abc import Iterable
from dataclasses import dataclass

from boxls.spec.errors import InputError, brief, suggestion


@dataclass(frozen=True)
class Deviation:
    name: str
    rules: tuple[str, ...]
    summary: str
    breaks: str = ""  # a claim that fails with it; the tests have the witness
    harmless: bool = False
    survival: str = "yes, proved"  # the answer if it breaks no claim

    @property
    def theorems(self) -> str:
        """Whether the theorems survive this deviation, taken alone."""
        if self.breaks:
            return f"no: {self.breaks} fails on a tested counterexample"
        return self.survival


_LANDING = "theorem-8-landing"
_ALL = (
    Deviation("plus-first", ("L1",), "+e_i is tried before −e_i", harmless=True),
    Deviation("last-sign-first", ("L1",), "the last good direction is tried first", harmless=True),
    Deviation(
        "strict-first-trial",
        ("L2",),
        "a first trial that gains exactly γν² fails",
        survival="yes, proved, if every L_i is positive as the paper asks",
    ),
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
    Deviation(
        "failed-step-from-room", ("A5",), "a failed step becomes θ·min(α̃, room)", "theorem-2"
    ),
    Deviation(
        "expansion-refused-on-bound",
        ("L4", "L3"),
        "a first trial may end on the bound, but an expansion may not",
        _LANDING,
    ),
    Deviation(
        "shortened-after-success", ("A4",), "the step after a success is a fraction of α", "lemma-1"
    ),
    Deviation(
        "additive-expansion",
        ("L3",),
        "each expansion adds its step to those before it",
        "theorem-1-sharp",
    ),
    Deviation(
        "snaps-to-bound", ("L1", "L3"), "a trial near a bound is moved onto it", "theorem-1-sharp"
    ),
    Deviation("capped-step", ("A4", "L3"), "no step may exceed a fixed length", "theorem-4"),
    Deviation("least-step", ("A5",), "no step shrinks below a fixed length", "lemma-1"),
    Deviation(
        "skips-small-steps", ("L1",), "a step that is small is not tried", "theorem-1-corrected"
    ),
    Deviation(
        "initial-step-from-x0",
        ("P3",),
        "the initial steps depend on x₀",
        survival="yes, as they hold for any initial steps",
    ),
    Deviation(
        "both-directions",
        ("L2",),
        "both first trials are evaluated before either is accepted",
        harmless=True,
        survival="yes in tests; Theorem 7 must count one more evaluation in each search",
    ),
    Deviation(
        "own-stop",
        ("S2",),
        "the run ends by a rule of its own, once the steps are small",
        harmless=True,
        survival="yes, as they speak of the iterations that it makes",
    ),
)
DEVIATIONS = {deviation.name: deviation for deviation in _ALL}
HARMLESS = tuple(deviation.name for deviation in _ALL if deviation.harmless)


def read_allowed(names: Iterable[str]) -> frozenset[str]:
    wanted = frozenset([names] if isinstance(names, str) else names)
    for name in sorted(wanted):
        if name not in HARMLESS:
            advice = suggestion(name, HARMLESS)
            raise InputError(f"{brief(name)} is not a deviation that can be allowed: {advice}")
    return wanted
