"""The premises that nothing proves are true of real runs: a false one could prove anything."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

from boxls.proofs_check import symbols as v
from boxls.proofs_check.mathematics import premises
from boxls.reference.run import Run, drive
from boxls.spec.box import Box
from boxls.spec.parameters import Parameters
from boxls.spec.records import Search
from boxls.spec.setup import Setup

ONE, HALF = Fraction(1), Fraction(1, 2)
PARAMETERS = Parameters(ONE, HALF, HALF, HALF)
BOX = Box((-5 * ONE, -ONE), (9 * ONE, 2 * ONE))
HESSIAN, L = np.array([[3, 4], [4, -3]], dtype=object), 5  # (38) and (39) are each tight once
PREMISES = (
    *(premises.descent_lemma, premises.lipschitz_coordinate, premises.lipschitz_gradient),
    *(premises.near_solution, premises.roots, premises.maxima, premises.sound_state),
)


def situations(linear):
    """The values of the symbols, for each direction of each search of a few iterations."""

    def f(x):
        return x @ HESSIAN @ x / 2 + linear @ x

    def gradient(x):
        return HESSIAN @ x + linear

    records, y = [], np.array([0 * ONE, 0 * ONE])
    setup = Setup(BOX, tuple(y), (HALF, HALF), PARAMETERS, xtol=0 * ONE)
    drive(Run(setup, 3, records.append), f, 1000)
    searches = [record for record in records if isinstance(record, Search)]
    for sweep in zip(searches[::2], searches[1::2], strict=True):
        x = y
        for search in sweep:
            i, nu, alpha = search.i, search.nu, search.alpha
            end = y + search.sign * alpha * np.eye(2, dtype=object)[i]
            rooms = {-1: y[i] - BOX.lower[i], +1: BOX.upper[i] - y[i]}
            for sign in rooms:
                d, room = sign * np.eye(2, dtype=object)[i], rooms[sign]
                omega, star = min(2 * alpha, room), y + room * d
                yield {
                    **{v.n: 2, v.root_n: sympy.sqrt(2), v.earlier: i, v.root_earlier: i},
                    **{v.L: L, v.L_i: 3, v.nu: nu, v.alpha: alpha, v.omega: omega, v.s: room},
                    **{v.room: room, v.room_back: rooms[-sign], v.move: (end - y) @ d},
                    **{v.f_y: f(y), v.f_first: f(y + nu * d), v.f_back: f(y - nu * d)},
                    **{v.f_end: f(end), v.f_omega: f(y + omega * d), v.f_s: f(star)},
                    **{v.slope: -gradient(y) @ d, v.slope_x: -gradient(x) @ d},
                    **{v.slope_end: -gradient(end) @ d, v.zeta: -gradient(star) @ d, v.rho: room},
                    **{v.drift: abs(y - x).sum(), v.drift_squared: (y - x) @ (y - x)},
                    v.top_alpha: sweep[0].alpha * i,
                    v.max_alpha: max(other.alpha for other in sweep),
                    v.max_kept: max(other.alpha or other.nu for other in sweep),
                    **{v.tentative: nu, v.Delta: max(s.nu for s in sweep), v.Delta_0: HALF},
                }
            y = end


@pytest.mark.parametrize("linear", [(-12, 1), (7, -3)])
def test_premises_hold_along_an_exact_run(linear):
    seen = list(situations(np.array(linear, dtype=object)))
    assert any(0 < values[v.move] < values[v.room] for values in seen)
    assert any(values[v.drift] > 0 for values in seen)
    for fact in PREMISES:
        formula = fact.statement.formula
        for values in seen:
            instance = formula.xreplace({key: sympy.S(value) for key, value in values.items()})
            truth = instance.replace(v.If, lambda condition, a, b: a if condition else b)
            assert truth is sympy.true, (fact.name, values)
