"""Hypothesis's search for a problem on which a subject goes wrong."""

from collections.abc import Callable
from random import Random

from hypothesis import HealthCheck, Phase, Verbosity, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from boxls.conformance.kit.problem import KitProblem
from boxls.conformance.kit.referee import Attempt
from boxls.conformance.kit.subjects.transcript import Fault

MAX_FAULTS = 20  # each may cost a restart of the subject, so shrinking ends there


def search_settings(examples: int, *phases: Phase) -> settings:
    """Settings that no profile of the user's can change."""
    return settings(
        settings.get_profile("default"),
        max_examples=examples,
        phases=[Phase.generate, *phases],
        derandomize=False,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )


class ProblemSearch:
    """Asks the subject about each problem once, so that even an erratic one shrinks soundly."""

    def __init__(self, attempt: Callable[[KitProblem], Attempt]) -> None:
        self._attempt = attempt
        self.seen: dict[KitProblem, Attempt] = {}
        self._faults_left = MAX_FAULTS

    def first_failure(
        self, problems: st.SearchStrategy[KitProblem], examples: int, seed: int, *phases: Phase
    ) -> Attempt | None:
        options = search_settings(examples, *phases)
        try:
            return self.seen[find(problems, self._fails, settings=options, random=Random(seed))]
        except NoSuchExample:
            return None

    def _fails(self, problem: KitProblem) -> bool:
        if problem not in self.seen and self._faults_left:
            attempt = self.seen[problem] = self._attempt(problem)
            if isinstance(attempt.answer, Fault):
                self._faults_left = 0 if attempt.answer.slow else self._faults_left - 1
        return problem in self.seen and bool(self.seen[problem].failures)
