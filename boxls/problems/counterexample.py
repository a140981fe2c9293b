"""A counterexample as the text of a problem file."""

import json
from typing import Any

from boxls.conformance.campaign.examination import Experiment
from boxls.spec.arithmetic import format_number


def problem_text(experiment: Experiment) -> str:
    """TOML with which `boxls solve FILE --check` repeats an experiment on a quadratic."""
    fun, setup, box = experiment.fun, experiment.setup, experiment.setup.box
    facts = {name: value for name, value in vars(experiment.known).items() if value is not None}
    budgets = {"xtol": setup.xtol, "maxiter": experiment.maxiter, "maxfev": experiment.maxfev}
    sections = {
        "": {"version": 1, "exact": setup.exact, "x0": setup.x0, **vars(box)},
        "[objective]": {"A": fun.A, "b": fun.b, "constant": fun.constant},
        "[parameters]": {"initial_step": setup.initial_step, **vars(setup.parameters), **budgets},
        "[check]": {"claims": experiment.claims, "eta_share": experiment.eta_share, **facts},
    }
    lines = []
    for heading, entries in sections.items():
        lines += [heading] * bool(heading)
        lines += [f"{key} = {_toml(value)}" for key, value in entries.items()]
    return "\n".join(lines) + "\n"


def _toml(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, bool | str):
        return json.dumps(value)
    text = format_number(value)
    return text if isinstance(value, float) or "/" not in text else f'"{text}"'
