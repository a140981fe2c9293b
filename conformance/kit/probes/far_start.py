"""Thresholds on the step that are relative to x, and so do not show at the origin."""

import math
from itertools import pairwise

from boxls.conformance.kit.probes.bench import Bench, around, no_moves
from boxls.conformance.kit.probes.notes import Inspection, seen
from boxls.conformance.kit.probes.play import Visit, close

_FAR, _SHORTEST = 100, 1e-10  # the start, in steps; and the last step, as a share of the start


def probe_far_start(bench: Bench, notes: Inspection) -> None:
    """Every trial fails, with one coordinate far from 0 and the other at the origin."""
    is_known = notes.has("least-step") or notes.has("skips-small-steps")
    if is_known or not notes.is_regular or notes.uncatalogued or (theta := notes.theta) is None:
        return
    first, second = notes.order
    far = _FAR * max(notes.step, 1.0)
    x0 = tuple(far if i == first else bench.origin for i in range(2))
    box = around(x0, bench.reach, bench.reach)

    def goes_on_alone(visits: list[Visit]) -> bool:
        return visits[-1].i == second and len(visits[-1].offsets) > 4

    def enough(visits: list[Visit]) -> bool:
        return goes_on_alone(visits) or (
            visits[-1].i == first and visits[-1].step < _SHORTEST * far
        )

    sweeps = min(math.ceil(math.log(_SHORTEST / 100, theta)), 400)
    visits = bench.play(no_moves, enough, sweeps, x0=x0, box=box).visits
    steps = [visit.step for visit in visits if visit.i == first]
    regular = [close(after, theta * before, 1e-3) for before, after in pairwise(steps)]
    if len(steps) < 2 or not all(regular[:-1]) or steps[-1] < _SHORTEST * far:
        return
    where = f"at x[{first}] = {seen(far)}, but not at {seen(bench.origin)},"
    is_stuck = visits[-1].repeats > 8 or (
        goes_on_alone(visits) and visits[-1].all_repeats > 3 * notes.repeats + 2
    )
    is_clamped = not regular[-1] and theta * steps[-2] < steps[-1] < steps[-2]
    if is_clamped or is_stuck:
        notes.names("least-step", f"{where} no step is below {seen(steps[-1])}")
    elif goes_on_alone(visits):
        notes.names("skips-small-steps", f"{where} no step below {seen(steps[-1])} is tried")
    else:
        return
    notes.has_model = False
