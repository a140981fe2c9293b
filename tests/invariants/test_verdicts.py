"""How comparisons become verdicts, and what a report says."""

import json
import math
import re
from fractions import Fraction as F

import numpy as np
import pytest

import boxls
from boxls import Known, Verdict, check_trace
from boxls.conformance.campaign.examination import witness_experiments
from boxls.invariants import checker
from boxls.invariants.claims.identification import landing_margin
from boxls.invariants.claims.smoothness import assumptions
from boxls.invariants.claims.stationarity import proposition_1
from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.inequality import Breach, Inequality, judge
from boxls.invariants.engine.model import Model
from boxls.invariants.engine.verdicts import Missing, Report, Tally, Violation, counts
from boxls.invariants.rationals import working_type
from boxls.spec.box import Box
from boxls.spec.claims import AS_PRINTED, CLAIMS, SOUND
from boxls.spec.witnesses import WITNESSES
from support.small_runs import PAPER, PARABOLA, checks_of, evidence_of, example_trace, small_run


def outcome(left, right, *, exact=False, **fields):
    tally = Tally()
    sides = (np.array([side], object if exact else float) for side in (left, right))
    with np.errstate(all="ignore"):
        judge(Inequality("", *sides, **fields), tally, exact=exact, by_case=False)
    return tally.verdict.value


def test_noise_cuts_both_ways_and_an_excuse_only_one():
    noise, excuse = {"noise": lambda: 1.0}, {"excuse": lambda: 2.0}
    words = {"h": "holds", "w": "within rounding", "v": "violated"}
    for fields, expected in (
        ({}, "hhhvvvv"),
        (noise, "hhwwvvv"),
        (excuse, "hhhwwvv"),
        (noise | excuse, "hhwwwwv"),
        ({"relation": "="}, "vvhvvvv"),
        ({"relation": "="} | noise, "vwwwvvv"),
        ({"rounding": np.array([0.1])}, "hwwwwvv"),
    ):
        found = [outcome(left, 9, **fields) for left in range(7, 14)]
        assert found == [words[letter] for letter in expected]


def test_a_hypothesis_holds_within_its_noise_only_if_the_signal_is_far_above_that():
    for signal, expected in ((101, "hhhhvvv"), (100, "hhwwvvv")):
        found = [outcome(left, 9, noise=lambda: 1.0, signal=signal)[0] for left in range(7, 14)]
        assert "".join(found) == expected


def test_a_quadratic_confirms_its_assumptions_until_f_no_longer_resolves_the_steps():
    fun = boxls.Quadratic([[2]], [-0.6])
    for xtol, verdict in ((1e-4, "holds"), (1e-12, "within rounding")):
        tally = boxls.minimize(fun, [1.0], xtol=xtol, check=True).report["assumptions"]
        assert (tally.verdict, tally.closest) == (verdict, 1)


def test_what_overflows_or_underflows_decides_nothing():
    relative = {"rounding": np.array([1e-16])}
    with np.errstate(invalid="ignore"):
        for left, right in ((math.nan, 1), (math.inf, math.inf), (1e-310, 0), (0, 1e-310)):
            assert outcome(left, right, **relative) == "within rounding"
    assert outcome(1e-300, 0, **relative) == "violated"


def test_exact_checks_have_no_allowance():
    generous = {"noise": pytest.fail, "excuse": pytest.fail, "rounding": np.ones(1), "exact": True}
    assert outcome(1 + F(1, 10**400), 1, **generous) == "violated"
    assert outcome(F(1), 1, **generous) == "holds"
    assert outcome(F(0), 1, relation="=", **generous) == "violated"
    assert outcome(2, 1, where=False) == "not applicable"


@np.errstate(all="ignore")
def test_the_first_breach_the_closest_approach_and_the_cases():
    left = np.array([[[0.0, 0], [5, 0]], [[0, 3], [-9, 0.25]]])
    cases = {"small": left < 1, "none": left > 9}
    tally, right = Tally(), np.array([2, 0.5])
    check = Inequality("", left, right, left != -9, cases=lambda: cases)
    assert judge(check, tally, exact=False, by_case=True) == Breach(0, 1, 3, 0.5)
    assert (tally.held, tally.violated, tally.undecided, tally.closest) == (5, 2, 0, 6)
    assert tally.cases == {"small": Tally(held=5, closest=0.5), "none": Tally()}
    tally = Tally()
    check = Inequality(
        "", np.array([1.0, 7]), np.array([0.0, -1]), places=np.array([[4, 3], [8, 9]])
    )
    assert judge(check, tally, exact=False, by_case=True) == Breach(3, 9, 7, -1)
    assert tally.closest == 0
    judge(Inequality("", np.array([F(1, 4)]), F(1)), tally, exact=True, by_case=False)
    assert tally.closest == 0.25
    check = Inequality("", np.array([F(10**400)]), F(1))
    judge(check, tally, exact=True, by_case=False)
    assert tally.closest == 1e308


def test_tallies_add_up():
    first, second = (Violation("c", k, None, "a ≤ b", F(1, 2), "≤", 0.25, "again") for k in (4, 1))
    total = Tally(1, 2, 3, 0.5, first, cases={"a": Tally(held=1)})
    total.add(Tally(10, 20, 30, 0.25, second, cases={"a": Tally(held=2), "b": Tally(held=4)}))
    total.add(Tally())
    assert total == Tally(11, 22, 33, 0.5, first, cases={"a": Tally(held=3), "b": Tally(held=4)})
    assert str(first) == "c is violated at iteration 4: a ≤ b reads 1/2 ≤ 0.25"
    described = total.as_json()
    assert (described["checks"], described["cases"]["b"]["checks"]) == (66, 4)
    assert (described["verdict"], described["violation"]["left"]) == ("violated", "1/2")
    assert Tally(held=1, missing="needs x").reason == "needs x"
    total.approach(math.inf)
    assert total.closest == 1e308


def test_a_report_reads_well_and_is_json():
    report = Report(["a", "long"])
    report["a"].violated = 1
    report["a"].violation = Violation("a", 0, 2, "x ≤ y", 1.0, "≤", 0.0, "")
    assert str(report).splitlines() == [
        "a     violated",
        "long  not applicable: its hypotheses were met nowhere in the run",
        "a is violated at iteration 0, coordinate 2: x ≤ y reads 1.0 ≤ 0.0",
    ]
    assert repr(report) == "<Report: 0 holds, 1 violated, 0 within rounding, 1 not applicable>"
    assert json.loads(json.dumps(report.as_json()))["claims"]["long"]["checks"] == 0
    assert not report.has_strict_bounds


def test_the_misprinted_forms_are_checked_only_on_request():
    assert set(AS_PRINTED) == {claim for claim in CLAIMS if claim.endswith("-printed")}
    assert tuple(check_trace(example_trace())) == SOUND
    assert tuple(check_trace(example_trace(), claims="lemma-1")) == ("lemma-1",)


def test_a_black_box_gets_the_claims_about_values_and_the_reason_for_the_rest():
    report = boxls.minimize(lambda x: abs(x[0] - 2.3) ** 0.5, [0.0], check=CLAIMS).report
    assert report["lemma-1"].verdict is report["theorem-3"].verdict is Verdict.HOLDS
    assert report["theorem-1-sharp"].reason == "needs the gradient"
    assert report["theorem-3-printed"].reason == "needs a run with line 13 as printed"


@pytest.mark.parametrize(
    ("facts", "claim", "reason"),
    [
        ({}, "theorem-2", "needs the Lipschitz constant L"),
        ({"lipschitz": 2}, "theorem-2", None),
        ({"lipschitz": 2}, "theorem-8-identification", "needs the solution"),
        ({"lipschitz": 2, "f_min": 0}, "theorem-7-printed", "needs the constant M_g"),
        ({"lipschitz": 2, "gradient_bound": 5}, "theorem-7-printed", "needs the constant f_min"),
        ({"lipschitz": 2, "gradient_bound": 5, "f_min": 0}, "theorem-7-printed", None),
    ],
)
def test_a_missing_constant_is_named(facts, claim, reason):
    known = Known(gradient=lambda x: 2 * x - 5, **facts)
    assert check_trace(example_trace(), known=known, claims=[claim])[claim].reason == reason


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("x_scale", [None, 4])
def test_a_users_gradient_gives_the_verdicts_of_the_quadratic(exact, x_scale):
    def gradient(x):
        assert {type(entry) for entry in x.tolist()} == {F if exact else float}
        found, x[:] = fun.gradient(x), 0
        return found

    fun, result = small_run(7, exact=exact, x_scale=x_scale)
    facts = {"lipschitz": fun.lipschitz, "coordinate_lipschitz": fun.coordinate_lipschitz}
    ours = check_trace(result.trace, fun, known=Known(**facts))
    for objective in (None, fun):
        theirs = check_trace(result.trace, objective, known=Known(gradient=gradient, **facts))
        assert not theirs.violations
        for claim in ("theorem-1-sharp", "theorem-2"):
            assert theirs[claim].checks == ours[claim].checks > 0
            assert theirs[claim].closest == pytest.approx(ours[claim].closest, rel=1e-9)
    without_constants = check_trace(result.trace, fun, known=Known(gradient=gradient))
    assert without_constants["theorem-2"].held == ours["theorem-2"].held > 0


@pytest.mark.parametrize(
    "facts",
    [
        {"lipschitz": 1},
        {"coordinate_lipschitz": 1},
        {"gradient_bound": 4},
        {"f_min": 0.125},
        {"gradient": lambda x: 2 * x - 4},
    ],
)
@pytest.mark.parametrize("kind", [F, float])
def test_wrong_facts_are_blamed_on_the_assumptions(facts, kind):
    report = check_trace(example_trace(kind), PARABOLA, known=Known(**facts))
    assert report.violations[0].claim == "assumptions"


def test_f_min_alone_is_checked_for_a_black_box():
    for f_min, verdict in ((0, "holds"), (1e-15, "within rounding"), (1e-13, "violated")):
        assert (
            check_trace(example_trace(float), known=Known(f_min=f_min))["assumptions"].verdict
            == verdict
        )
    for ulps, verdict in ((4 * 6.25 + 3, "within rounding"), (4 * 6.25 + 5, "violated")):
        trace = example_trace(float, maxiter=1)  # f falls from 6.25 to 0.25
        report = check_trace(trace, known=Known(f_min=0.25 + (ulps - 3) * 2.0**-52))
        assert report["assumptions"].verdict == verdict
    noisy = Known(f_min=1e-3, value_error=1e-2)
    assert (
        check_trace(example_trace(float), known=noisy)["assumptions"].verdict == "within rounding"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"known": 3}, "known must be a boxls.Known"),
        ({"fun": Known()}, "by its keyword"),
        ({"trace": None}, "trace must be a Trace"),
        *(({"eta_share": v}, "eta_share must be in (0, 1)") for v in (0, 1, -1, 2)),
        ({"known": Known(gradient=3)}, "gradient must be a function"),
        ({"known": Known(lipschitz=-0.5)}, "lipschitz must be finite and at least 0, got"),
        ({"known": Known(f_min=-math.inf)}, "f_min must be finite, got"),
        ({"known": Known(solution=[1, 2])}, "solution has length 2"),
        ({"known": Known(coordinate_lipschitz=[])}, "coordinate_lipschitz has length 0"),
        ({"known": Known(gradient=lambda x: [1, 2], lipschitz=1)}, "returned 2 numbers"),
        ({"known": Known(gradient=lambda x: [], lipschitz=1)}, "returned 0 numbers"),
        ({"known": Known(gradient=lambda x: [0.5], lipschitz=1)}, "must return Fractions"),
        (
            {
                "known": Known(gradient=lambda x: math.nan, lipschitz=1),
                "trace": example_trace(float),
            },
            "gradient is not finite at [0.0]",
        ),
    ],
)
def test_bad_facts_are_refused(arguments, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        check_trace(**{"trace": example_trace()} | arguments)


def test_the_constants_follow_a_change_of_scale():
    fun = boxls.Quadratic([[1, 0], [0, 3]], [-1, 0])
    setup = boxls.minimize(fun, [F(3), 0], x_scale=[4, 2], maxiter=0, trace=True).trace.setup
    model = Model(setup, fun)
    assert (model.L, list(model.L_i), model.extent[1]) == (16, [16, 12], F(-1, 2))
    assert model.extent[0] == pytest.approx(4 * 12**0.5)
    assert model.gradients(model.array([1, 1])[None]).tolist() == [[12, 12]]
    model = Model(setup, fun, Known(lipschitz=5, gradient_bound=7, solution=[1, -6]))
    assert (model.L, model.extent, list(model.solution)) == (80, (28, F(-1, 2)), [F(1, 4), -3])
    assert Model(setup, fun, Known(f_min=-9)).extent[1] == -9


@pytest.mark.parametrize("seed", [3, 7, 10])
@pytest.mark.parametrize("exact", [True, False])
def test_verdicts_do_not_depend_on_how_the_run_is_cut_into_stretches(monkeypatch, seed, exact):
    fun, result = small_run(seed, exact=exact, maxiter=9)
    facts = {"known": Known(solution=result.x), "claims": CLAIMS}
    whole = check_trace(result.trace, fun, **facts).as_json()
    for size in (1, 20):
        monkeypatch.setattr(checker, "STRETCH_SIZE", size)
        assert check_trace(result.trace, fun, **facts).as_json() == whole


def test_a_violation_in_a_later_stretch_has_its_own_iteration(monkeypatch):
    monkeypatch.setattr(checker, "STRETCH_SIZE", 1)
    wrong = Known(lipschitz=0, coordinate_lipschitz=0, gradient=lambda x: [3], f_min=F(1, 8))
    report = check_trace(example_trace(), known=wrong, claims=["theorem-1-sharp", "assumptions"])
    assert [(found.claim, found.iteration) for found in report.violations] == [
        ("assumptions", 0),
        ("theorem-1-sharp", 2),
    ]
    assert "claims=['assumptions']" in report.violations[0].replay


@pytest.mark.parametrize("live", [True, False])
@pytest.mark.parametrize(
    ("x0", "maxiter", "at"), [(0, 5, 0), (0.25, 5, 2), (0.25, 2, 2), (0.25, 1, None)]
)
def test_the_iterate_from_which_the_active_set_is_right(x0, maxiter, at, live):
    fun, known = boxls.Quadratic([[0, 0], [0, 2]], [1, 0]), Known(solution=[0, 0])
    options = {"initial_step": 0.5, "maxiter": maxiter, "trace": True, "check": True}
    result = boxls.minimize(fun, [x0, 0], [(0, 1)] * 2, known=known, **options)
    report = result.report if live else check_trace(result.trace, fun, known=known)
    assert (report.identified_at, report.has_strict_bounds) == (at, True)


def test_the_number_of_checks_of_each_rule():
    report = check_trace(example_trace(float), PARABOLA)
    counts = {claim.removeprefix("rule-"): tally.held for claim, tally in report.items()}
    expected = {"feasibility": 15, "A1": 1, "A2": 16, "A3": 4, "A4": 2, "A5": 2, "L1": 7, "L2": 7}
    expected |= {"L3": 3, "L4": 3, "L5": 4, "F2": 10, "S1": 5, "S2": 2, "S3": 5, "S4": 0}
    assert {claim: counts[claim] for claim in expected} == expected


@pytest.mark.parametrize(
    ("claim", "left", "right", "closest"),
    [
        ("theorem-1-printed", 11, 5, F(11, 5)),
        ("theorem-3-printed", F(361, 512), F(263, 512), F(361, 263)),
        ("theorem-7-printed", 1601, 1572, F(1601, 1572)),
        ("theorem-8-printed", F(1, 4), 0, None),
    ],
)
def test_each_witness_refutes_its_claim_and_no_true_one(claim, left, right, closest):
    witness = WITNESSES[claim]
    runs = witness_experiments(witness, as_printed=True)
    [run] = [run for run in runs if run.setup == witness.setup]
    tally = run.perform()[1][claim]
    assert (tally.violation.left, tally.violation.right) == (left, right)
    assert tally.closest == pytest.approx(closest)
    assert run.fun.lipschitz <= witness.lipschitz
    [run] = witness_experiments(witness, as_printed=False)
    assert run.perform()[1].violations == []


def test_roots_are_bounded_on_the_side_that_favours_the_claim():
    fun = boxls.Quadratic([[1, 0, 0], [0, 2, 0], [0, 0, 1]], [1, 1, 1])
    trace = boxls.minimize(fun, [F(0)] * 3, maxiter=1, trace=True).trace
    evidence = evidence_of(trace, fun)
    assert evidence.chi[0] ** 2 < 3 < min(evidence.gradient_norm[0], evidence.model.root_n) ** 2
    assert checks_of(proposition_1, evidence)[0].right[0] ** 2 > 3
    assert evidence.model.root_earlier[2] ** 2 > 2
    assert type(evidence.model.p.gamma) is type(evidence.Delta[0]) is working_type()
    free, cube = ([-math.inf] * 3, [math.inf] * 3), ([-1] * 3, [1] * 3)
    assert fun.extent(*free, (0, 0, 0))[0] ** 2 > 6
    assert boxls.Quadratic(-np.eye(3)).extent(*cube, (0, 0, 0))[0] ** 2 > 3
    assert boxls.Quadratic(np.zeros((3, 3)), [1, 1, 1]).extent(*cube, (0, 0, 0))[0] ** 2 > 3


def test_records_are_checked_in_stretches_of_a_bounded_size(monkeypatch):
    sizes, check = [], checker.StretchChecker.check
    monkeypatch.setattr(
        checker.StretchChecker,
        "check",
        lambda self, stretch: sizes.append(len(stretch.successful)) or check(self, stretch),
    )
    options = {"theta": 0.999, "maxiter": 4100, "xtol": 0, "trace": True}
    trace = boxls.minimize(lambda x: 0.0, [0.0], **options).trace  # four records to an iteration
    assert check_trace(trace, claims="lemma-1")["lemma-1"].cases == {}
    assert sizes == [4096, 4]
    assert check_trace(example_trace(), claims="theorem-3")["theorem-3"].cases == {}


def test_values_that_are_not_finite_are_left_out_of_the_claims_about_trials():
    def fun(x):
        return PARABOLA(x) if x[0] < 4 else math.inf

    known = Known(gradient=PARABOLA.gradient, lipschitz=2)
    options = PAPER | {"initial_step": 1, "maxiter": 2, "check": True, "known": known}
    assert boxls.minimize(fun, [F(0)], [(0, 5)], **options).report["assumptions"].checks == 3 + 1


def test_a_step_too_short_to_move_tests_no_proposition():
    trace = boxls.minimize(PARABOLA, [1.0], initial_step=1e-30, trace=True).trace
    report = check_trace(trace, PARABOLA)
    assert report["proposition-5"].checks == report["proposition-6"].checks == 0


def test_a_gradient_without_its_constant_is_no_use():
    known = Known(gradient=pytest.fail, f_min=0)
    assert check_trace(example_trace(), known=known)["assumptions"].verdict == "holds"
    with pytest.raises(TypeError):
        Known(pytest.fail)


def test_a_solution_without_strict_bounds_has_nothing_to_identify():
    report = check_trace(example_trace(), PARABOLA, known=Known(solution=[2.5]), claims=CLAIMS)
    assert (report.has_strict_bounds, report.identified_at) == (False, None)
    assert report["theorem-8-printed"].checks == 0


def test_the_corrected_threshold_waits_for_a_step_that_fits():
    fun, known = boxls.Quadratic([[0]], [-100]), Known(solution=[3])
    options = PAPER | {"initial_step": 1, "maxiter": 4, "check": True, "known": known}
    report = boxls.minimize(fun, [F(11, 4)], [(0, 3)], **options).report
    assert (report["theorem-8-identification"].held, report.identified_at) == (2, 3)


def test_the_corrected_threshold_takes_each_iterations_own_distance():
    def short_of_the_bound(x):
        return -100 * x[0] if x[0] < 3 else math.inf

    options = PAPER | {"initial_step": 2, "maxiter": 2, "trace": True}
    trace = boxls.minimize(short_of_the_bound, [F(3, 4)], [(0, 3)], **options).trace
    report = check_trace(trace, boxls.Quadratic([[0]], [-100]), known=Known(solution=[3]))
    assert report["theorem-8-identification"].checks == 1  # then ν = 2 exceeds r = 1/4


def test_an_active_set_is_settled_only_by_more_than_its_margins():
    """At x = 0 the slope is 1, and the margin is L₁Δ/2 with Δ = 2, 1, 1/2."""
    options = PAPER | {"initial_step": 4, "maxiter": 3, "check": True}
    report = boxls.minimize(boxls.Quadratic([[2]], [1]), [F(0)], [(0, 9)], **options).report
    assert report["corollary-1"].held == 1


def test_the_witnesses_are_those_of_the_errata():
    first, third = WITNESSES["theorem-1-printed"], WITNESSES["theorem-3-printed"]
    assert first.setup.box == Box((0,), (2,))
    assert (third.constant, third.lipschitz) == (PARABOLA.constant, PARABOLA.lipschitz)


def test_a_violation_as_json_has_advice_only_if_there_is_any():
    parts = "lemma-1", 0, None, "a ≤ b", F(1, 3), "≤", 0.25, "again"
    names = "claim", "iteration", "coordinate", "statement", "left", "relation", "right", "replay"
    plain = dict(zip(names, parts, strict=True)) | {"left": "1/3", "right": "0.25"}
    assert Violation(*parts).as_json() == plain
    assert Violation(*parts, "try this").as_json() == plain | {"advice": "try this"}


@pytest.mark.parametrize(
    ("closest", "cell"),
    [
        (None, ""),
        (9e-5, "0.009%"),
        (1e-4, "0.01%"),
        (99.5, "9950.00%"),
        (100, "1e+04%"),
        (1.11e-4, "0.01%"),
    ],
)
def test_the_cells_of_a_tally(closest, cell):
    assert counts(Tally(1000, 200, 30, closest)) == ["1,230", "200", "30", cell]


def test_a_mask_that_is_broadcast_counts_each_place_once():
    tally, left = Tally(), np.array([[0.0, math.nan, 2], [0, 0, 0]])
    check = Inequality("", left, 1.0, np.array([[True], [False]]))
    assert judge(check, tally, exact=False, by_case=False) == Breach(0, 2, 2.0, 1.0)
    assert json.dumps([tally.held, tally.undecided, tally.violated]) == "[1, 1, 1]"


def test_the_margin_of_a_landing_is_measured_to_the_solution():
    """f = 9x from 5, with the solution 2 on its bound: |g| less γ times the distance."""
    fun = boxls.Quadratic([[0]], [9])
    trace = boxls.minimize(fun, [F(5)], [(2, 6)], **PAPER, maxiter=1, trace=True).trace
    evidence = evidence_of(trace, fun, Known(solution=[2]))
    assert landing_margin(evidence, Allowance(evidence)).tolist() == [[6]]


def test_a_hypothesis_is_confirmed_against_the_size_of_its_own_bound():
    fun, result = small_run(3, exact=False)
    lipschitz = checks_of(assumptions, evidence_of(result.trace, fun, Known(lipschitz=11)))[0]
    assert lipschitz.right.any()
    assert lipschitz.signal.tolist() == lipschitz.right.tolist()


def test_an_equation_or_a_sign_has_no_closest_approach():
    for seed in range(6):
        fun, result = small_run(seed)
        report = check_trace(result.trace, fun, known=Known(solution=result.x))
        unscaled = ("feasibility", "rule-A4", "rule-A5", "proposition-6", "proposition-7")
        unscaled += ("theorem-8-landing", "theorem-8-staying", "corollary-1")
        assert {report[claim].closest for claim in unscaled} == {None}


def test_a_hypothesis_that_holds_within_its_noise_is_no_nearer_than_its_bound():
    for left, closest in ((0.5, 0.5), (1.001, 1), (3.0, 3)):
        tally = Tally()
        check = Inequality("", np.array([left]), 1.0, noise=lambda: 0.002, signal=1.0)
        judge(check, tally, exact=False, by_case=False)
        assert tally.closest == closest


def test_a_missing_gradient_is_told_from_a_missing_constant():
    setup = example_trace().setup
    for known, need in ((Known(), "the gradient"), (Known(gradient=abs), "constant L")):
        with pytest.raises(Missing, match=need):
            Model(setup, None, known).require_gradient()


def test_the_counts_of_a_case_are_whole_numbers():
    tally, left = Tally(), np.zeros((2, 3))
    check = Inequality("", left, 1.0, cases=lambda: {"first": np.array([[True], [False]])})
    judge(check, tally, exact=False, by_case=True)
    assert json.dumps([tally.cases["first"].held, tally.cases["first"].undecided]) == "[3, 0]"
