"""A counterexample as the text of a problem file."""

import json
from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

from boxls.conformance.campaign.examination import Experiment
from boxls.spec.arithmetic import Number, format_number

_Value: TypeAlias = "Number | str | tuple[_Value, ...]"


def problem_text(experiment: Experiment) -> str:
    """TOML with which `boxls solve FILE --check` repeats an experiment on a quadratic."""
    fun, setup, box = experiment.fun, experiment.setup, experiment.setup.box
    facts = {name: value for name, value in vars(experiment.known).items() if value is not None}
    budgets = {"xtol": setup.xtol, "maxiter": experiment.maxiter, "maxfev": experiment.maxfev}
    sections: dict[str, Mapping[str, _Value]] = {
        "objective": {"A": fun.A, "b": fun.b, "constant": fun.constant},
        "parameters": {"initial_step": setup.initial_step, **vars(setup.parameters), **budgets},
        "check": {"claims": experiment.claims, "eta_share": experiment.eta_share, **facts},
    }
    lines = _assignments({"version": 1, "exact": setup.exact, "x0": setup.x0, **vars(box)})
    for name, entries in sections.items():
        lines += [f"[{name}]", *_assignments(entries)]
    return "\n".join(lines) + "\n"


def _assignments(entries: Mapping[str, _Value]) -> list[str]:
    return [f"{key} = {_toml(value)}" for key, value in entries.items()]


def _toml(value: _Value) -> str:
    """tomli-w would give each entry of a matrix a line of its own, and has no Fractions."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, bool | str):
        return json.dumps(value)
    if isinstance(value, Fraction) and value.denominator != 1:
        return f'"{format_number(value)}"'
    return format_number(value)
