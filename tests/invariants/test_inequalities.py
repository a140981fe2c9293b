"""The checkers test the inequalities that the specification states, wherever they apply."""

import math
from fractions import Fraction as F
from functools import cache

import numpy as np
import pytest

from boxls import Known
from boxls.invariants.claims.registry import INEQUALITIES
from boxls.invariants.engine.allowance import Allowance
from support.claims_by_hand import ByHand
from support.small_runs import evidence_of, small_run

SEEDS = range(45)
CLAIMS = sorted(INEQUALITIES.keys() - {"feasibility", "theorem-3-printed"})


def in_order(rows):
    rows = [(k, -1 if i is None else i, float(left), float(right)) for k, i, left, right in rows]
    return sorted(rows, key=lambda row: [round(entry, 7) for entry in row])


def checked_rows(claim, evidence, allowance):
    for check in INEQUALITIES[claim](evidence, allowance):
        left, right, where = np.broadcast_arrays(check.left, check.right, check.where)
        for index in zip(*np.nonzero(where), strict=True):
            if check.places is not None:
                k, i = (place[index] for place in check.places)
            else:
                k, i = (index[0], None) if where.ndim == 1 else index[-2:]
            assert not isinstance(left[index] + right[index], float), "a float in an exact check"
            yield k, i, left[index], right[index]


@cache
def both_ways(seed):
    fun, result = small_run(seed)
    facts = {"gradient_bound": F(90), "f_min": F(-200), "solution": tuple(result.x)}
    known = Known(lipschitz=F(math.ceil(fun.lipschitz) or 1), **facts)
    share = F(1 + seed % 7, 8)
    by_hand = list(ByHand(result.trace, fun, known, share).rows())
    evidence = evidence_of(result.trace, fun, known, share)
    allowance = Allowance(evidence)
    return {
        claim: (
            in_order(checked_rows(claim, evidence, allowance)),
            in_order(row[1:] for row in by_hand if row[0] == claim),
        )
        for claim in CLAIMS
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_each_checker_compares_the_stated_sides_at_the_stated_places(seed):
    for claim, (checked, by_hand) in both_ways(seed).items():
        assert len(checked) == len(by_hand), claim
        assert np.allclose(checked, by_hand, rtol=1e-9, atol=1e-12), claim


def test_the_problems_reach_every_claim():
    for claim in CLAIMS:
        assert sum(len(both_ways(seed)[claim][0]) for seed in SEEDS) >= 10, claim
