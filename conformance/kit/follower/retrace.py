"""A whole transcript, held against one variant of the method."""

from functools import cached_property

from boxls.conformance.kit.follower.follower import Follower
from boxls.conformance.kit.follower.records import Ending, FollowedSweep
from boxls.conformance.kit.follower.sources import SubjectPoints
from boxls.conformance.kit.follower.variant import Variant
from boxls.conformance.kit.problem import KitProblem, Point
from boxls.conformance.kit.subjects.transcript import Transcript

# A run may end by its own rule once Δ is at most the first, or the second times its largest |x_i|.
SMALL_STEP, SMALL_SHARE = 1e-3, 1e-6


class Retrace:
    def __init__(
        self,
        problem: KitProblem,
        transcript: Transcript,
        variant: Variant,
        *,
        exact: bool = False,
        overturn: int = -1,
        omit: int = -1,
    ) -> None:
        self.problem, self.transcript, self.variant, self.exact = (
            problem,
            transcript,
            variant,
            exact,
        )
        self._source = SubjectPoints(transcript, exact=exact)
        self.follower = Follower(
            problem.setup(), self._source, variant, exact=exact, overturn=overturn, omit=omit
        ).follow(problem.maxiter)

    @property
    def is_cut_short(self) -> bool:
        return self.follower.ending is Ending.UNDECIDED

    @cached_property
    def stray(self) -> Point | None:
        """The first point that the variant does not explain."""
        return None if self.is_cut_short else self._source.next_new_point()

    @property
    def explained(self) -> int:
        """How many evaluations come before that point."""
        whole = self.stray is None and not self.is_cut_short
        return len(self.transcript.points) if whole else self._source.read

    @property
    def agrees(self) -> bool:
        """Whether it is the variant's run, as far as rounding lets anyone tell."""
        follower, final = self.follower, self.transcript.final
        if follower.ending is not Ending.COMPLETE:
            return self.is_cut_short
        return self.stray is None and final is not None and follower.is_at(final, follower.x)

    @cached_property
    def early_stop(self) -> FollowedSweep | None:
        """The iteration at whose start, or within which, a correct run returned too soon."""
        follower, final = self.follower, self.transcript.final
        if final is None or self.stray is not None or not follower.sweeps:
            return None
        if follower.ending is Ending.NOT_FOUND and follower.is_at(final, follower.x):
            return follower.sweeps[-1]
        for sweep in reversed(follower.sweeps):  # it may have gone on with remembered values
            if any(trial.asked for trial in sweep.trials):
                break
            if follower.is_at(final, sweep.x):
                return sweep
        return None

    @property
    def stops_with_small_steps(self) -> bool:
        if (sweep := self.early_stop) is None:
            return False
        longest = max([*sweep.steps, *(trial.step for trial in sweep.trials)])
        return longest <= max(SMALL_STEP, SMALL_SHARE * max(map(abs, sweep.x)))

    @property
    def reach(self) -> int:
        """A measure of how far the two runs agree, by which to choose among variants."""
        return self.explained + (self.agrees and not self.is_cut_short)
