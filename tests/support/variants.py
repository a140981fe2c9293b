"""One solver with a switch for each known deviation, and for some quirks that have no name.

It is written as published codes are, and shares no code with the kit's follower.
"""

from dataclasses import dataclass, field
from random import Random

# At most one of each group can be told from the others by what it does.
GROUPS = (
    ("plus-first",),
    ("last-sign-first",),
    ("both-directions",),
    ("strict-first-trial",),
    ("strict-expansion",),
    ("printed-line-13",),
    ("expansion-whole-step",),
    ("linear-expansion",),
    ("linear-first-trial",),
    ("clipped-first-step", "strict-fit", "bound-never-tried"),
    ("unclipped-expansion", "bound-never-accepted", "expansion-refused-on-bound"),
    ("shrink-each-coordinate",),
    ("no-floor",),
    ("failed-step-from-room",),
    ("shortened-after-success",),
    ("additive-expansion",),
    ("snaps-to-bound",),
    ("capped-step",),
    ("least-step",),
    ("skips-small-steps",),
    ("initial-step-from-x0",),
)
QUIRKS = (
    "backwards",
    "few-expansions",
    "faster-after-failures",
    "longer-after-success",
    "restart-after-success",
    "diagonal-trial",
    "floor-follows-steps",
    "growing-factor",
    "pattern-move",
    "asks-again",
    "caches",
)


@dataclass
class Code:
    has: frozenset = field(default_factory=frozenset)
    gamma: float = 1e-6
    delta: float = 0.5
    theta: float = 0.5
    c: float = 0.5
    step: float = 1.0
    tol: float = 1e-9

    def fixed(self, fun, x0, lower, upper):
        """With its constants built in, and its own stopping rule."""
        return self.reporting(fun, x0, lower, upper, lambda x, steps: None)

    def reporting(self, fun, x0, lower, upper, report):
        steps = [self.step] * len(x0)
        return _Run(self, fun, x0, lower, upper, steps).until(10_000, self.tol, report)

    def with_keywords(
        self, fun, x0, lower, upper, *, initial_step, gamma, delta, theta, c, maxiter
    ):
        code = Code(self.has, gamma, delta, theta, c, self.step)
        run = _Run(code, fun, x0, lower, upper, list(initial_step))
        return run.until(maxiter, self.tol if "own-stop" in self.has else -1, lambda x, steps: None)


def code(*names, **constants):
    return Code(frozenset(names), **constants)


class _Run:
    def __init__(self, code, fun, x0, lower, upper, steps):
        self.code, self.has, self.bounds = code, code.has, {-1: lower, +1: upper}
        self.fun, self.x, self.steps, self.cache = fun, [float(v) for v in x0], steps, {}
        if "initial-step-from-x0" in self.has:
            self.steps = [s * max(0.25, min(abs(v), 4)) for s, v in zip(steps, x0, strict=True)]
        self.good = [+1 if "plus-first" in self.has else -1] * len(x0)
        self.fx = self.f(self.x)

    def f(self, x):
        if "caches" not in self.has:
            return self.fun(list(x))
        if tuple(x) not in self.cache:
            self.cache[tuple(x)] = self.fun(list(x))
        return self.cache[tuple(x)]

    def until(self, maxiter, tol, report):
        has, code, failures = self.has, self.code, 0
        for _ in range(maxiter):
            report(self.x, self.steps)
            if max(self.steps) <= tol or max(map(abs, self.x)) > 1e100:
                break
            start, longest, shrunk = list(self.x), max(self.steps), {}
            theta = code.theta**2 if "faster-after-failures" in has and failures > 6 else code.theta
            for i in range(len(start))[:: -1 if "backwards" in has else 1]:
                if "floor-follows-steps" in has:
                    longest = max(longest, *self.steps)
                nu = self.steps[i] = max(
                    self.steps[i], 0 if "no-floor" in has else code.c * longest
                )
                if alpha := self.search(i, nu, longest):
                    self.steps[i] = self.after_success(alpha)
                    if "restart-after-success" in has:
                        break
                    continue
                if "failed-step-from-room" in has:
                    nu = min(nu, self.room(i, -self.first_sign(i)))
                shrunk[i] = max(theta * nu, 3e-6 * code.step if "least-step" in has else 0)
                if "shrink-each-coordinate" in has:
                    self.steps[i] = shrunk[i]
            if self.x == start:
                self.steps, failures = [shrunk[i] for i in range(len(start))], failures + 1
                if "diagonal-trial" in has:
                    self.extra([v + 0.37 * s for v, s in zip(self.x, self.steps, strict=True)])
                if "least-step" in has and failures > 300:
                    break
            else:
                failures = 0
                if "pattern-move" in has:
                    self.extra([v + 0.6 * (v - w) for v, w in zip(self.x, start, strict=True)])
        return self.x

    def extra(self, point):
        lower, upper = self.bounds[-1], self.bounds[+1]
        point = [min(max(v, lower[i]), upper[i]) for i, v in enumerate(point)]
        if (value := self.f(point)) < self.fx - self.code.gamma * max(self.steps) ** 2:
            self.x, self.fx = point, value

    def after_success(self, alpha):
        alpha *= 0.75 if "shortened-after-success" in self.has else 1
        alpha *= 1.5 if "longer-after-success" in self.has else 1
        return min(alpha, 2.5 * self.code.step) if "capped-step" in self.has else alpha

    def first_sign(self, i):
        usual = +1 if "plus-first" in self.has else -1
        return self.good[i] if "last-sign-first" in self.has else usual

    def room(self, i, d):
        return max(d * (self.bounds[d][i] - self.x[i]), 0)

    def search(self, i, nu, longest):
        has, code, passed = self.has, self.code, []
        if "skips-small-steps" in has and nu <= 1e-3 * min(code.step, longest):
            return 0
        if "asks-again" in has:
            self.fx = self.f(self.x)
        for d in (self.first_sign(i), -self.first_sign(i)):
            room = self.room(i, d)
            a = room if self.snaps(nu, room) or (nu > room and "clipped-first-step" in has) else nu
            if not 0 < a <= room or (a == room and has & {"strict-fit", "bound-never-tried"}):
                continue
            value = self.f(self.at(self.x, i, d, a, room))
            needed = code.gamma * (a if "linear-first-trial" in has else a * a)
            if self.gains(self.fx, value, needed, "strict-first-trial", a == room):
                passed.append((value, d, a, room))
                if "both-directions" not in has:
                    break
        return self.expand(i, *min(passed, key=lambda trial: trial[0])) if passed else 0

    def expand(self, i, value, d, a, room):
        has, code, y, f_y = self.has, self.code, self.x, self.fx
        added, delta, count = a, code.delta, 0
        while a < room and not ("few-expansions" in has and count == 6) and a < 1e100:
            added, count = added / delta, count + 1
            w = a + added if "additive-expansion" in has else a / delta
            delta *= 0.9 if "growing-factor" in has and count > 3 else 1
            if w > room and "unclipped-expansion" in has:
                break
            w = room if w > room or self.snaps(w, room) else w
            if w == room and "bound-never-tried" in has:
                break
            new = self.f(self.at(y, i, d, w, room))
            s = w if "expansion-whole-step" in has else w - a
            needed = code.gamma * (s if "linear-expansion" in has else s * s)
            old = f_y if "printed-line-13" in has else value
            refused = w == room and "expansion-refused-on-bound" in has
            if refused or not self.gains(old, new, needed, "strict-expansion", w == room):
                break
            a, value = w, new
        self.x, self.fx, self.good[i] = self.at(y, i, d, a, room), value, d
        return a

    def snaps(self, step, room):
        return "snaps-to-bound" in self.has and 0 <= room - step <= 2e-3 * self.code.step

    def gains(self, old, new, needed, strict, on_bound):
        if not new < old or (on_bound and "bound-never-accepted" in self.has):
            return False
        return old - new > needed if strict in self.has else old - new >= needed

    def at(self, y, i, d, step, room):
        bound = self.bounds[d][i]
        moved = y[i] + d * step
        return [*y[:i], bound if step == room or d * (moved - bound) > 0 else moved, *y[i + 1 :]]


def random_code(seed):
    """Some deviations, odd constants and a quirk, with the names that an inspection should give."""
    draw = Random(seed)
    names = {draw.choice(group) for group in GROUPS if draw.random() < 0.25}
    quirk = draw.choice(QUIRKS)
    if "bound-never-tried" in names:  # nothing is left of these
        names -= set(GROUPS[10])
    if {"strict-fit", "bound-never-accepted"} <= names:  # together they are another
        names ^= {"bound-never-accepted", "expansion-refused-on-bound"}
    if quirk == "longer-after-success":
        names.discard("shortened-after-success")
    constants = {
        "gamma": draw.choice([1e-6, 1e-4, 3e-3, 0.02, 0.7, 1e-9]),
        "delta": draw.choice([0.5, 0.25, 0.3, 0.7, 1 / 3, 0.85]),
        "theta": draw.choice([0.5, 0.1, 0.35, 0.6, 0.8, 2 / 3]),
        "c": draw.choice([0.9, 0.5, 0.37, 0.1, 0.01]),
        "step": draw.choice([1.0, 0.5, 0.1, 2.0, 0.3, 7.0]),
        "tol": draw.choice([1e-7, 1e-9, 1e-12]),
    }
    if "skips-small-steps" in names:  # it skips only what falls below a thousandth of Δ
        names.add("no-floor")
    return Code(frozenset({*names, quirk}), **constants), names


ODD = {"gamma": 3e-3, "delta": 0.7, "theta": 0.35, "c": 0.37, "step": 0.3}
# The theorems hold for each of these.
SOUND_CODES = [
    code().fixed,
    code("caches", c=1.0).fixed,
    code("asks-again", **ODD).fixed,
    code("caches", **ODD).reporting,
    code("plus-first", "last-sign-first", "strict-expansion").fixed,
    code("initial-step-from-x0", **ODD).fixed,
    code("both-directions").fixed,
    code("backwards", **ODD).fixed,
]
