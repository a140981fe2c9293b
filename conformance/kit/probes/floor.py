"""A3: the floor cΔ under the first steps, and c."""

import math

from boxls.conformance.kit.probes.aftermath import Aftermath, aftermath, failures_to
from boxls.conformance.kit.probes.bench import Bench
from boxls.conformance.kit.probes.expansions import FAR, MOST_WINS
from boxls.conformance.kit.probes.notes import Inspection, as_written, seen
from boxls.conformance.kit.probes.play import Move, close

_NO_FLOOR = 1e-5  # a step that falls this far below Δ, and is not raised, has no floor


def probe_floor(bench: Bench, notes: Inspection) -> None:
    """A3: one step is made to grow, and the other is seen to be raised with it, or not."""
    if notes.variant.least_step and not notes.has("least-step"):
        return  # its floor is of another kind, and has been described
    deep, cap = failures_to(notes, 1e-7), notes.variant.longest_step
    lift = Move(notes.sign, MOST_WINS, min(1e3 * notes.step, cap))
    settings = [(0, None), (1, None), (deep, None), (max(deep - 1, 0), None), (0, lift), (1, lift)]
    runs: list[Aftermath] = []
    for j, (failures, first_move) in enumerate(settings):
        length = min(FAR * notes.step * 30**j, 30 * cap, bench.reach / (4 + j))
        move, searches = Move(notes.sign, MOST_WINS, length), 24 + 5 * j
        if after := aftermath(
            bench, notes, move, failures=failures, lift=first_move, searches=searches
        ):
            runs.append(after)
        if len(runs) > 1 and (runs[-1].ratio < 1e-12 or all(run.is_raised for run in runs[-2:])):
            break
    if not runs:
        notes.cannot_tell("A3", "no step was seen beside a much longer one")
        return
    widest = min(runs, key=lambda run: run.ratio)
    ratio, least = widest.ratio, notes.variant.least_step
    alike = [
        run for run in runs if close(run.ratio, ratio, 1e-6) and not close(run.idle.ray[0], least)
    ]
    # A step that stops shrinking shows a floor too, unless a cap has held the other one back.
    is_held_up = any(run.is_raised for run in alike) or (ratio < 0.999 and cap == math.inf)
    beside = (
        f"a step of {seen(widest.idle.ray[0])} is tried beside one of {seen(widest.mover.step)}"
    )
    if len(alike) > 1 and is_held_up and ratio > 1 + 1e-9:
        notes.differs("A3", beside)
    elif len(alike) > 1 and is_held_up:
        notes.c = as_written(ratio, 1e4)
        notes.agrees("A3", f"no step is below {seen(ratio)} times the longest")
    elif ratio < _NO_FLOOR:
        notes.c = 0.0
        notes.names("no-floor", f"{beside}: c = 0")
    else:
        notes.cannot_tell(
            "A3", f"the steps could not be drawn further apart than to show c ≤ {seen(ratio)}"
        )
