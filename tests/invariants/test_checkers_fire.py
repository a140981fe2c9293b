"""Each checker catches a wrong solver or a doctored trace, in both arithmetics."""

import math
import pickle
import sys
from dataclasses import replace
from fractions import Fraction as F

import numpy as np
import pytest

import boxls
from boxls import Known, Quadratic, Status, Verdict
from boxls.invariants.checker import TraceChecker, check_records
from boxls.invariants.claims import stationarity
from boxls.invariants.claims.registry import CHECKERS, RULES
from boxls.invariants.engine.model import Model
from boxls.reference import algorithm
from boxls.spec.claims import CLAIMS
from boxls.spec.records import End, Evaluation, Iteration, Search
from support.small_runs import PAPER, PARABOLA, example_trace

SLOPE = Quadratic([[0]], [1])
GENTLE = Quadratic([[0]], [F(1, 1000)])
BOWL = Quadratic([[1]], [4])
ARITHMETICS = pytest.mark.parametrize("kind", [F, float])


def never(old, new, step, gamma):
    return False


def always(old, new, step, gamma):
    return True


def any_decrease(old, new, step, gamma):
    return new < old


def frozen_steps(nus, alphas, p):
    return max(alphas) > 0, nus


def shrinking_steps(nus, alphas, p):
    return max(alphas) > 0, [p.theta * nu for nu in nus]


# fault: (replaced parts of the solver, objective, x0, iterations, the claims that must fire)
WRONG_SOLVERS = {
    "shrinks after a success": (
        {"next_tentative": shrinking_steps},
        *(SLOPE, 1, 1, "lemma-1 rule-A4 theorem-4"),
    ),
    "accepts any decrease": (
        {"decreases_enough": any_decrease},
        *(GENTLE, 1, 1),
        "rule-L2 rule-L4 theorem-3 theorem-3-sharp inequality-30 inequality-35 inequality-36 "
        "proposition-3 proposition-4",
    ),
    "accepts nothing": (
        {"decreases_enough": never},
        *(BOWL, 0.5, 9),
        "theorem-1-printed theorem-1-corrected theorem-1-sharp theorem-2 step-floor theorem-4 "
        "theorem-8-printed theorem-8-landing theorem-8-identification",
    ),
    "neither moves nor shrinks": (
        {"decreases_enough": never, "next_tentative": frozen_steps},
        *(SLOPE, 1, 1100),
        "lemma-1 rule-A5 theorem-5 theorem-6-printed theorem-6-corrected theorem-7-printed "
        "theorem-7-corrected",
    ),
    "walks uphill": (
        {"decreases_enough": always},
        *(BOWL, 0, 1, "proposition-7 theorem-8-staying proposition-8 corollary-1"),
    ),
    "doubles its first steps": (
        {"first_steps": lambda steps, p: [2 * step for step in steps]},
        *(SLOPE, 1, 1, "rule-A3"),
    ),
    "oversteps": (
        {"trial_position": lambda y, sign, step, bound, room: y + 3 * sign * step},
        *(SLOPE, 1, 1, "feasibility rule-F2"),
    ),
}


def solve_wrongly(monkeypatch, fault, kind, **options):
    parts, fun, x0, maxiter, _ = WRONG_SOLVERS[fault]
    for name, part in parts.items():
        monkeypatch.setattr(algorithm, name, part)
    options |= PAPER | {"initial_step": F(1, 16), "maxiter": maxiter}
    return fun, boxls.minimize(fun, [kind(x0)], [(0, 1)], **options)


@ARITHMETICS
@pytest.mark.parametrize("fault", WRONG_SOLVERS)
def test_a_wrong_solver_is_caught(monkeypatch, fault, kind):
    fun, result = solve_wrongly(monkeypatch, fault, kind, trace=True)
    claims = WRONG_SOLVERS[fault][-1].split()
    report = boxls.check_trace(result.trace, fun, known=Known(solution=[0]), claims=claims)
    assert {claim: tally.verdict for claim, tally in report.items()} == dict.fromkeys(
        claims, Verdict.VIOLATED
    )
    assert all(tally.violation.claim == claim for claim, tally in report.items())


# The example's records: 0 start | 1-3 trials, 4 search, 5 iteration | 6-7, 8, 9 | 10-11, 12, 13 |
# 14-16, 17, 18 | 19 end. Each row: (claim, iteration, record, changes or None to drop it, sides).
DOCTORED = [
    ("rule-A1", 0, 0, {"value": math.inf}, (0, 1)),
    ("rule-A2", 1, 8, None, (0, 1)),
    ("rule-A2", 1, 9, {"k": 5}, (5, 1)),
    ("rule-A3", 2, 12, {"nu": 2}, (2, 1)),
    ("rule-A4", 0, 5, {"successful": False}, (0, 1)),
    ("rule-A4", 0, 5, {"tentative": (4,)}, (2, 4)),
    ("rule-A5", 1, 9, {"tentative": (0.5,)}, (0.5, 1)),
    ("rule-L1", 1, 6, None, (2, -2)),
    ("rule-L1", 1, 7, None, (0, 2)),
    ("rule-L1", 2, 10, {"step": 0.5}, (-0.5, -1)),
    ("rule-L2", 3, 15, {"value": 0.125}, (0.125, 0.25)),
    ("rule-L2", 2, 10, {"value": -0.75}, (1, 1)),
    ("rule-L3", 0, 3, None, (0, 4)),
    ("rule-L3", 0, 3, {"step": 3}, (3, 4)),
    ("rule-L4", 0, 3, {"value": -3.75}, (4, 4)),
    ("rule-L4", 0, 2, {"value": 2}, (0.25, 1)),
    ("rule-L5", 0, 4, {"alpha": 3}, (3, 2)),
    ("rule-L5", 0, 4, {"value": 0}, (0, 0.25)),
    ("rule-L5", 2, 12, {"position": 3}, (3, 2)),
    ("rule-L5", 2, 12, {"alpha": 1}, (1, 0)),
    ("rule-F2", 1, 6, {"position": 2.0**-70}, (2.0**-70, 0)),
    ("rule-F2", 2, 11, {"position": 3.5}, (3.5, 3)),
    ("feasibility", 1, 6, {"position": -1}, (-1, 0)),
    ("feasibility", 1, 7, {"position": 5}, (5, 4.75)),
    ("feasibility", 2, 12, {"position": 5}, (5, 4.75)),
    ("rule-S1", 4, 19, {"status": Status.CONVERGED}, (1, 0)),
    ("rule-S1", 4, 19, {"status": Status.STALLED}, (1, 0)),
    ("rule-S3", 4, 19, {"status": Status.UNBOUNDED}, (1, 0)),
    ("rule-S3", 4, 19, {"value": -math.inf}, (0, 1)),
    ("rule-S3", 3, 17, {"value": -math.inf}, (1, 0)),
    ("rule-S4", 4, 19, {"status": Status.STALLED}, (1, 0)),
    ("rule-S2", 4, 19, {"status": Status.UNFINISHED, "x": (99,)}, (99, 2.5)),
    ("rule-S2", 4, 19, {"x": (3,)}, (3, 2.5)),
    ("rule-S2", 4, 19, {"value": -1}, (-1, 0)),
    ("assumptions", 2, 10, {"value": 3}, (1.75, 1)),
    ("proposition-5", 0, 1, {"value": 6}, (1, 0.25)),
    ("proposition-6", 3, 14, {"value": 0}, (0, -0.25)),
]


def doctored(kind, index, changes):
    def convert(name, value):
        if isinstance(value, tuple):
            return tuple(map(kind, value))
        plain = name in ("k", "successful", "status") or value in (math.inf, -math.inf)
        return value if plain else kind(value)

    trace = example_trace(kind)
    if changes is None:
        del trace.records[index]
    else:
        fields = {name: convert(name, value) for name, value in changes.items()}
        trace.records[index] = replace(trace.records[index], **fields)
    return trace


@ARITHMETICS
@pytest.mark.parametrize(("claim", "iteration", "index", "changes", "sides"), DOCTORED)
def test_a_doctored_trace_is_caught(claim, iteration, index, changes, sides, kind):
    assert boxls.check_trace(example_trace(kind), PARABOLA, claims=[claim])[claim].violated == 0
    found = boxls.check_trace(doctored(kind, index, changes), PARABOLA)[claim].violation
    assert (found.iteration, found.left, found.right) == (iteration, *sides)


@ARITHMETICS
@pytest.mark.parametrize(
    ("claim", "part", "wrong"),
    [
        ("proposition-1", "root", lambda square, above: 0 * square),
        ("proposition-2", "tangent_slopes", lambda evidence: 2 * np.abs(evidence.slope[0])),
    ],
)
def test_a_wrong_projection_is_caught(monkeypatch, claim, part, wrong, kind):
    """No solver can break these two: they speak of a point and a vector alone."""
    monkeypatch.setattr(stationarity, part, wrong)
    assert boxls.check_trace(example_trace(kind), PARABOLA)[claim].violated


@ARITHMETICS
def test_line_13_as_printed_is_caught_live_with_both_sides(kind):
    with pytest.raises(boxls.ClaimViolated) as caught:
        example_trace(kind, printed_line_13=True, check=["theorem-3-printed"])
    found = pickle.loads(pickle.dumps(caught.value)).violation
    assert (found.iteration, found.coordinate) == (0, None)
    assert (found.left, found.relation, found.right) == (F(361, 512), "≤", F(263, 512))
    assert type(found.left) is kind
    assert "maxiter=1 and check=['theorem-3-printed']" in str(caught.value)
    assert caught.value.partial_result.nit == 1
    report = boxls.check_trace(example_trace(kind, printed_line_13=True))
    assert report.violations[0].claim == "theorem-3"
    assert report["proposition-3"].reason == "needs line 13 as the prose has it"


@ARITHMETICS
def test_the_correct_solver_refutes_theorem_1_as_printed(kind):
    fun, options = Quadratic([[1]], [10]), PAPER | {"initial_step": 0.5, "trace": True}
    trace = boxls.minimize(fun, [kind(1)], [(0, 2)], **options).trace
    [found] = boxls.check_trace(trace, fun, claims=CLAIMS).violations
    assert (found.claim, found.left, found.right) == ("theorem-1-printed", 11, 5)


def test_every_claim_has_a_checker_and_a_test_that_makes_it_fire():
    fired = {claim for *_, claims in WRONG_SOLVERS.values() for claim in claims.split()}
    fired |= {row[0] for row in DOCTORED} | {"proposition-1", "proposition-2", "theorem-3-printed"}
    assert fired == CHECKERS.keys() == CLAIMS.keys()


def test_live_checking_stops_at_the_first_violation(monkeypatch):
    with pytest.raises(boxls.ClaimViolated, match="rule-L2 is violated at iteration 0") as caught:
        solve_wrongly(monkeypatch, "accepts nothing", F, check=True)
    assert caught.value.partial_result.nfev == 3
    assert caught.value.violation.relation == "<"
    monkeypatch.undo()
    with pytest.raises(boxls.ClaimViolated, match="rule-A4"):  # the first in the list of claims
        solve_wrongly(monkeypatch, "shrinks after a success", F, check=["lemma-1", "rule-A4"])


def test_live_checking_raises_once():
    trace = doctored(float, 19, {"x": (3,), "value": -1})
    checker = TraceChecker(Model(trace.setup), live=True)
    with pytest.raises(boxls.ClaimViolated):
        check_records(checker, trace.records)
    checker.observe(trace.records[-1])
    assert checker.finish()["rule-S2"].violated == 3


@ARITHMETICS
@pytest.mark.parametrize("step", [1e-200, 1e-10])
def test_an_equal_value_is_never_a_decrease(kind, step):
    """Not even where γs² is below an ulp of f, or underflows to 0."""
    options = {"initial_step": kind(step), "maxiter": 1, "trace": True, "check": True}
    trace = boxls.minimize(lambda x: 1, [kind(0)], [(0, 1)], **options).trace
    trial, search = trace.records[1:3]
    trace.records[2] = replace(search, sign=1, alpha=trial.step, position=trial.position)
    assert boxls.check_trace(trace)["rule-L2"].violated == 1


@ARITHMETICS
def test_a_run_that_goes_on_past_convergence_is_caught(kind):
    for maxfev, count in ((99, 2), (7, 1), (6, 1)):
        trace = example_trace(kind, maxiter=3, maxfev=maxfev)
        trace.setup = replace(trace.setup, xtol=kind(1))
        assert boxls.check_trace(trace)["rule-S1"].violated == count


@pytest.mark.parametrize(
    ("fun", "x0", "options", "status"),
    [
        (PARABOLA, 0, {}, Status.CONVERGED),
        (PARABOLA, 0, {"initial_step": 1e-9}, Status.CONVERGED),
        (PARABOLA, 1e20, {"initial_step": 1e-9}, Status.STALLED),
        (PARABOLA, 0, {"initial_step": 1e-17}, Status.STALLED),
        (lambda x: 0 if x[0] >= 0 else math.nan, 0, {}, Status.CONVERGED),
        (lambda x: -math.inf, 0, {"bounds": [(0, 0)]}, Status.UNBOUNDED),
        (lambda x: -math.inf if x[0] else 0, 0, {}, Status.UNBOUNDED),
    ],
)
def test_only_the_status_that_is_due_passes(fun, x0, options, status):
    trace = boxls.minimize(fun, [x0], **options, trace=True).trace
    for other in Status:
        trace.records[-1] = replace(trace.records[-1], status=other)
        passes = other in (status, Status.CALLBACK, Status.UNFINISHED)
        assert (not boxls.check_trace(trace).violations) == passes, other


@pytest.mark.parametrize(
    ("x0", "options", "possible"),
    [
        (1e308, {"initial_step": 1e308}, True),
        (-1e308, {"initial_step": 7e307}, False),
        (1e308, {"initial_step": 1e8, "x_scale": 2.0**997}, True),
        (sys.float_info.max, {"initial_step": 1}, False),
    ],
)
def test_unbounded_needs_a_trial_that_could_overflow(x0, options, possible):
    trace = boxls.minimize(lambda x: 0, [x0], **options, maxiter=0, trace=True).trace
    trace.records[-1] = replace(trace.records[-1], status=Status.UNBOUNDED)
    assert (not boxls.check_trace(trace).violations) == possible


def test_an_expansion_may_overflow():
    options = {"delta": 1e-300, "initial_step": 1e10, "gamma": 1e-20, "check": True}
    assert boxls.minimize(SLOPE, [0.0], **options).status is Status.UNBOUNDED


@ARITHMETICS
def test_a_trial_too_many_is_charged_to_the_phase_that_made_it(kind):
    for index, claim in ((4, "rule-L3"), (8, "rule-L1")):
        trace = example_trace(kind)
        extra = [(0, 1, kind(0.5), kind(0.5), kind(4)), (0, -1, kind(1), kind(1), kind(4))]
        trace.records[index:index] = [Evaluation(*fields) for fields in extra]
        [found] = boxls.check_trace(trace, claims=RULES).violations
        assert (found.claim, found.coordinate, found.left, found.right) == (claim, 0, 0.5, 0)


def test_a_trial_past_the_bound_is_expected_on_it_and_one_on_the_bound_is_feasible():
    """y − ν is just below 0.1 here, though ν is less than the room."""
    nu = math.nextafter(0.7 - 0.1, 0)
    trace = boxls.minimize(SLOPE, [0.7], [(0.1, 0.7)], initial_step=nu, maxiter=1, trace=True).trace
    report = boxls.check_trace(trace)
    assert report["rule-F2"].verdict is report["feasibility"].verdict is Verdict.HOLDS
    trace = example_trace(float, maxfev=2)
    trace.setup = replace(trace.setup, initial_step=(4.75 - 2**-50,))
    trace.records[1] = Evaluation(0, 1, 4.75 + 2**-50, 4.75, 99.0)
    assert boxls.check_trace(trace)["rule-F2"].held == 1


def test_a_trial_along_another_coordinate_breaks_the_order_and_nothing_else():
    trace = boxls.minimize(Quadratic(np.eye(2)), [0.0, 0.0], maxfev=3, trace=True).trace
    del trace.records[3]  # the search, so that both trials belong to one that was cut short
    trace.records[2].i = 1
    report = boxls.check_trace(trace)
    assert [(found.claim, found.coordinate) for found in report.violations] == [("rule-A2", 0)]
    assert (report["rule-A2"].violated, report["rule-F2"].checks) == (1, 1)


def test_a_short_step_may_round_onto_the_bound():
    options = {"initial_step": 0.75, "maxiter": 1, "check": True}
    result = boxls.minimize(SLOPE, [2.0**52 + 1], [(2.0**52, None)], **options)
    assert result.report["rule-F2"].verdict is Verdict.HOLDS


def test_a_fault_in_the_order_of_trials_is_reported_once():
    for index, changes, claim in ((1, {"step": 0.5}, "rule-L1"), (3, {"step": 3}, "rule-L3")):
        report = boxls.check_trace(doctored(float, index, changes), claims=RULES)
        assert {key: tally.violated for key, tally in report.items() if tally.violated} == {
            claim: 1
        }


def test_an_expansion_that_rounds_to_its_own_step_is_not_taken():
    trace = example_trace(float, maxiter=1, maxfev=2)
    first, end = trace.records[1:]
    trace.setup = replace(trace.setup, parameters=replace(trace.setup.parameters, delta=1 - 2**-53))
    trace.records[2:] = [first, Search(0, 1.0, 1, 1.0, 1.0, 2.25), end]
    report = boxls.check_trace(trace)
    assert (report.violations, report["rule-L3"].undecided, report["rule-L4"].held) == ([], 1, 1)


def test_the_edge_of_the_rounding_allowance_is_inside_it():
    for claim, index, changes in (
        ("rule-A3", 12, {"nu": 1 + 4 * 2**-52}),
        ("rule-L2", 15, {"value": 4 * 2**-54}),
    ):
        tally = boxls.check_trace(doctored(float, index, changes))[claim]
        assert (tally.violated, tally.undecided) == (0, 1)


def test_searches_out_of_order_leave_the_claims_about_searches_not_applicable():
    fun = Quadratic([[1, 0], [0, 1]])
    trace = boxls.minimize(fun, [0.0, 0.0], maxiter=1, trace=True).trace
    records = trace.records
    records[1:7] = records[4:7] + records[1:4]
    report = boxls.check_trace(trace, fun)
    assert {found.claim for found in report.violations} == {"rule-A2"}
    assert report["proposition-7"].reason == "needs every line search and evaluation, in order"
    assert report["lemma-1"].verdict is Verdict.HOLDS
    records[1:7] = records[1:3] + records[6:7] + records[4:6] + records[3:4]
    assert boxls.check_trace(trace)["rule-A2"].violation.left == 1
    records[1:] = [records[1], End(Status.MAXFEV, (0.0, 0.0), 0.0)]
    assert boxls.check_trace(trace)["rule-A2"].violated == 1


def test_what_another_rounding_explains_is_neither_a_pass_nor_a_violation():
    for claim, index, changes in (
        ("rule-A3", 12, {"nu": 1 + 2**-51}),
        ("rule-F2", 11, {"position": 3 + 2**-48}),
        ("rule-L2", 15, {"value": 2**-54}),
        ("lemma-1", 9, {"tentative": (1 + 2**-51,)}),
    ):
        assert (
            boxls.check_trace(doctored(float, index, changes))[claim].verdict == "within rounding"
        )
        assert boxls.check_trace(doctored(F, index, changes))[claim].verdict == "violated"
    trace = doctored(float, 2, {"value": 1.25 + 2**-52})
    assert boxls.check_trace(trace)["rule-L4"].undecided == 1
    for claim, index, changes in (
        ("rule-A3", 12, {"nu": 1 + 5 * 2**-52}),
        ("rule-F2", 11, {"position": 3 + 11 * 2**-51}),
        ("rule-L2", 15, {"value": 5 * 2**-54}),
    ):
        assert boxls.check_trace(doctored(float, index, changes))[claim].verdict == "violated"


def test_a_trial_after_the_last_search_of_an_iteration_breaks_the_order():
    trace = example_trace()
    end = next(at for at, record in enumerate(trace.records) if isinstance(record, Iteration))
    trace.records.insert(end, trace.records[1])
    violation = boxls.check_trace(trace)["rule-A2"].violation
    assert (violation.iteration, violation.statement) == (0, "the trials outside a search = 0")


def test_searches_that_are_right_but_for_their_order_break_it():
    trace = boxls.minimize(lambda x: x @ x, [0.0, 0.0], maxiter=1, trace=True).trace
    trace.records[1:7] = trace.records[4:7] + trace.records[1:4]
    (violation,) = boxls.check_trace(trace).violations
    assert (violation.claim, violation.coordinate) == ("rule-A2", 1)


@pytest.mark.parametrize(
    ("step", "position", "verdict"),
    [
        (0.25, 1.25, Verdict.VIOLATED),  # the other way
        (0.25, math.nextafter(0.75, 1), Verdict.WITHIN_ROUNDING),
        (1 - 0.3, 1 - (1 - 0.3), Verdict.VIOLATED),  # the whole room, yet an ulp off the bound
    ],
)
def test_the_position_of_a_trial_near_a_bound(step, position, verdict):
    options = {"initial_step": step, "maxfev": 2, "trace": True}
    trace = boxls.minimize(lambda x: 0.0, [1.0], [(0.3, 2)], **options).trace
    trace.records[1] = replace(trace.records[1], position=position)
    assert boxls.check_trace(trace)["rule-F2"].verdict is verdict
