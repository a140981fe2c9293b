"""Wrong implementations: one right solver as text, and the edits that each break it in one way.

They share no code with the kit's follower.
"""

import math

import numpy as np

SOURCE = """
def solve(fun, x0, lower, upper, *, initial_step, gamma, delta, theta, c, maxiter):
    x, steps, n = list(x0), list(initial_step), len(x0)
    fx = fun(x)
    good = [-1] * n
    for k in range(maxiter):
        largest = max(steps)
        start, f_start = x, fx
        nus, alphas = list(steps), [0] * n
        for i in range(n):
            nu = nus[i] = max(steps[i], c * largest)
            y, fy = x, fx
            for d in (-1, 1):
                bound = lower[i] if d < 0 else upper[i]
                room = abs(bound - y[i])

                def at(t):
                    z = list(y)
                    z[i] = y[i] + d * t
                    z[i] = min(max(z[i], lower[i]), upper[i])
                    if t == room: z[i] = bound
                    return z

                a = nu
                if a > room: continue
                fa = fun(at(a))
                if not (fa < fy and fy - fa >= gamma * a * a): continue
                while a < room:
                    w = min(a / delta, room)
                    fw = fun(at(w))
                    if not (fw < fa and fa - fw >= gamma * (w - a) ** 2): break
                    a, fa = w, fw
                x, fx, alphas[i], good[i] = at(a), fa, a, d
                break
        if any(alphas):
            steps = [a if a else nu for a, nu in zip(alphas, nus)]
        else:
            steps = [theta * nu for nu in nus]
    return x
"""

_FIRST_TEST, _EXPANSION_TEST = "fy - fa >= gamma * a * a", "fa - fw >= gamma * (w - a) ** 2"
_OMEGA, _FLOOR = "w = min(a / delta, room)", "max(steps[i], c * largest)"

# name: (the rules that may be blamed, then pairs of old and new text)
KNOWN = {
    "plus-first": ("L1", "in (-1, 1)", "in (1, -1)"),
    "last-sign-first": ("L1", "in (-1, 1)", "in (good[i], -good[i])"),
    "strict-first-trial": ("L2", "fy - fa >=", "fy - fa >"),
    "strict-expansion": ("L4", "fa - fw >=", "fa - fw >"),
    "printed-line-13": ("L4", "fw < fa and fa - fw", "fw < fy and fy - fw"),
    "expansion-whole-step": ("L4", "(w - a)", "(w)"),
    "linear-expansion": ("L4", ") ** 2)", "))"),
    "linear-first-trial": ("L2", "gamma * a * a", "gamma * a"),
    "clipped-first-step": ("L1", "a = nu\n", "a = min(nu, room) or nu\n"),
    "strict-fit": ("L1", "if a > room", "if a >= room"),
    "unclipped-expansion": ("L3", "while a < room", "while a / delta <= room"),
    "bound-never-tried": ("L1", "a > room", "a >= room", "while a <", "while a / delta <"),
    "bound-never-accepted": (
        "L2",
        "(fa < ",
        "(a < room and fa < ",
        "(fw < ",
        "(w < room and fw < ",
    ),
    "shrink-each-coordinate": ("A4", "a if a else nu", "a if a else theta * nu"),
    "no-floor": ("A3", _FLOOR, "steps[i]"),
    "additive-expansion": ("L3", "a / delta", "a + nu"),
    "least-step": ("A5 S2", "[theta * nu", "[max(theta * nu, 1e-8)"),
    "own-stop": ("S2", "(maxiter):", "(maxiter):\n        if max(steps) < 1e-9: break"),
}
UNKNOWN = {
    "simple-decrease": ("L2", _FIRST_TEST, "True"),
    "half-margin": ("L2", "gamma * a * a", "gamma * a * a / 2"),
    "gamma-squared": ("L2", "gamma * a * a", "(gamma * a) ** 2"),
    "margin-from-largest": ("L2", "gamma * a * a", "gamma * largest**2"),
    "margin-from-tentative": ("L2", "gamma * a * a", "gamma * steps[i] ** 2"),
    "tolerant-first-test": ("L2", "gamma * a * a", "gamma * a * a - 1e-9"),
    "stale-value": ("L2", "y, fy = x, fx", "y, fy = x, f_start"),
    "expansion-simple-decrease": ("L4", _EXPANSION_TEST, "True"),
    "expansion-margin-alpha": ("L4", "(w - a)", "(a)"),
    "expansion-margin-unclipped": ("L4", "(w - a)", "(a / delta - a)"),
    "tolerant-expansion-test": ("L4", "(w - a) ** 2", "(w - a) ** 2 - 1e-9"),
    "value-not-updated": ("L4", "a, fa = w, fw", "a = w"),
    "bound-taken-untested": ("L4", "if not (fw", "if w < room and not (fw"),
    "no-expansion": ("L3", "while a < room", "while False"),
    "capped-expansion": ("L3", "while a < room", "while a < min(room, 1000 * nu)"),
    "always-doubles": ("L3", "a / delta", "a * 2"),
    "expands-by-theta": ("L3", "a / delta", "a / theta"),
    "expands-past-bound": ("L3", _OMEGA, "w = a / delta", "z[i] = min(", "_ = min("),
    "ignores-bounds-at-first": ("L1", "if a > room: continue", "", "z[i] = min(", "_ = min("),
    "tolerant-fit": ("L1", "if a > room", "if a > room + 1e-6"),
    "one-direction": ("L1", "in (-1, 1)", "in (-1,)"),
    "frozen-on-bound": ("L1", "if a > room", "if a > room or (k and y[i] in (lower[i], upper[i]))"),
    "always-halves": ("A5", "[theta * nu", "[nu / 2"),
    "shrinks-by-delta": ("A5", "[theta * nu", "[delta * nu"),
    "keeps-nu": ("A4", "a if a else nu", "nu"),
    "keeps-next-omega": ("A4", "a if a else nu", "a / delta if a else nu"),
    "success-by-last": ("A4", "if any(alphas)", "if alphas[-1]"),
    "success-needs-all": ("A4", "if any(alphas)", "if all(alphas)"),
    "c-ignored": ("A3", "c * largest", "largest"),
    "floor-from-sum": ("A3", "largest = max(steps)", "largest = sum(steps)"),
    "floor-from-start": ("A3 A5 S2", "largest = max(steps)", "largest = max(initial_step)"),
    "floor-follows-steps": ("A3", "c * largest", "c * max(largest, *alphas)"),
    "reverse-order": ("A2", "i in range(n)", "i in reversed(range(n))"),
    "stops-at-first-success": ("A2", "if a > room", "if a > room or any(alphas)"),
    "searches-from-x-k": ("L5", "y, fy = x, fx", "y, fy = start, f_start"),
    "one-iteration-more": ("S2", "range(maxiter)", "range(maxiter + 1)"),
    "one-iteration-less": ("S2", "range(maxiter)", "range(maxiter - 1)"),
    "returns-previous-iterate": ("S2", "    return x\n", "    return start\n"),
    "skips-the-start": ("A1", "fx = fun(x)", "fx = math.inf"),
    "bound-by-addition": ("F2", "if t == room: z[i] = bound", ""),
    "never-clamps": ("F2", "if t == room: z[i] = bound", "", "z[i] = min(", "_ = min("),
    "test-as-in-the-paper": ("F3", f"fa < fy and {_FIRST_TEST}", "fa <= fy - gamma * a * a"),
    "single-precision": ("F1", "list(x0),", "np.float32(x0).tolist(),"),
}  # fmt: skip
WRONG = KNOWN | UNKNOWN


def source_of(*names):
    text = SOURCE
    for name in names:
        edits = WRONG[name][1:]
        for old, new in zip(edits[::2], edits[1::2], strict=True):
            assert text.count(old) == 1, (name, old)
            text = text.replace(old, new)
    return text


def solver(*names):
    """The solver with all of these faults; with none, the right one."""
    namespace = {"math": math, "np": np}
    exec(source_of(*names), namespace)
    return namespace["solve"]
