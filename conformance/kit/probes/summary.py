"""The observations of the probes, rule by rule, for people and as JSON."""

from dataclasses import dataclass

from boxls.conformance.kit.probes.notes import SYMBOLS, Inspection, Observation, RuleState
from boxls.conformance.kit.problem import show

TOPICS = {
    "P3": "parameters",
    "A1": "the start",
    "A2": "the sweep",
    "A3": "the floor",
    "A4": "after a success",
    "A5": "after a failure",
    "L1": "first trials",
    "L2": "their test",
    "L3": "expansions",
    "L4": "their test",
    "L5": "the move",
    "runs": "whole runs",
}


@dataclass(frozen=True)
class RuleRow:
    """A rule differs if any observation of it does. It is as specified only if all are."""

    rule: str
    state: RuleState
    observations: list[Observation]  # those in that state, and what is left open besides


def rows_of(notes: Inspection) -> list[RuleRow]:
    rows = []
    for rule in TOPICS:
        about = list(dict.fromkeys(o for o in notes.observations if o.rule == rule))
        for state in (RuleState.DIFFERS, RuleState.UNDETERMINED, RuleState.AS_SPECIFIED):
            if found := [observation for observation in about if observation.state is state]:
                if state is RuleState.DIFFERS:
                    found += [o for o in about if o.state is RuleState.UNDETERMINED]
                rows.append(RuleRow(rule, state, found))
                break
        else:
            why = Observation(
                rule, RuleState.UNDETERMINED, "what differs above keeps it from being probed"
            )
            rows.append(RuleRow(rule, why.state, [why]))
    return rows


def _initial_step(notes: Inspection) -> float | tuple[float, ...] | None:
    steps = notes.initial_steps
    if notes.has("initial-step-from-x0") or not steps:
        return None
    return steps[0] if len(set(steps)) == 1 else steps


def parameters_as_json(notes: Inspection) -> dict[str, object]:
    constants = {name: getattr(notes, name) for name in SYMBOLS}
    return constants | {"initial_step": _initial_step(notes)}


def parameters_as_text(notes: Inspection) -> str:
    values = notes.gamma, notes.delta, notes.theta, notes.c, _initial_step(notes)
    named = zip((*SYMBOLS.values(), "initial step"), values, strict=True)
    text = ", ".join(f"{name} unknown" if v is None else f"{name} = {show(v)}" for name, v in named)
    return f"{text} (the kit chose the parameters)" if notes.takes_keywords else text


def inspection_as_json(notes: Inspection) -> dict[str, object]:
    return {
        "parameters": parameters_as_json(notes),
        "deviations": notes.deviations,
        "observed": [f"{seen.rule}: {seen.text}" for seen in notes.uncatalogued],
        "rules": {
            row.rule: {"state": row.state.value, "observations": [o.text for o in row.observations]}
            for row in rows_of(notes)
        },
    }
