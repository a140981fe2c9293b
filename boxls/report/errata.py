"""Each witness, run in Fractions and judged by the checkers: the run, and the two sides."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from boxls.conformance.campaign.examination import witness_experiments
from boxls.invariants.check_trace import check_trace
from boxls.invariants.engine.verdicts import Tally, Verdict
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.reference.run import Run, drive
from boxls.report.errata_panels import Side, draw_expansions, draw_sides, draw_trials
from boxls.report.exhibit import DataTable, Exhibit, Section
from boxls.spec.arithmetic import show_number
from boxls.spec.constants import eta_limit
from boxls.spec.records import Evaluation, Search
from boxls.spec.trace import Trace
from boxls.spec.witnesses import WITNESSES, Witness

_ITERATIONS = 4  # enough for each corrected claim to apply
_MOST_TRIALS = 10  # that can be told apart on the graph of f


@dataclass(frozen=True)
class _Erratum:
    title: str
    problem: str
    cause: str
    corrected: str  # the id of the claim that replaces it
    quantity: str
    sides: tuple[str, str]  # the left and the right of the checker's inequality
    run_side: int = 0  # which of them the run produced


_ERRATA = {
    "theorem-1-printed": _Erratum(
        "Theorem 1",
        "f = x²/2 + 10x",
        "A step that ends on a bound puts no limit on the slope in its own direction. The "
        "corrected theorem leaves such directions out.",
        "theorem-1-corrected",
        "slope along −e₁ at x₀",
        ("the slope", "the most that (8) allows"),
    ),
    "theorem-3-printed": _Erratum(
        "Line 13 of Algorithm 2, and Theorem 3",
        "f = (x − 5/2)²",
        "The listing compares an expansion with f(x), where the prose and the proofs compare it "
        "with the last accepted point. So the listing accepts steps that raise f.",
        "theorem-3",
        "fall of Φ in the first iteration",
        ("the least that (19) allows", "the fall, with line 13 as printed"),
        run_side=1,
    ),
    "theorem-7-printed": _Erratum(
        "Theorem 7",
        "f = x",
        "Before the first unsuccessful iteration nothing ties Δ to ε, so a tiny first step can be "
        "expanded more often than the bound allows. The corrected bound depends on Δ₀.",
        "theorem-7-corrected",
        "evaluations until χ < 1, without f(x₀)",
        ("the evaluations", "the printed bound"),
    ),
    "theorem-8-printed": _Erratum(
        "Threshold (41), in the proof of Theorem 8",
        "f = x",
        "Threshold (41) holds at x₀, but the step towards the bound is longer than the room, and "
        "is skipped. The bound is reached only after the step has shrunk. This refutes the "
        "threshold, and not the theorem: the correction covers iterates that converge, and the "
        "general case is open.",
        "theorem-8-identification",
        "distance from x₁ to the active bound",
        ("the distance", "what (41) promises"),
    ),
}


def errata_sections() -> list[Section]:
    return [_section(claim, witness) for claim, witness in WITNESSES.items()]


def _checked_run(
    witness: Witness, claim: str, *, as_printed: bool
) -> tuple[Trace[Fraction], Quadratic, Tally]:
    """The trace, the objective and the claim's tally, under the reading that has this claim."""
    readings = witness_experiments(witness, as_printed=as_printed)
    experiment = next(reading for reading in readings if claim in reading.claims)
    experiment = replace(experiment, maxiter=1 if as_printed else _ITERATIONS)
    trace, fun = Trace(experiment.setup), experiment.fun
    drive(Run(trace.setup, experiment.maxiter, trace.records.append), fun, experiment.maxfev)
    known, share = experiment.known, experiment.eta_share
    return trace, fun, check_trace(trace, fun, known=known, claims=[claim], eta_share=share)[claim]


def _section(claim: str, witness: Witness) -> Section:
    erratum, name = _ERRATA[claim], "erratum-" + claim.removesuffix("-printed")
    trace, fun, printed = _checked_run(witness, claim, as_printed=True)
    corrected_trace, _, corrected = _checked_run(witness, erratum.corrected, as_printed=False)
    setting = (
        f"Witness: {erratum.problem} on [0, {witness.upper}], from x₀ = {witness.x0} with the "
        f"step {_power_or_ratio(witness.initial_step)}, L = {witness.lipschitz} and "
        f"η = {witness.eta_share * eta_limit(trace.setup.parameters)}."
    )
    faults = []
    if corrected.verdict is not Verdict.HOLDS:
        faults.append(f"on the witness of {claim}, {erratum.corrected} is {corrected.verdict}")
    by_prose = corrected_trace if witness.printed_line_13 else None
    exhibits = [_run_exhibit(f"{name}-run", trace, fun, by_prose)]
    if (violation := printed.violation) is None:
        faults.append(f"{claim} is not violated by its witness")
    else:
        sides = [
            Side(label, value, of_run=place == erratum.run_side)
            for place, (label, value) in enumerate(
                zip(erratum.sides, (violation.left, violation.right), strict=True)
            )
        ]
        sides.sort(key=lambda side: not side.of_run)
        reading = " for the prose" if witness.printed_line_13 else ""
        exhibits.append(
            Exhibit(
                DataTable(f"{name}-sides", ("side", "value"), [(s.label, s.value) for s in sides]),
                partial(draw_sides, erratum.quantity, sides),
                "Two bars: " + "; ".join(f"{s.label}, {show_number(s.value)}" for s in sides) + ".",
                f"{claim} is violated: it reads {show_number(violation.left)} "
                f"{violation.relation} {show_number(violation.right)}. On the same problem, "
                f"{erratum.corrected} {corrected.verdict}{reading}.",
            )
        )
    return Section(erratum.title, [erratum.cause, setting], exhibits, faults)


def _run_exhibit(
    name: str, trace: Trace[Fraction], fun: Quadratic, by_prose: Trace[Fraction] | None
) -> Exhibit:
    """The first iteration. `by_prose` is the run that follows the prose, where the two differ."""
    trials = [record for record in trace.records if isinstance(record, Evaluation)]
    x0, end = trace.setup.x0[0], _first_iterate(trace)
    rows: list[tuple[object, ...]] = [("x0", None, x0, fun([x0]))]
    ends = {"x₁": end}
    if by_prose is not None:
        ends = {"x₁ as printed": end, "x₁ by the prose": _first_iterate(by_prose)}
    count = "1 trial" if len(trials) == 1 else f"{len(trials):,} trials"
    caption = f"The first iteration makes {count}, and leaves " + ", but ".join(
        f"{label} at {x}" for label, (x, _) in ends.items()
    )
    if len(trials) > _MOST_TRIALS:
        steps = [trial.step for trial in trials]
        powers = [math.log2(step.numerator) - math.log2(step.denominator) for step in steps]
        table = DataTable(name, ("evaluation", "log2_step"), list(enumerate(powers, 1)))
        alt = "The step against the number of the evaluation: a straight line on a log scale."
        return Exhibit(table, partial(draw_expansions, steps), alt, caption + ".")
    rows += [(f"trial {j}", t.sign * t.step, t.position, t.value) for j, t in enumerate(trials, 1)]
    rows += [(label.replace("₁", "1"), None, x, value) for label, (x, value) in ends.items()]
    places = ", ".join(str(trial.position) for trial in trials)
    return Exhibit(
        DataTable(name, ("point", "step", "x", "f"), rows),
        partial(draw_trials, fun, trace.setup, trials, ends),
        f"The graph of f over its box, with the start at {x0} and trials at {places}.",
        caption + ".",
    )


def _first_iterate(trace: Trace[Fraction]) -> tuple[Fraction, Fraction]:
    search = next(record for record in trace.records if isinstance(record, Search))
    return search.position, search.value


def _power_or_ratio(step: Fraction) -> str:
    exponent = step.denominator.bit_length() - 1
    if exponent > 20 and step == Fraction(1, 2**exponent):
        return "2⁻" + str(exponent).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return str(step)
