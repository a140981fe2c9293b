"""Wrong implementations made by rule: each kind of cap, tolerance or cut-off, at each size.

Every one is the right solver of wrong_solvers.py with one edit, in which T is the threshold.
"""

import math

import numpy as np

from support.wrong_solvers import SOURCE

_TINY = [10.0**-e for e in (3, 6, 10, 16, 22, 28)]
_HUGE = [10.0**e for e in (3, 6, 10, 15, 20, 28)]
_RELATIVE = [10.0**-e for e in (3, 6, 9, 11)]
_FIRST, _NEXT = "fy - fa >= gamma * a * a", "fa - fw >= gamma * (w - a) ** 2"
_SETUP, _LOOP = "    fx = fun(x)\n", "        largest = max(steps)\n"
_EXPAND, _COUNTED = "while a < room:", "for _ in range(T):\n                    if a >= room: break"
_SNAP, _SHRINK = "if t == room: z[i] = bound", "[theta * nu for nu in nus]"


def _before(line):
    return _SETUP, f"    {line}\n{_SETUP}"


def _each_iteration(line):
    return _LOOP, f"        {line}\n{_LOOP}"


def _counting(counter, condition):
    """Stop once `condition` has held in T iterations in a row."""
    update = f"        {counter} = {counter} + 1 if {condition} else 0\n"
    stop = f"        if {counter} >= T: break\n        if any(alphas):"
    return *_before(f"{counter} = 0"), "        if any(alphas):", update + stop


# kind: (thresholds, then pairs of old and new text)
KINDS = {
    "most-expansions": ([5, 20, 64, 199], _EXPAND, _COUNTED),
    "most-iterations": ([30, 100, 500, 1000], "range(maxiter)", "range(min(maxiter, T))"),
    "most-evaluations": (
        [100, 1000, 5000],
        *_before("f, calls = fun, []; fun = lambda x: (calls.append(1), f(x))[1]"),
        *_each_iteration("if len(calls) > T: break"),
    ),
    "most-failures": ([25, 60, 200, 1000], *_counting("failures", "not any(alphas)")),
    "most-successes": ([25, 100, 200], *_counting("successes", "any(alphas)")),
    "Delta-of-the-first": ([4, 10, 32, 64], "largest = max(steps)", "largest = max(steps[:T])"),
    "Delta-of-the-last": ([8, 50], "largest = max(steps)", "largest = max(steps[-T:])"),
    "searches-the-first": ([8, 49, 64], "i in range(n)", "i in range(min(n, T))"),
    "success-of-the-first": ([8, 64], "if any(alphas)", "if any(alphas[:T])"),
    "snaps": (_TINY, _SNAP, "if room - t <= T: z[i] = bound"),
    "snaps-relative-to-x": (_RELATIVE, _SNAP, "if room - t <= T * abs(y[i]): z[i] = bound"),
    "snaps-relative-to-step": (_RELATIVE, _SNAP, "if room - t <= T * t: z[i] = bound"),
    "fits-loosely": (_TINY, "if a > room", "if a > room + T"),
    "fits-loosely-in-ratio": (_RELATIVE, "if a > room", "if a > room * (1 + T)"),
    "stops-short-of-bound": (_TINY, _EXPAND, "while a < room - T:"),
    "no-room-if-small": (_TINY, "if a > room", "if a > room or room < T"),
    "gain-is-rounded-up": (_TINY, _FIRST, f"T + {_FIRST}"),
    "gain-relative-to-f": (_RELATIVE, _FIRST, f"{_FIRST} + T * abs(fy)"),
    "gain-in-ratio": (_RELATIVE, _NEXT, "(1 + T) * (fa - fw) >= gamma * (w - a) ** 2"),
    "least-gain": (_TINY, _NEXT, f"{_NEXT} and fa - fw > T"),
    "least-step": (_TINY, _SHRINK, "[max(theta * nu, T) for nu in nus]"),
    "stops-at-small-steps": (_TINY, *_each_iteration("if max(steps) < T: break")),
    "stops-relative-to-x": (
        _RELATIVE,
        *_each_iteration("if max(steps) < T * max(map(abs, x)): break"),
    ),
    "longest-expansion": (_HUGE, _EXPAND, "while a < min(room, T):"),
    "longest-step": (_HUGE, "a if a else nu", "min(a, T) if a else nu"),
    "stand-in-for-infinity": (
        [*_HUGE, 1e30],
        *_before("lower, upper = (np.nan_to_num(b, posinf=T, neginf=-T) for b in (lower, upper))"),
    ),
    "far-bound-is-absent": (_HUGE, *_before("upper = np.where(upper >= T, np.inf, upper)")),
    "stops-at-low-f": (_HUGE, *_each_iteration("if fx < -T: break")),
    "large-f-is-clipped": (_HUGE, *_before("f = fun; fun = lambda x: min(f(x), T)")),
    "least-gamma": (_TINY, *_before("gamma = max(gamma, T)")),
    "largest-gamma": (_HUGE, *_before("gamma = min(gamma, T)")),
    "largest-delta": ([0.5, 0.9, 0.99], *_before("delta = min(delta, T)")),
    "least-delta": ([0.1, 1e-2, 1e-4], *_before("delta = max(delta, T)")),
    "largest-theta": ([0.5, 0.9, 0.999], *_before("theta = min(theta, T)")),
    "least-theta": ([0.1, 1e-2, 1e-4], *_before("theta = max(theta, T)")),
    "least-c": ([1e-2, 1e-4, 1e-9], *_before("c = max(c, T)")),
    "rounded-factor": ([0, 1, 3, 8], "a / delta", "a * round(1 / delta, T)"),
    "rounded-theta": ([1, 3, 8], *_before("theta = round(theta, T) or theta")),
    "accepts-nan-at-first": (
        [0],
        f"not (fa < fy and {_FIRST})",
        "fa >= fy or fy - fa < gamma * a * a",
    ),
    "accepts-nan-later": (
        [0],
        f"not (fw < fa and {_NEXT})",
        "fw >= fa or fa - fw < gamma * (w - a) ** 2",
    ),
    "nan-has-a-stand-in": (
        [0, 1e10, 1e28],
        *_before("f = fun; fun = lambda x: float(np.nan_to_num(f(x), nan=T))"),
    ),
    "undefined-ends-the-search": (
        [0],
        "fa = fun(at(a))",
        "fa = fun(at(a))\n                if not fa < math.inf: break",
    ),
}


def with_threshold(kind, threshold):
    text, edits = SOURCE, KINDS[kind][1:]
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert text.count(old) == 1, (kind, old)
        text = text.replace(old, new)
    namespace = {"math": math, "np": np, "T": threshold}
    exec(text, namespace)
    return namespace["solve"]
