"""What level stress demands of a run, and what it only notes."""

import math

from boxls.conformance.kit.cases import Failure
from boxls.conformance.kit.outcome import CHI_LIMIT, chi_at, outside, worse_than_start
from boxls.conformance.kit.problem import KitProblem, Point, show
from boxls.conformance.kit.stress.bowls import has_ordinary_scale
from boxls.conformance.kit.subjects.transcript import Transcript

# Far above what a solver's tolerances leave, and far below what a stuck variable does.
STUCK_CHI = 0.1
_SHARE_LEFT = 0.01  # of χ(x₀): where scale is in play, a run that leaves more gets a note
_NEAR_ABSOLUTE, _NEAR_RELATIVE = 1e-4, 1e-10  # a solver need not tell such points apart


def judge_stress(problem: KitProblem, transcript: Transcript) -> tuple[list[Failure], str]:
    """The failures of a run on a bowl, and a note if it has none but could be better."""
    final = transcript.final
    assert final is not None
    failures = list(outside(problem, transcript))
    worse = worse_than_start(problem, final)
    if worse and not _is_as_good_as_start(problem, final):
        return [*failures, worse], ""
    chi, is_ordinary = chi_at(problem, final), has_ordinary_scale(problem)
    if is_ordinary and not chi <= STUCK_CHI:
        message = f"χ = {chi:.3g} at the final point {show(final)}; the limit is {STUCK_CHI:g}"
        failures.append(Failure("not-stationary", message + _unmoved(problem, final)))
    if failures:
        return failures, ""
    if worse:
        return [], f"{'not exact' if is_ordinary else 'depends on scaling'}: {worse.message}"
    if is_ordinary and chi > CHI_LIMIT:
        return [], f"not exact: χ = {chi:.3g} at the final point"
    if (at_start := chi_at(problem, problem.x0)) > 0 and chi > _SHARE_LEFT * at_start:
        # At ordinary scale this is a box, or a way to go, as small as the solver's tolerance.
        return [], f"depends on scaling: χ goes from {at_start:.3g} to {chi:.3g}"
    return [], ""


def _is_as_good_as_start(problem: KitProblem, final: Point) -> bool:
    """Whether the solver stayed at x₀ within a usual tolerance, or f rose by rounding alone."""
    f, x0 = problem.objective, problem.x0
    stayed = all(
        math.isclose(end, start, rel_tol=_NEAR_RELATIVE, abs_tol=_NEAR_ABSOLUTE)
        for end, start in zip(final, x0, strict=True)
    )
    # Each of the two values adds n terms to the constant, and each sum is off by half an ulp.
    rounding = len(x0) * math.ulp(max(abs(f.constant), abs(f.value(x0))))
    return stayed or f.value(final) - f.value(x0) <= rounding


def _unmoved(problem: KitProblem, final: Point) -> str:
    """Names a variable that is still at its start, though f falls steeply from there."""
    slopes = problem.objective.gradient(problem.box.project(final))
    for i, (low, high) in enumerate(problem.box.pairs):
        room = final[i] - low if slopes[i] > 0 else high - final[i]
        is_steep = abs(slopes[i]) * min(room, 1) > STUCK_CHI
        if is_steep and abs(final[i] - problem.x0[i]) <= _NEAR_ABSOLUTE:
            return f"; x[{i}] has not left its start"
    return ""
