"""The problems that Hypothesis draws at level steps."""

from hypothesis import strategies as st
from msgspec.structs import replace

from boxls.conformance.kit.follower.variant import Variant
from boxls.conformance.kit.problem import KitProblem, Method, Objective, Well
from boxls.conformance.kit.steps.exact import is_exact, own_run
from boxls.conformance.kit.units import in_units, shifted

# Few, coarse values make ties common. Each list starts with the simplest, for shrinking.
_QUARTERS = sorted((j / 4 for j in range(-16, 17)), key=lambda q: (q % 1 != 0, q % 0.5, abs(q), -q))
_NUMBERS = st.sampled_from(_QUARTERS)
_ROOMS = st.sampled_from([None, 0.0, *(q for q in _QUARTERS if q > 0), 0.0, 6.0, 8.0, 9.5, 16.0])
_STEPS = st.sampled_from([1.0, 2.0, 0.5, 0.25, 0.125, 4.0, 1.5, 0.75, 0.375])
_CURVATURES = st.sampled_from([0.0, 2.0, 1.0, 4.0, 0.5, 3.0, 8.0, -1.0, -2.0])
_COUPLINGS = st.sampled_from([0.0, 1.0, -1.0, 0.5, -0.5, 2.0])
_GAMMAS = st.sampled_from([1.0, 0.5, 2.0, 0.25, 4.0, 2.0**-4, 2.0**-8])
_FACTORS = st.sampled_from([0.5, 0.25, 0.125])
_FLOORS = st.sampled_from([1.0, 0.5, 0.25, 2.0**-4])
_MAX_SIZE = 4
_PARAMETERS = st.tuples(_GAMMAS, _FACTORS, _FACTORS, _FLOORS, st.sampled_from(range(1, 11)))
# All that belongs to one coordinate is drawn together, so that shrinking can drop it whole.
_COORDINATES = st.tuples(
    _NUMBERS, _ROOMS, _ROOMS, _STEPS, _NUMBERS, st.tuples(_CURVATURES, _COUPLINGS, _COUPLINGS)
)


@st.composite
def dyadic_problems(draw: st.DrawFn, max_n: int = _MAX_SIZE) -> KitProblem:
    """Small quadratics, convex or not. Most are exact; `is_exact` tells which."""
    parameters = draw(_PARAMETERS)
    rows = draw(st.lists(_COORDINATES, min_size=1, max_size=min(max_n, _MAX_SIZE)))
    x0, _, _, steps, linear, bands = zip(*rows, strict=True)
    lower = tuple(None if below is None else x - below for x, below, *_ in rows)
    # A fixed coordinate is beyond the paper, so each keeps some room.
    upper = tuple(
        None if above is None else x + (above or float(below == 0)) for x, below, above, *_ in rows
    )
    n = len(rows)
    hessian = tuple(tuple(bands[max(i, j)][min(abs(i - j), 2)] for j in range(n)) for i in range(n))
    objective = Objective((0.0,) * n, 0.0, linear, hessian)
    return KitProblem(objective, lower, upper, x0, Method(steps, *parameters))


# Every integer lies within ±99: beyond that Hypothesis mixes in constants from imported modules.
_SHARES = st.integers(1, 99).map(lambda j: j / 100 + 0.0007)
_EXPONENTS = st.one_of(st.just(0), st.integers(-80, 80))
_OFFSETS = st.sampled_from([0.0, 0.0, 0.0, 1.0, -100.0, 1e4, -1e6])
_FEATURES = st.sampled_from(["none", "none", "none", "script", "nan", "inf"])
_MOST_TRIALS = 300


@st.composite
def _ordinary_problems(draw: st.DrawFn, max_n: int) -> KitProblem:
    """The same with parameters that round, and then an offset, a script or undefined values."""
    problem = draw(dyadic_problems(max_n))
    assert problem.method is not None
    m, f, stretch = problem.method, problem.objective, 0.5 + draw(_SHARES)
    steps = tuple(stretch * step for step in m.initial_step)
    delta, theta, c = draw(_SHARES), draw(_SHARES), draw(st.one_of(st.just(1.0), _SHARES))
    method = Method(steps, m.gamma * draw(_SHARES), delta, theta, c, m.maxiter)
    match draw(_FEATURES):
        case "script":
            f, method = replace(f, script=draw(st.integers(0, 99))), replace(method, maxiter=15)
        case "nan" | "inf" as value:
            side = draw(st.sampled_from([-4.6, 4.6]))
            centre = (problem.x0[0] + side, *problem.x0[1:])
            f = replace(f, well=Well(centre, 4.3, "nan" if value == "nan" else "inf"))
    problem = replace(problem, objective=f, method=method)
    return shifted(problem, (draw(_OFFSETS),) * len(steps), draw(_OFFSETS))


def _is_short(problem: KitProblem) -> bool:
    run = own_run(problem)
    return run is not None and len(run.trials) <= _MOST_TRIALS and max(map(abs, run.x)) < 1e7


def searched_problems(
    revision: int, max_n: int, variants: list[Variant]
) -> st.SearchStrategy[KitProblem]:
    exact = dyadic_problems(max_n).filter(lambda p: all(is_exact(p, v) for v in variants))
    if revision == 1:
        return exact
    either = st.one_of(exact, _ordinary_problems(max_n).filter(_is_short))
    return st.builds(lambda p, x, f: in_units(p, 2.0**x, 2.0**f), either, _EXPONENTS, _EXPONENTS)
