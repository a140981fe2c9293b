"""What level steps demands of a transcript."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from boxls.conformance.kit.cases import Case, Failure
from boxls.conformance.kit.follower.difference import Difference
from boxls.conformance.kit.follower.retrace import Retrace
from boxls.conformance.kit.follower.variant import Variant
from boxls.conformance.kit.outcome import missed, outside
from boxls.conformance.kit.problem import KitProblem, show
from boxls.conformance.kit.steps.exact import is_exact
from boxls.conformance.kit.subjects.transcript import Transcript

DIFFERS = "differs"
OWN_STOP = "own-stop"
_ON_BOUND = "a trial whose step equals the room is the bound, assigned"
_IN_BOX = f"{_ON_BOUND}; any other is clamped to the box"


@dataclass(frozen=True)
class StepsJudge:
    allowed: frozenset[str] = frozenset()

    @cached_property
    def variants(self) -> list[Variant]:
        """The method itself, then each combination of the deviations that the user allows."""
        names = self.allowed - {OWN_STOP}
        if "both-directions" in names:  # where both pass, either may be taken
            names |= {"plus-first"}
        sizes, variants = range(len(names) + 1), []
        for some in (frozenset(c) for size in sizes for c in combinations(sorted(names), size)):
            if "both-directions" in some:
                variants += [Variant(some), Variant(some, takes_the_better=True)]
            elif some <= self.allowed:
                variants.append(Variant(some))
        return variants

    def accepts(self, retrace: Retrace) -> bool:
        return retrace.agrees or (OWN_STOP in self.allowed and retrace.stops_with_small_steps)

    def nearest(self, problem: KitProblem, transcript: Transcript) -> Retrace:
        """The first variant that accepts the run, or else the one that follows it furthest."""
        tried = []
        for variant in self.variants:
            tried.append(Retrace(problem, transcript, variant, exact=is_exact(problem, variant)))
            if self.accepts(tried[-1]):
                return tried[-1]
        return max(reversed(tried), key=lambda retrace: retrace.reach)

    def steps(self, problem: KitProblem, transcript: Transcript) -> list[Failure]:
        retrace = self.nearest(problem, transcript)
        if not self.accepts(retrace):
            difference = Difference(retrace)
            return [Failure(DIFFERS, difference.summary(), *difference.blame())]
        slips = [*outside(problem, transcript, "F2", _IN_BOX), *_short_of_bound(retrace)]
        return slips[:1]

    def rounding(self, case: Case, transcript: Transcript) -> list[Failure]:
        return list(_rounding(case, transcript))[:1]


def _short_of_bound(retrace: Retrace) -> Iterator[Failure]:
    for trial in retrace.follower.trials:
        position, ends = trial.point[trial.i], retrace.follower.box.pairs[trial.i]
        if trial.clipped and trial.asked and position not in ends:
            bound = show(ends[trial.sign > 0])
            message = f"a step to the bound {bound} of x[{trial.i}] ends at {show(position)}"
            yield Failure("misses-bound", message, "F2", f"{_ON_BOUND}, not y ± step")


def _rounding(case: Case, transcript: Transcript) -> Iterator[Failure]:
    (problem,) = case.problems
    if transcript.points[:1] != [problem.x0]:
        first = show(transcript.points[0]) if transcript.points else "missing"
        advice = "compute in binary64, and print with %.17g"
        yield Failure("loses-digits", f"the first evaluation is {first}, not x0", "F1", advice)
    yield from outside(problem, transcript, "F2", _IN_BOX)
    if miss := missed(case, transcript):
        if case.final != problem.x0:
            yield Failure("misses-bound", miss, "F2", f"{_ON_BOUND}, not y ± step")
        else:
            test = "test new < old && old - new >= gamma * (s * s), so that equal values fail"
            yield Failure("wanders", f"no trial lowers f, yet {miss}", "F3", test)
