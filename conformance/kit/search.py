"""Hypothesis's search for an exact problem on which a subject goes wrong."""

from collections.abc import Callable
from random import Random

from hypothesis import HealthCheck, Phase, Verbosity, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from boxls.conformance.kit.exact import is_exact
from boxls.conformance.kit.judge import Variants, conforms
from boxls.conformance.kit.problem import KitProblem, Method, Objective, Transcript
from boxls.conformance.kit.subject import Fault, Subject

MAX_FAULTS = 20  # each may cost a restart of the subject, so shrinking ends there

# Few, coarse values make ties common. Each list starts with the simplest, for shrinking.
_QUARTERS = sorted((j / 4 for j in range(-16, 17)), key=lambda q: (q % 1 != 0, q % 0.5, abs(q), -q))
_NUMBERS = st.sampled_from(_QUARTERS)
_ROOMS = st.sampled_from([None, 0.0, *(q for q in _QUARTERS if q > 0), 0.0, 6.0, 8.0, 9.5, 16.0])
_STEPS = st.sampled_from([1.0, 2.0, 0.5, 0.25, 0.125, 4.0, 1.5, 0.75, 0.375])
_CURVATURES = st.sampled_from([0.0, 2.0, 1.0, 4.0, 0.5, 3.0, 8.0, -1.0, -2.0])
_COUPLINGS = st.sampled_from([0.0, 1.0, -1.0, 0.5, -0.5, 2.0])
_GAMMAS = st.sampled_from([1.0, 0.5, 2.0, 0.25, 4.0, 2.0**-4, 2.0**-8])
_FACTORS = st.sampled_from([0.5, 0.25, 0.125])
_FLOORS = st.sampled_from([1.0, 0.5, 0.25, 2.0**-4])
_MAX_SIZE = 4
_PARAMETERS = st.tuples(_GAMMAS, _FACTORS, _FACTORS, _FLOORS, st.sampled_from(range(1, 11)))
# All that belongs to one coordinate is drawn together, so that shrinking can drop it whole.
_COORDINATES = st.tuples(
    _NUMBERS, _ROOMS, _ROOMS, _STEPS, _NUMBERS, st.tuples(_CURVATURES, _COUPLINGS, _COUPLINGS)
)


@st.composite
def dyadic_problems(draw: st.DrawFn) -> KitProblem:
    """Small quadratics, convex or not. Most are exact; `is_exact` tells which."""
    parameters = draw(_PARAMETERS)
    rows = draw(st.lists(_COORDINATES, min_size=1, max_size=_MAX_SIZE))
    x0, _, _, steps, linear, bands = zip(*rows, strict=True)
    lower = tuple(None if below is None else x - below for x, below, *_ in rows)
    # A fixed coordinate is beyond the paper, so each keeps some room.
    upper = tuple(
        None if above is None else x + (above or float(below == 0)) for x, below, above, *_ in rows
    )
    n = len(rows)
    hessian = tuple(tuple(bands[max(i, j)][min(abs(i - j), 2)] for j in range(n)) for i in range(n))
    objective = Objective((0.0,) * n, 0.0, linear, hessian)
    return KitProblem(objective, lower, upper, x0, Method(steps, *parameters))


class ProblemSearch:
    """Asks the subject about each problem once, so that even an erratic one shrinks soundly."""

    def __init__(
        self,
        subject: Subject,
        examples: int,
        seed: int,
        progress: Callable[[], None] = lambda: None,
    ) -> None:
        self.subject, self.examples, self.seed, self.progress = subject, examples, seed, progress
        self.seen: dict[KitProblem, Transcript | Fault] = {}
        self._faults_left = MAX_FAULTS

    def smallest_failure(self, variants: Variants) -> KitProblem | None:
        """A shrunk problem on which the subject follows none of the variants."""

        def fails(problem: KitProblem) -> bool:
            answer = self._ask(problem)
            if isinstance(answer, Transcript):
                return not conforms(problem, answer, variants)
            return answer is not None

        problems = dyadic_problems().filter(lambda p: all(is_exact(p, v) for v in variants))
        options = settings(
            max_examples=self.examples,
            database=None,
            deadline=None,
            phases=[Phase.generate, Phase.shrink],
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
        )
        try:
            return find(problems, fails, settings=options, random=Random(self.seed))
        except NoSuchExample:
            return None

    def _ask(self, problem: KitProblem) -> Transcript | Fault | None:
        if problem not in self.seen and self._faults_left:
            try:
                self.seen[problem] = self.subject.solve(problem)
            except Fault as fault:
                self.seen[problem] = fault
                self._faults_left = 0 if fault.slow else self._faults_left - 1
            self.progress()
        return self.seen.get(problem)
