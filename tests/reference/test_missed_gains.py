"""Each clause of rule S4(b) at its edge, for the solver's detector and for the checker alike."""

import math
from fractions import Fraction as F

import pytest

import boxls
from boxls.invariants.claims.shortfalls import ShortfallChecker
from boxls.invariants.claims.stopping import StopChecker
from boxls.reference.arguments import read_setup
from boxls.reference.shortfalls import Shortfalls
from boxls.reference.stalling import StallDetector
from boxls.spec.records import End

HAIR = F(1, 10**12)
R = 2.0**-48  # the rounding at |f| = 1
# A trial is a signed step and a gain, and then its start and f there if these are not the usual.
STANDS, SLOPE = (32, 64), (1, 1)  # with γ = 1, the second gains just what is due


def missed(trials, *, f=0, first=None, last=None, kind=F, xtol=0, initial_step=1):
    options = {"gamma": 1, "xtol": xtol, "initial_step": initial_step, "exact": kind is F}
    setup = read_setup([0], None, **options)
    detector, checker = Shortfalls(setup), ShortfallChecker(setup)
    for step, gain, *rest in trials:
        start, old = map(kind, rest or (0, f))
        for note in (detector.note, checker.trial):
            note(0, start, old, start + step, old - gain)
    last = kind(f if last is None else last)
    first = last if first is None else kind(first)
    verdict = checker.missed_a_gain(first, last)
    assert (detector.why_stalled(first - last, last) is not None) == verdict
    return verdict


# clause: trials that miss a gain, and trials a hair from those that do not
EDGES = {
    "falls short of γs²": ([(32, 1024 - HAIR), (1, 16)], [(32, 1024), (1, 16)]),
    "gains half of what a convex f would": ([STANDS, SLOPE], [STANDS, (1, 1 - HAIR)]),
    "is 32 times as short": ([STANDS, (1, 2)], [STANDS, (1 + HAIR, 2)]),
    "goes the same way": ([(-32, 64), (-1, 1)], [(-32, 64), SLOPE]),
    "goes the same way, in short steps": ([(F(1, 2), F(1, 8)), (F(1, 64), 1)], [STANDS, (-1, 1)]),
    "starts within S/1000": (
        [(32, 64, 5, 0), (1, 1, 5 + F(32, 1000), 0)],
        [(32, 64, 5, 0), (1, 1, 5 - F(32, 1000) - HAIR, 0)],
    ),
    "only a larger gain replaces it": (
        [STANDS, (-32, 64), SLOPE],
        [STANDS, (-32, 64 + HAIR), SLOPE],
    ),
    "a longer trial is due half its gain": (
        [STANDS, (64, 32 - HAIR), (1, F(1, 2))],
        [STANDS, (64, 32), (1, F(1, 2))],
    ),
    "a slope outlasts the trial": ([STANDS, SLOPE, (1, 0)], [STANDS, (1, 0), SLOPE]),
}


@pytest.mark.parametrize(("does", "does_not"), EDGES.values(), ids=EDGES)
def test_the_trials_that_show_a_slope(does, does_not):
    assert missed(does)
    assert not missed(does_not)


@pytest.mark.parametrize("fine", [{"xtol": F(1, 100)}, {"initial_step": 10**4}])
def test_a_gain_must_exceed_four_times_the_ripple_of_fine_trials(fine):
    assert not missed([STANDS, SLOPE, (-F(1, 10), -16), (-F(1, 10), -1)], **fine)
    assert missed([STANDS, SLOPE, (-F(1, 10), -16 + HAIR)], **fine)
    assert missed([STANDS, SLOPE, (-F(1, 10) - HAIR, -16)], **fine)
    assert missed([(-F(1, 10), -16), STANDS, SLOPE], **fine)  # before the first that falls short


def test_a_gain_must_exceed_a_share_of_the_progress():
    assert not missed([STANDS, SLOPE], f=7, first=7 + 64 * 10**8)
    assert missed([STANDS, SLOPE], f=7, first=6 + 64 * 10**8)
    assert missed([STANDS, SLOPE], f=7, last=7 - 64 + HAIR)
    assert not missed([STANDS, SLOPE], f=7, last=7 - 64)


def test_a_standing_gain_follows_f_down_until_it_falls():
    lower = [STANDS, (1, 1, 0, -100)]
    assert missed(lower, last=-164 + HAIR)
    assert not missed(lower, last=-164)
    assert not missed([*lower, (1, 0, 0, -100)], last=-100)


def test_rounding_is_no_gain_and_bears_nothing_out():
    def in_floats(*trials, last=None):
        return missed([(s, gain * R) for s, gain in trials], f=-1, last=last, kind=float)

    assert in_floats((32, 66), (1, 1 / 16))
    assert in_floats((32, 68), (1, 1 / 16))  # g + r = d
    assert not in_floats((32, 66), (1, 0))
    assert not in_floats((32, 64), (1, 1))  # d = r
    assert in_floats((32, 66), (1, 1), last=-1 - (65 - 1 / 16) * R)
    assert not in_floats((32, 66), (1, 1), last=-1 - 65 * R)
    fine = (-1e-6, -100)  # which counts only after a trial has fallen short
    assert in_floats((-1, 1), fine, (32, 66), (1, 1))
    assert not in_floats((-1, 1 + 1 / 16), fine, (32, 66), (1, 1))


@pytest.mark.parametrize("gains", [(64, 640), (640, 64)])
def test_the_remedy_is_a_gamma_that_would_have_passed_every_trial(gains):
    detector = Shortfalls(read_setup([0.0], None, gamma=1))
    for step, gain in ((800, gains[0]), (800, gains[1]), (25, 625)):
        detector.note(0, 0.0, 0.0, step, -gain)
    assert "far below 1e-04" in detector.why_stalled(0.0, 0.0)


@pytest.mark.parametrize("undefined", [math.nan, math.inf])
def test_an_undefined_value_at_a_fine_trial_is_no_ripple(undefined):
    def fun(x):
        return undefined if 0 < 4 - x[0] < 1e-7 else 1e-16 * (x[0] - 1.7) ** 2

    result = boxls.minimize(fun, [4.0], [(-5, 5)], trace=True)
    assert result.status is boxls.Status.STALLED
    assert boxls.check_trace(result.trace)["rule-S4"].held == 1


def test_a_trial_across_zero_falls_short_by_its_length():
    """From 16, the one trial that falls short is at −16, and the far shorter ones are accepted."""
    setup = read_setup([16.0], None, gamma=1, xtol=0)
    detector, agreed = StallDetector(setup), []
    checker = StopChecker(setup, lambda rule, statement, found, due: agreed.append((rule, due)))
    checker.start(0.0)
    for position, gain in ((-16.0, 64), (15.0, 1)):
        for note in (detector.note, checker.trial):
            note(0, -1, 16.0, 0.0, position, -gain)
    checker.end(End(boxls.Status.STALLED, (16.0,), 0.0), 1.0)
    assert "gamma" in detector.cause(0.0, 0.0)
    assert ("rule-S4", True) in agreed


@pytest.mark.parametrize(
    ("iterations", "slow"),
    [("SS", False), ("SSS", True), ("-SS", False), ("SSSSSS-", True), ("SSSSSS--", False)],
)
def test_gamma_is_blamed_for_a_budget_only_if_most_recent_iterations_fell_short(iterations, slow):
    detector = Shortfalls(read_setup([0.0], None, gamma=1))
    for iteration in iterations:
        if iteration == "S":
            detector.note(0, 0.0, 0.0, 32.0, -64.0)
        detector.end_iteration()
    assert (detector.why_slow(0.0, 0.0) is not None) == slow
