import copy
import math
import pickle
from fractions import Fraction as F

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


def pickled(solver):
    return pickle.loads(pickle.dumps(solver))


def finish(solver):
    while (x := solver.ask()) is not None:
        solver.tell(bowl(x))
    return solver.result


def outcome(result):
    verdicts = None if result.report is None else result.report.as_json()
    return result.x.tolist(), result.nfev, result.message, result.trace, verdicts


@pytest.mark.parametrize("duplicate", [pickled, copy.deepcopy, copy.copy])
@pytest.mark.parametrize(
    "options",
    [
        {"trace": False},
        {"cache": True, "check": True},
        {"x_scale": [4, 0.5], "printed_line_13": True},
        {"x0": [F(7, 10), F(-1)], "check": True},
    ],
)
def test_a_copy_made_at_every_step_makes_the_same_run(duplicate, options):
    problem = PROBLEM | {"initial_step": 0.1, "maxfev": 40} | options
    solver = AskTell(**problem)
    while (x := solver.ask()) is not None:
        original, solver = solver, duplicate(solver)
        original.tell(-1000)  # must not reach the copy
        solver.tell(bowl(x))
    assert outcome(duplicate(solver).result) == outcome(finish(AskTell(**problem)))


def test_a_pickle_does_not_grow_with_the_run():
    solver, sizes = AskTell([9.0, -7.0], xtol=0), []
    for _ in range(600):
        solver.tell(bowl(solver.ask()))
        sizes.append(len(pickle.dumps(solver)))
    assert max(sizes[300:]) < 1.1 * max(sizes[:100])


@pytest.mark.parametrize("duplicate", [pickled, copy.deepcopy])
def test_a_copy_takes_over_the_journal_once_it_is_free(duplicate, tmp_path):
    problem = PROBLEM | {"maxfev": 9, "journal": tmp_path / "j"}
    with AskTell(**problem) as original:
        original.tell(bowl(original.ask()))
        first, second = duplicate(original), duplicate(original)
        with pytest.raises(ValueError, match="in use by another run"):
            first.tell(0)
    assert outcome(finish(first)) == outcome(minimize(pytest.fail, **problem))
    with pytest.raises(ValueError, match="has changed since this AskTell was copied"):
        second.tell(0)


@pytest.mark.parametrize("name", ["cache", "trace", "exact", "printed_line_13"])
def test_text_is_no_flag(name):
    with pytest.raises(ValueError, match=f"{name} must be True or False"):
        AskTell([0.0], **{name: "no"})
