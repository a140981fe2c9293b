"""The search through recipes, on numbers in place of problems."""

from itertools import pairwise

import pytest
from hypothesis import configuration

from boxls.conformance.strategies.search import search, shrink


def digits(choose):
    return tuple(choose(f"digit {i}", range(10)) for i in range(8))


def examples(count, seed=0, closeness=lambda example: {}, make=digits):
    found = []
    search(make, lambda example, recipe: found.append(example) or closeness(example), count, seed)
    return found


def test_the_examples_are_as_many_as_asked_for_and_no_two_are_nearly_alike():
    found = examples(200)
    assert len(found) == 200
    assert found == examples(200) != examples(200, seed=1)
    for one, other in pairwise(found):
        assert sum(a != b for a, b in zip(one, other, strict=True)) > 2


def test_it_ends_when_told_to_or_when_nothing_new_is_left():
    assert len(examples(200, closeness=lambda example: None)) == 1
    assert sorted(examples(10, make=lambda choose: choose("digit", range(3)))) == [0, 1, 2]


def test_steering_comes_closer_to_each_bound_than_chance_does():
    def sums(example):
        return sum(example[:4]), sum(example[4:])

    def closeness(example):
        return {half: total / 37 for half, total in enumerate(sums(example))}

    steered, fresh = (examples(200, 0, aim)[150:] for aim in (closeness, lambda example: {}))
    for half in (0, 1):
        near = [sum(sums(example)[half] >= 28 for example in found) for found in (steered, fresh)]
        assert near[0] > 2 * near[1]


def test_an_error_comes_through_at_once_and_unchanged():
    calls = []

    def examine(example, recipe):
        calls.append(example)
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        search(digits, examine, 10, seed=0)
    assert len(calls) == 1


def test_a_failure_shrinks_to_its_plainest_form():
    recipe = {f"digit {i}": 9 for i in range(8)}
    assert shrink(digits, recipe, lambda d: d[2] >= 4 and d[5] >= 7) == (0, 0, 4, 0, 0, 7, 0, 0)


def test_the_callers_own_hypothesis_folder_is_given_back(tmp_path):
    before = configuration.storage_directory("x")
    configuration.set_hypothesis_home_dir(tmp_path)
    try:
        examples(2)
        home = configuration.storage_directory("x")
        assert getattr(home, "path", home) == tmp_path / "x"
    finally:
        configuration.set_hypothesis_home_dir(getattr(before, "path", before).parent)
