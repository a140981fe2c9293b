"""What follows an accepted first trial: L3 and δ, and the point that the search ends at."""

from dataclasses import replace
from itertools import pairwise

from boxls.conformance.kit.probes.bench import Bench
from boxls.conformance.kit.probes.notes import Inspection, as_written, seen
from boxls.conformance.kit.probes.play import Move, Visit, close
from boxls.conformance.kit.problem import Point

FAR = 1e13  # expansions are followed until the step has grown by this much
MOST_WINS = 400


def probe_success(bench: Bench, notes: Inspection) -> None:
    """L5, and whether an accepted first trial ends the choice of a direction."""
    visit = bench.search(notes.order[0], Move(notes.sign))
    if visit is None or not visit.ray or visit.moved is None:
        notes.cannot_tell("L5", "after a success, no other coordinate was searched")
        return
    if close(abs(visit.moved), visit.ray[0]):
        notes.agrees("L5", "the next search starts from the last accepted trial")
    else:
        notes.carries_moves = False
        moved = f"the next search starts {seen(abs(visit.moved))} away"
        notes.differs("L5", f"after an enormous gain at a step of {seen(visit.ray[0])}, {moved}")
    offsets = [offset * notes.sign for offset in visit.offsets]
    if len(offsets) > 1 and offsets[0] > 0 and close(offsets[1], -offsets[0]):
        notes.variant = replace(notes.variant, takes_the_better=_takes_the_better(bench, notes))
        how = (
            f"after an enormous gain at {seen(visit.offsets[0])}, it tries {seen(visit.offsets[1])}"
        )
        notes.names("both-directions", how)


def _takes_the_better(bench: Bench, notes: Inspection) -> bool:
    """Both first trials gain plenty, and the second more."""
    i, other = notes.order
    x0, plenty = (bench.origin,) * 2, bench.plenty
    ends = []

    def oracle(point: Point) -> float | None:
        offset = (point[i] - bench.origin) * notes.sign
        if point[other] != bench.origin:
            ends.append(offset)
            return None
        if close(abs(offset), notes.step):
            return -plenty if offset > 0 else -2 * plenty
        return 0.0 if point == x0 else 1.0

    bench.subject.run(x0, bench.box(2), bench.method(2, 1), oracle)
    return bool(ends) and ends[0] < 0


def probe_expansions(bench: Bench, notes: Inspection) -> None:
    """Every trial in one direction gains plenty, from the first step and from a shorter one."""
    move = Move(notes.sign, MOST_WINS, min(FAR * notes.step, bench.reach / 2))
    visits = [bench.search(notes.order[0], move, failures=failures) for failures in range(3)]
    rays = [visit.ray if visit else [] for visit in visits]
    # A run that ends in mid-search has met a stopping rule, and no limit on expansions.
    goes_on = all(visit and visit.moved is not None for visit in visits)
    ray = max(rays, key=len)
    if not ray:
        notes.cannot_tell("L3", "no first trial was seen to be accepted")
        return
    lengthens = len(rays[0]) <= len(rays[1]) < len(rays[2]) and ray[-1] <= 1.001 * notes.step
    if len(rays[0]) < 2 and not lengthens:  # a cap may keep only the longest step from growing
        notes.differs("L3", f"an accepted step of {seen(ray[0])} is not expanded")
        return
    if len(ray) > 2 and close(ray[2] - ray[1], ray[0]) and _steps_back(bench, notes):
        notes.restarts = True
        notes.differs("L3", f"an accepted step of {seen(ray[0])} is repeated, and not expanded")
        return
    notes.expands = True
    whole = [r for r in rays if r and r[-1] < move.length and len(r) <= MOST_WINS]
    if goes_on and len(whole) == len(rays):
        _limit(bench, notes, rays)
    _growth(
        notes, ray[:-1] if len(ray) > 2 else ray, bench.blur(ray[0])
    )  # a limit may have cut the last


def _steps_back(bench: Bench, notes: Inspection) -> bool:
    """Whether a failed trial ahead is followed by one back, as when a new search has begun."""
    visit = bench.search(notes.order[0], Move(notes.sign, 2))
    return visit is not None and visit.repeats > notes.repeats


def _growth(notes: Inspection, ray: list[float], blur: float) -> None:
    added = [ray[0], *(after - before for before, after in pairwise(ray))]
    steps = ", ".join(map(seen, ray[:4]))
    multiplied, summed = _regular_for(ray), _regular_for(added)
    if multiplied >= min(3, len(ray)):
        notes.delta, regular = as_written(ray[0] / ray[1], blur), multiplied
    elif summed >= 3:
        ratio, regular = as_written(added[0] / added[1], 4 * blur), summed
        notes.delta = ratio if ratio < 1 else None
        notes.names("additive-expansion", f"the trials lie at {steps}: each step adds to the last")
    else:
        notes.differs("L3", f"the trials of a search lie at {steps}, and do not grow by one factor")
        return
    if regular < len(ray):
        before, after = map(seen, ray[regular - 1 : regular + 1])
        notes.differs("L3", f"expansion {regular} of a search goes from {before} to {after}")
    elif not notes.has("additive-expansion"):
        notes.agrees("L3", f"an expansion divides the step by {seen(ray[0] / ray[1])}")


def _regular_for(lengths: list[float]) -> int:
    """How many of them, from the first, grow by one factor."""
    factor = lengths[1] / lengths[0]
    pairs = enumerate(pairwise(lengths), 1)
    return next((j for j, (a, b) in pairs if not close(b, a * factor, 1e-7)), len(lengths))


def _limit(bench: Bench, notes: Inspection, rays: list[list[float]]) -> None:
    """The searches end although every trial gains: after a count, or at a length."""
    longest = max(ray[-1] for ray in rays)
    if len(set(map(len, rays))) == 1 and not close(rays[0][-1], rays[-1][-1]):
        notes.differs(
            "L3", f"a search ends after {len(rays[0]) - 1} expansions, whatever they gain"
        )
    elif _gets_past(bench, notes, longest):
        if all(close(ray[-1], longest) for ray in rays):
            notes.variant = replace(notes.variant, longest_expansion=as_written(longest))
        notes.names("capped-step", f"no expansion goes beyond {seen(longest)}", "L3")
    else:
        notes.differs("L3", f"with no bound, it never goes beyond {seen(longest)}")


def _gets_past(bench: Bench, notes: Inspection, length: float) -> bool:
    """Whether further searches carry on, as they would not at a stand-in for an absent bound."""
    i = notes.order[0]

    def is_past(visits: list[Visit]) -> bool:
        last = visits[-1]
        place = last.base[i] + last.offsets[-1] - bench.origin
        return last.i == i and notes.sign * place > 1.5 * length

    def enough(visits: list[Visit]) -> bool:
        return is_past(visits) or len(visits) > 16

    play = bench.play(lambda _: Move(notes.sign, MOST_WINS, 2 * length), enough, 9)
    return bool(play.visits) and is_past(play.visits)
