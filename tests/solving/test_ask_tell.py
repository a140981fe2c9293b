import math

import pytest

from boxls import AskTell, Status, minimize
from support.small_runs import Spy

PROBLEM = {"x0": [0.7, -1.3], "bounds": [(0.1, 2), (None, None)], "theta": 0.25, "trace": True}


def bowl(x):
    return (x[0] - x[1]) ** 2 + (x[1] + 1) ** 2


@pytest.mark.parametrize("options", [{}, {"maxfev": 7}, {"cache": True, "check": True}])
def test_it_makes_the_run_of_minimize(options):
    solver = AskTell(**PROBLEM, **options)
    while (x := solver.ask()) is not None:
        solver.tell(bowl(x))
    expected = minimize(bowl, **PROBLEM, **options)
    assert (solver.result.trace, solver.result.nfev) == (expected.trace, expected.nfev)
    with pytest.raises(RuntimeError, match="the run is over"):
        solver.tell(1.0)


def test_asking_again_or_telling_nonsense_changes_nothing():
    solver = AskTell(**PROBLEM)
    solver.ask()[0] = 99
    for bad in (None, [1, 2], math.nan):
        with pytest.raises(ValueError, match="fun"):
            solver.tell(bad)
    assert solver.ask().tolist() == [0.7, -1.3]
    solver.tell(4)
    assert (solver.result.status, solver.result.fun, solver.result.nfev) == (
        Status.UNFINISHED,
        4,
        1,
    )


def test_each_evaluation_can_have_a_process_of_its_own(tmp_path):
    for _ in range(12):
        with AskTell(**PROBLEM, maxfev=12, journal=tmp_path / "j") as solver:
            solver.tell(bowl(solver.ask()))
    assert solver.result.trace == minimize(bowl, **PROBLEM, maxfev=12).trace


def test_the_cache_saves_evaluations_and_changes_no_iterate():
    plain, cached = Spy(bowl), Spy(bowl)
    expected, found = minimize(plain, **PROBLEM), minimize(cached, **PROBLEM, cache=True)
    assert found.trace == expected.trace
    assert found.nfev == len(cached.points) == len(set(map(tuple, plain.points))) < expected.nfev


def test_an_unknown_keyword_is_named():
    with pytest.raises(TypeError, match="AskTell takes no argument 'gama': did you mean 'gamma'"):
        AskTell([0.0], gama=1)
