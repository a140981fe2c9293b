"""Every inequality of spec/claims.md again, in loops and scalars, with no shared formula.

Each function yields (claim, iteration, coordinate, left, right) wherever the claim applies.
"""

import math
from fractions import Fraction as F
from itertools import product
from types import SimpleNamespace

from boxls.spec.records import Evaluation, Iteration, Search


def iterations(trace):
    x, value = list(trace.setup.x0), trace.records[0].value
    steps, searches, trials, y = trace.setup.first_tentative, [], [], list(x)
    for record in trace.records:
        if isinstance(record, Evaluation):
            trials.append(record)
        elif isinstance(record, Search):
            f_y = searches[-1].end.value if searches else value
            searches.append(SimpleNamespace(y=list(y), f_y=f_y, trials=trials, end=record))
            y[record.i], trials = record.position, []
        elif isinstance(record, Iteration):
            state = {"x": x, "f": value, "steps": steps, "D": max(steps), "searches": searches}
            x, value, steps, searches = list(y), searches[-1].end.value, record.tentative, []
            after = {"x1": x, "f1": value, "steps1": steps, "D1": max(steps)}
            yield SimpleNamespace(k=record.k, success=record.successful, **state, **after)


def norm(vector):
    return math.sqrt(sum(entry * entry for entry in vector))


class ByHand:
    def __init__(self, trace, fun, known, share):
        p, box = trace.setup.parameters, trace.setup.box
        self.gamma, self.delta, self.theta, self.c = p.gamma, p.delta, p.theta, p.c
        self.fun, self.known, self.box, self.free = fun, known, box, box.free
        self.n, self.L, self.L_i = len(self.free), known.lipschitz, fun.coordinate_lipschitz
        self.L_max = max(self.L_i[i] for i in self.free)
        self.eta, self.c1 = self.potential_constants(share, p.gamma * (p.delta - p.delta**2) ** 2)
        self.sharp = self.potential_constants(share, p.gamma * (1 - p.delta) / 2)
        self.run = list(iterations(trace))

    def potential_constants(self, share, limit):
        eta = share * limit
        return eta, min(self.gamma * self.c**2, limit - eta, eta / self.theta**2 - eta)

    def gradient(self, x):
        return [g if i in self.free else 0 for i, g in enumerate(self.fun.gradient(x))]

    def room(self, x, i, d):
        return x[i] - self.box.lower[i] if d < 0 else self.box.upper[i] - x[i]

    def chi(self, x):
        """By bisection on t in |d_i| = min(t|g_i|, room)."""
        pulls = [
            (abs(float(g)), float(self.room(x, i, -g))) for i, g in enumerate(self.gradient(x))
        ]
        low, high = 0.0, 1e9
        for _ in range(90):
            t = (low + high) / 2
            low, high = (t, high) if norm(min(t * g, r) for g, r in pulls) <= 1 else (low, t)
        return sum(g * min(low * g, r) for g, r in pulls)

    def rows(self):
        for it in self.run:
            for part in (self.steps, self.slopes, self.sums, self.counts, self.active_sets):
                yield from ((claim, it.k, *rest) for claim, *rest in part(it))
            for search, part in product(it.searches, (self.gains, self.trials, self.near_bounds)):
                for claim, *sides in part(it, search, search.end.i):
                    yield claim, it.k, search.end.i, *sides

    def steps(self, it):
        yield "lemma-1", None, *((it.D, it.D1) if it.success else (it.D1, self.theta * it.D))
        for i in self.free:
            end = it.searches[i].end
            if it.success:
                yield "rule-A4", i, end.alpha or end.nu, it.steps1[i]
            else:
                yield "rule-A5", i, it.steps1[i], self.theta * end.nu
        for claim, (eta, c1) in {"3": (self.eta, self.c1), "3-sharp": self.sharp}.items():
            fall = it.f + eta * it.D**2 - it.f1 - eta * it.D1**2
            yield f"theorem-{claim}", None, c1 * it.D1**2, fall

    def slopes(self, it):
        gamma, delta, theta, L, g = self.gamma, self.delta, self.theta, self.L, self.gradient(it.x)
        printed = (
            (gamma + L) / delta + L * self.n**0.5 if it.success else (gamma + self.L_max) / theta
        )
        steepest, tangent = 0, [0] * len(g)
        for i, d in product(self.free, (-1, 1)):
            if self.room(it.x, i, d) > it.D:
                steepest, tangent[i] = max(steepest, -d * g[i]), max(tangent[i], -d * g[i])
                yield "theorem-1-printed", i, -d * g[i], printed * it.D1
                if self.room(it.x1, i, d) > 0:
                    yield "theorem-1-corrected", i, -d * g[i], printed * it.D1
            if self.room(it.x, i, d) > max(it.D, it.D1):
                first = gamma + self.L_i[i] / 2
                expansion = (gamma * (1 - delta) + self.L_i[i] * (1 + delta) / 2) / delta
                moving = max(first, expansion) + L * self.free.index(i) ** 0.5
                yield (
                    "theorem-1-sharp",
                    i,
                    -d * g[i],
                    (moving if it.success else first / theta) * it.D1,
                )
        normal = norm(g_i for g_i, t in zip(g, tangent, strict=True) if not t)
        yield "proposition-1", None, self.chi(it.x), norm(tangent) + it.D * self.n**0.5 * normal
        if any(tangent):
            yield "proposition-2", None, norm(tangent) ** 2, self.n * steepest**2
        yield (
            "theorem-2",
            None,
            self.chi(it.x),
            self.n**0.5 * (printed + self.M_g(it) / theta) * it.D1,
        )

    def M_g(self, it):
        return max(norm(self.gradient(j.x)) for j in self.run[: it.k + 1])

    def c3(self, M_g):
        return (self.gamma + self.L_max + M_g) / self.theta

    def c2(self, it):
        moving = (self.gamma + self.L) / self.delta + self.L * self.n**0.5
        return self.n**0.5 * max(moving + self.M_g(it) / self.theta, self.c3(self.M_g(it)))

    def sums(self, it):
        past, gap = self.run[: it.k + 1], self.run[0].f + self.eta * self.run[0].D ** 2 - it.f1
        squares = self.c1 * sum(j.D1**2 for j in past)
        yield "proposition-4", None, squares, gap
        yield "inequality-30", None, squares, gap - self.eta * it.D1**2
        yield (
            "theorem-4",
            None,
            self.c1 * sum(self.chi(j.x) ** 2 for j in past),
            self.c2(it) ** 2 * gap,
        )
        for i in self.free:
            if it.x1[i] != it.x[i]:
                yield "theorem-4", i, abs(it.x1[i] - it.x[i]), it.D1
        if chi := self.chi(it.x):
            epsilon = 2.0 ** math.floor(math.log2(chi) + 1e-12)
            count = sum(self.chi(j.x) >= epsilon * (1 - 1e-12) for j in past)
            yield "theorem-5", None, count, self.c2(it) ** 2 * gap / self.c1 / epsilon**2

    def counts(self, it):
        past, first = self.run[: it.k + 1], self.run[0]
        if not (epsilon := min(self.chi(j.x) for j in past)):
            return
        floor = min(first.D, epsilon / self.n**0.5 / self.c3(self.M_g(it)))
        printed_floor = epsilon / self.n**0.5 / self.c3(self.known.gradient_bound)
        yield "step-floor", None, floor, it.D1
        for form, m, f_min in (
            ("corrected", floor, it.f1),
            ("printed", printed_floor, self.known.f_min),
        ):
            B = (first.f + self.eta * first.D**2 - f_min) / self.c1 / m**2
            worst = max(1, (self.delta / (1 - self.delta)) ** 2)
            gaining = (first.f - f_min) * worst / (self.gamma * self.c**2 * m**2)
            total = 2 * self.n * math.floor(B * (1 + 1e-12)) + math.floor(gaining * (1 + 1e-12))
            yield f"theorem-6-{form}", None, it.k + 1, B
            yield (
                f"theorem-7-{form}",
                None,
                sum(len(s.trials) for j in past for s in j.searches),
                total,
            )

    def gains(self, it, search, i):
        end, least = search.end, self.gamma * self.c**2 * it.D**2
        taken = [t for t in search.trials if t.sign == end.sign and t.step <= end.alpha]
        growth, full = (1 / self.delta - 1) ** 2, 0
        for before, trial in zip([None, *taken], taken, strict=False):
            if before is None:
                yield "inequality-35", least, search.f_y - trial.value
            elif trial.step < self.room(it.x, i, end.sign):
                full += 1
                yield "inequality-36", least * growth, before.value - trial.value
        if taken:
            yield (
                "proposition-3",
                self.gamma * end.nu**2 * (1 + full * growth),
                search.f_y - end.value,
            )

    def trials(self, it, search, i):
        g, L_i = self.gradient(search.y)[i], self.L_i[i]
        for trial in search.trials:
            s, change = trial.step, trial.value - search.f_y
            yield "assumptions", abs(change - trial.sign * s * g), L_i * s * s / 2
            if trial.sign * g < 0 and s * (L_i + 2 * self.gamma) <= 2 * abs(g):
                yield "proposition-5", self.gamma * s * s, -change
            if trial.sign * g > 0 and s * L_i <= 2 * abs(g):
                yield "proposition-6", 0, change

    def near_bounds(self, it, search, i):
        g, L_i, nu, star = (
            self.gradient(search.y)[i],
            self.L_i[i],
            search.end.nu,
            self.known.solution,
        )
        r = self.room(it.x, i, -g)
        if g and nu * L_i <= 2 * abs(g):
            yield "proposition-7", search.end.alpha * (search.end.sign * g > 0), 0
            if r < nu:
                yield "theorem-8-staying", search.end.alpha, 0
        if g and nu <= r <= abs(g) / (L_i + self.gamma):
            yield "theorem-8-landing", self.room(it.x1, i, -g), 0
        if zeta := self.strict().get(i):
            rho, r = self.distance(search.y), abs(it.x[i] - star[i])
            spare = zeta - self.L * rho
            if max((L_i + self.gamma) * rho, L_i * nu / 2) <= spare and (r == 0 or nu <= r):
                yield "theorem-8-identification", abs(it.x1[i] - star[i]), 0
            zeta, L = min(self.strict().values()), self.L
            rho = max(self.distance(other.y) for other in it.searches)
            a = rho <= min(1 / L, 2 / (2 * L + self.L_max + 2 * self.gamma)) * zeta
            if a and rho + self.L_max / (2 * L) * it.D <= zeta / L:
                yield "theorem-8-printed", abs(it.x1[i] - star[i]), 0

    def strict(self):
        star, g = self.known.solution, self.gradient(self.known.solution)
        return {i: abs(g[i]) for i in self.free if g[i] and self.room(star, i, -g[i]) == 0}

    def distance(self, y):
        return F(norm(a - b for a, b in zip(y, self.known.solution, strict=True)))

    def active_sets(self, it):
        g, g1, settled = self.gradient(it.x), self.gradient(it.x1), True
        for i in self.free:
            hold = (self.L_i[i] / 2 + self.L * F(self.free.index(i) ** 0.5)) * it.D1
            sides = [d for d in (-1, 1) if self.room(it.x, i, d) == 0]
            if sides and it.x1[i] != it.x[i]:
                yield "proposition-8", i, -sides[0] * g[i], hold
            clear = min(self.room(it.x, i, d) for d in (-1, 1)) > it.D1
            settled &= -sides[0] * g[i] > hold if sides else clear
        if settled:
            masks = map(self.box.active_mask, (it.x, it.x1))
            yield "corollary-1", None, sum(a != b for a, b in zip(*masks, strict=True)), 0
        yield "assumptions", None, self.known.f_min, it.f1
        yield "assumptions", None, norm(g) ** 2, self.known.gradient_bound**2
        if it.success:
            change = norm(a - b for a, b in zip(g, g1, strict=True))
            move = norm(a - b for a, b in zip(it.x, it.x1, strict=True))
            yield "assumptions", None, change**2, (self.L * move) ** 2
