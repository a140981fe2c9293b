"""`boxls inspect`: each probe in turn, on a bench that the subject can work with."""

import math
from collections.abc import Callable, Sequence
from itertools import product

from boxls.conformance.kit.probes import (
    bounds,
    decrease,
    expansions,
    far_start,
    floor,
    kept_steps,
    later_sweeps,
    sweeps,
)
from boxls.conformance.kit.probes.bench import CHOSEN, CHOSEN_STEP, Bench
from boxls.conformance.kit.probes.notes import SYMBOLS, Inspection, seen
from boxls.conformance.kit.probes.play import Play, close, plenty_for
from boxls.conformance.kit.subjects.infinity import require_reading_infinity
from boxls.conformance.kit.subjects.subject import Subject, WrongSignature
from boxls.spec.errors import InputError

_FINITE_REACH = 2.0**30
_SYMBOLS = SYMBOLS | {"step": "the initial step"}


class OtherFamily(InputError):
    """The subject is no coordinate line search, so no rule of the method applies to it."""


def inspect_subject(
    subject: Subject, progress: Callable[[], None] = lambda: None, *, by_keywords: bool = False
) -> tuple[Bench, Inspection]:
    """Measure each rule. If `by_keywords`, it is known to take the cases of level steps."""
    preferred = (False, True) if subject.is_program else (True, False)
    keywords = (True,) if by_keywords else preferred
    try:
        bench, first_run = _find_bench(subject, keywords, progress)
    except InputError:
        require_reading_infinity(subject, keywords)
        raise
    require_reading_infinity(subject, [bench.gives_keywords])
    notes = Inspection()
    sweeps.probe_sweeps(bench, notes, first_run)
    bench.plenty = plenty_for(max(notes.initial_steps))
    if notes.theta is not None and 1e3 * notes.step > bench.reach:
        bench.warm_up = math.ceil(math.log(bench.reach / (1e3 * notes.step), notes.theta))
    sweeps.probe_initial_steps(bench, notes)
    expansions.probe_success(bench, notes)
    expansions.probe_expansions(bench, notes)
    decrease.probe_expansion_test(bench, notes, decrease.probe_first_test(bench, notes))
    bounds.probe_bounds(bench, notes)
    bounds.probe_failure_at_a_bound(bench, notes)
    later_sweeps.probe_rest_of_sweep(bench, notes)
    later_sweeps.probe_memory(bench, notes)
    kept_steps.probe_step_after_success(bench, notes)
    floor.probe_floor(bench, notes)
    kept_steps.probe_idle_step(bench, notes)
    later_sweeps.probe_skipping(bench, notes)
    far_start.probe_far_start(bench, notes)
    notes.agrees("P3", "they are within the ranges of the method")
    if bench.gives_keywords:
        _compare_with_chosen(notes, by_keywords=by_keywords)
    if bench.fault is not None:
        notes.cannot_tell("runs", f"a probe was cut short: {bench.fault}")
    return bench, notes


def _find_bench(
    subject: Subject, keywords: Sequence[bool], progress: Callable[[], None]
) -> tuple[Bench, Play]:
    """The first setting in which a run of failures looks like one of this family's.

    Some codes cannot take infinite bounds, and some cannot start at 0.
    """
    obstacles: list[Exception] = []
    ran = False
    for gives, origin, reach in product(keywords, (0.0, 1.0), (math.inf, _FINITE_REACH)):
        bench = Bench(subject, gives, progress, origin, reach)
        try:
            play = bench.failing(sweeps.VISITS)
        except WrongSignature as error:
            obstacles.append(error)
            continue
        if sweeps.is_coordinate_search(play):
            return bench, play
        if play.first is not None and sum(x_i != origin for x_i in play.first) == 1:
            obstacles.insert(0, InputError("it does not begin by evaluating f(x₀) (rule A1)"))
            continue
        if bench.fault is not None:
            obstacles.insert(0, bench.fault)
        if bench.hangs and not play.visits:
            break
        ran |= bench.fault is None or bool(play.strays)
    if obstacles and not ran:
        cause = obstacles[0]
        if isinstance(cause, WrongSignature):
            raise InputError(
                f"the function must take (fun, x0, lower, upper), with or without all the keywords "
                f"of level steps: {cause.mismatch}"
            )
        raise InputError(f"the subject could not be probed: {cause}")
    raise OtherFamily(
        "this is a solver of another family: when every trial fails, it does not try each "
        "coordinate in turn with shrinking steps, so only --level outcome and stress apply to it"
    )


def _compare_with_chosen(notes: Inspection, *, by_keywords: bool) -> None:
    """A function that heeds none of the keywords just swallows them, and has its own constants."""
    given = {**vars(CHOSEN), "step": CHOSEN_STEP}
    if notes.has("initial-step-from-x0"):
        del given["step"]
    measured = {
        name: value for name in _SYMBOLS if name in given and (value := getattr(notes, name))
    }
    unheeded = [name for name, value in measured.items() if not close(value, given[name], 1e-12)]
    heeded = measured.keys() - unheeded
    notes.takes_keywords = by_keywords or bool(heeded - {"step"})
    for name in unheeded if notes.takes_keywords else ():
        acts = f"it acts as if it were {seen(measured[name])}"
        notes.differs("P3", f"given {seen(given[name])} for {_SYMBOLS[name]}, {acts}")
