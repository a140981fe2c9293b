"""A bug planted in the solver or its constants fails a check, however deep or rare it is."""

from dataclasses import replace

import pytest

from boxls.proofs_check import catalogue, runner
from boxls.proofs_check.checks import Kind
from boxls.proofs_check.code import deviating
from boxls.proofs_check.runner import CheckResult
from boxls.reference import algorithm
from boxls.spec import constants


def failure_of(name):
    (check,) = (check for check in catalogue.CHECKS if check.name == name)
    (outcome,) = runner.run([replace(check, after=())])
    assert outcome.result is CheckResult.FAILED
    return outcome.detail


def before(line, *added):
    """Lines to put in front of this one, with its indentation."""
    indent = line[: len(line) - len(line.lstrip())]
    return line, "".join(f"{indent}{text}\n" for text in added) + line


END = "    return successful"
SWEEP = "    for i, nu in enumerate(nus):"
APPEND = "        alphas.append(alpha)"
LOOP = "    while alpha < room:"
EXPAND = "        omega = min(alpha / p.delta, room)"
TEST = "return new < old and old - new >= gamma * (step * step)"
HELPERS = "def first_steps("

OUTSIDE_THE_WHITELIST = {
    "asks for the type": (TEST, f"{TEST} or isinstance(new, float)"),
    "catches": before(EXPAND, "try: pass", "except Exception: pass"),
    "a float": (TEST, f"{TEST} - 1e-300"),
    "a power": ("(step * step)", "step**2"),
    "identity": ("if step == room:", "if step is room:"),
    "a global": (*before(HELPERS, "calls = 0"), *before(LOOP, "global calls")),
    "memory in a default": ("gamma: N) -> bool", "gamma: N, seen=[]) -> bool"),
    "memory in a function": before(LOOP, "first_steps.value = nu"),
    "a lost import": ("import Observer, Search", "import Observer, Start"),
    "a rebound builtin": before(HELPERS, "min = max"),
    "a rebound helper": before("def decreases_enough(", "trial_position = first_steps"),
    "a decorator": before("def decreases_enough(", "@staticmethod"),
    "a call at import": before(HELPERS, "print(end='')"),
    "a method of State": before("    value: N\n", "def __post_init__(self): self.x[0] = 0"),
    "a hidden import": before(LOOP, "import os"),
    "a shared iterator": before(SWEEP, "pairs = zip(nus, nus)"),
    "a search never run": before(APPEND, "line_search(state, i, nu, nu, nu, p)"),
    "the last coordinate's α": before(END, "successful = alpha > 0"),
    "the previous α": (
        *before(SWEEP, "alpha = 0"),
        "box.upper[i], nu,",
        "box.upper[i], nu + alpha,",
    ),
    "a filter": ("for nu in nus]", "for nu in nus if nu > 1]"),
    "a length": ("if max(alphas) > 0:", "if max(alphas) > 0 and len(nus) < 9:"),
    "a slice": ("max(tentative)", "max(tentative[:9])"),
    "the hooks of the proof": before(LOOP, "__fresh__ = nu"),
}


@pytest.mark.parametrize("bug", OUTSIDE_THE_WHITELIST)
def test_code_outside_the_whitelist_is_not_proved(bug, plant):
    plant(algorithm, *OUTSIDE_THE_WHITELIST[bug])
    assert "raised" not in failure_of("algorithm-whitelist")


IN_THE_SOLVER = {
    "sweep-frame": {
        "writes another coordinate": before(END, "state.x[1] = box.upper[1] + 1"),
        "writes its own coordinate": before(APPEND, "state.x[i] = box.upper[i]"),
        "writes the value": before(END, "state.value = state.value"),
        "writes a parameter": before(END, "p.theta = p.delta"),
        "writes the steps too early": before(APPEND, "state.tentative = nus"),
        "writes one step": before(END, "state.tentative[0] = p.c"),
        "skips coordinate 7": before(APPEND, "if i == 7: continue"),
        "skips small steps": ("  # lines 5 to 9, A2", "\n        if nu < p.c: continue"),
        "stops at a success": before("        if observe is", "if alpha > 0: break"),
        "lists only the moves": (APPEND, "        if alpha > 0: alphas.append(alpha)"),
        "lists α twice": before(APPEND, "alphas.append(alpha)"),
        "reads the α so far": before("        if observe is", "nu = max(alphas)"),
        "swaps the bounds": ("box.lower[i], box.upper[i]", "box.upper[i], box.lower[i]"),
        "misreports": ("Search(i, nu, sign, alpha,", "Search(i, alpha, sign, nu,"),
        "takes another maximum": ("max(alphas) > 0", "max(nus) > 0"),
        "sees earlier searches": (
            *before(SWEEP, "start = state.value"),
            *("  # lines 5 to 9, A2", "\n        if (state.value,) != (start,): continue"),
        ),
    },
    "sweep-first-step": {"no floor": ("step if step > floor else floor", "step")},
    "sweep-on-success": {"forgets α": ("alpha if alpha > 0 else nu", "nu")},
    "sweep-on-failure": {
        "shrinks by δ": ("p.theta * nu", "p.delta * nu"),
        "only unobserved": before(END, "if observe is None: successful = True"),
        "only as printed": before(END, "if p.printed_line_13: successful = True"),
    },
    "search-frame": {
        "gives up after 50 expansions": (
            *before(LOOP, "count = 0"),
            *before(EXPAND, "count += 1", "if count > 50: break"),
        ),
        "remembers the first pass": (
            *before(LOOP, "seen = None"),
            *before(EXPAND, "if seen is not None: break", "seen = nu"),
        ),
        "touches a neighbour": before(LOOP, "state.x[0] = y"),
        "touches the steps": before(LOOP, "state.tentative[i] = nu"),
        "may divide by zero": before(LOOP, "spare = nu / f_y"),
        "goes on after a failure": (
            "            break\n        alpha",
            "            continue\n        alpha",
        ),
        "returns the integer 0": ("return 0, 0 * nu", "return 0, 0"),
    },
    "search-expansion": {
        "gives up on a long step": before(EXPAND, "if alpha > 1000000 * nu: break"),
        "expands by θ": ("alpha / p.delta", "alpha / p.theta"),
    },
    "search-first-trials": {"strict fit": ("nu <= room", "nu < room")},
    "search-first-test": {"rejects a tie": ("old - new >= gamma", "old - new > gamma")},
    "search-expansion-test": {"ignores the option": ("f_y if p.printed_line_13 else ", "")},
    "search-result": {
        "overstates α": ("return sign, alpha", "return sign, 2 * alpha"),
        "is stale at a trial": before(
            "        position = trial_position(y, sign, omega", "state.x[i] = y"
        ),
    },
    "binary64-search-first-test": {
        "the paper's test": (TEST, "return new <= old - gamma * (step * step)"),
        "another product": ("gamma * (step * step)", "gamma * step * step"),
    },
    "binary64-search-strict-descent": {
        "accepts equal values": (TEST, "return new <= old - gamma * (step * step)"),
        "accepts NaN": (TEST, "return not old - new < gamma * (step * step)"),
    },
    "binary64-search-trial-inside": {
        "no clamp": ("bound if y - step < bound else y - step", "y - step")
    },
    "binary64-search-position": {"misses the bound": ("if step == room:", "if False:")},
    "binary64-search-first-trials": {
        "fits by position": ("nu <= room", "lower <= y + sign * nu <= upper")
    },
    "binary64-search-expansion": {"a reciprocal": ("alpha / p.delta", "alpha * (1 / p.delta)")},
    "binary64-monotone-sweep-on-failure": {
        "shrinks by a difference": ("p.theta * nu", "nu - (1 - p.theta) * nu")
    },
}
IN_THE_CONSTANTS = {
    "constants-whitelist": {
        "branches": ("return L_i / 2", "return L_i / 2 if hasattr(L_i, 'args') else L_i"),
        "changes its argument": before("    return L_i / 2", "L_i += 0"),
        "a picker that computes": (
            "return reduce(pick, values)",
            "return reduce(pick, values[:2])",
        ),
        "ignores NaN": ("np.minimum if", "np.fmin if"),
    },
    "constants-extremes": {
        "numbers": ("min if least else max", "min"),
        "arrays": ("np.minimum if least else np.maximum", "np.minimum"),
        "symbols": ("sympy.Min if least else sympy.Max", "sympy.Max"),
    },
    "constant-ascent-slope": {
        "a float": ("return L_i / 2", "return 1 / 2 * L_i"),
        "undefined at 0": ("return L_i / 2", "return L_i * L_i / (2 * L_i)"),
    },
}


@pytest.mark.parametrize(
    ("module", "check", "change"),
    [
        pytest.param(module, check, change, id=f"{check}: {bug}")
        for module, by_check in ((algorithm, IN_THE_SOLVER), (constants, IN_THE_CONSTANTS))
        for check, bugs in by_check.items()
        for bug, change in bugs.items()
    ],
)
def test_a_planted_bug_fails_its_check(module, check, change, plant):
    plant(module, *change)
    detail = failure_of(check)
    assert check == "constants-whitelist" or "whitelist" not in detail


def test_a_function_replaced_at_run_time_is_not_proved(monkeypatch):
    monkeypatch.setattr(algorithm, "decreases_enough", lambda *_: True)
    assert "is not the one in the source" in failure_of("algorithm-whitelist")


def test_a_deviation_that_breaks_a_theorem_breaks_a_premise(plant):
    plant(deviating, "passes(state.value - value, needed", "passes(first_ties - value, needed")
    assert "fails at" in failure_of("deviating-search-premise-pass")


def test_a_harmless_rewrite_is_still_proved(plant):
    plant(
        algorithm,
        *("step if step > floor else floor", "max(floor, step)"),
        *("min(alpha / p.delta, room)", "alpha / p.delta\n        if omega > room: omega = room"),
        *("gamma * (step * step)", "step * step * gamma"),
    )
    wanted = catalogue.needed_for(["rule-A3", "rule-L3", "rule-L4"])
    checks = [check for check in wanted if check.kind in (Kind.SOURCE, Kind.CODE)]
    assert {outcome.result for outcome in runner.run(checks)} == {CheckResult.HOLDS}
