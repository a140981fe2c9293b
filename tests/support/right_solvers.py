"""Right implementations, each written in another way. The kit must accept them all."""

import math
from fractions import Fraction

import numpy as np

import boxls
from support.wrong_solvers import solver


def _outer(line_search, fun, x, initial_step, theta, c, maxiter):
    """Algorithm 1 around `line_search(x, fx, i, nu)`, which returns α, x and f(x)."""
    fx, steps = fun(x), list(initial_step)
    for _ in range(maxiter):
        floor, before = c * max(steps), list(x)
        for i in range(len(x)):
            nu = max(floor, steps[i])
            alpha, x, fx = line_search(x, fx, i, nu)
            steps[i] = alpha or nu
        if list(x) == before:
            steps = [step / (1 / theta) for step in steps]
    return x


def as_in_the_paper(fun, x0, lower, upper, *, initial_step, gamma, delta, theta, c, maxiter):
    """Vectors y + αd, feasibility tested on the point, and every value evaluated afresh."""

    def line_search(y, _, i, nu):
        e = np.eye(len(y))[i]
        for d, corner in ((-e, lower), (e, upper)):
            alpha_max = abs(corner[i] - y[i])

            def point(t, d=d, corner=corner, alpha_max=alpha_max):
                return np.where(e, corner, y) if t == alpha_max else y + t * d

            def lower_by(t, s, old, point=point):
                return fun(point(t)) <= fun(old) - gamma * s**2 and fun(point(t)) != fun(old)

            if np.all((lower <= y + nu * d) & (y + nu * d <= upper)) and lower_by(nu, nu, y):
                alpha, omega = nu, min(nu * (1 / delta), alpha_max)
                while alpha < alpha_max and lower_by(omega, omega - alpha, point(alpha)):
                    alpha, omega = omega, min(omega * (1 / delta), alpha_max)
                return alpha, point(alpha), None
        return 0, y, None

    return _outer(line_search, fun, x0, initial_step, theta, c, maxiter)


def one_buffer(fun, x0, lower, upper, *, initial_step, gamma, delta, theta, c, maxiter):
    """Works in x0 itself, by positions and not steps, and tests a quotient."""

    def line_search(x, fx, i, nu):
        y = kept = x[i]
        for target in (y - nu, y + nu):
            while lower[i] <= target <= upper[i] and target != kept:
                x[i] = target
                new = fun(x)
                if not (fx - new) / (target - kept) ** 2 >= gamma:
                    break
                kept, fx = target, new
                target = min(max(y + (kept - y) / delta, lower[i]), upper[i])
            x[i] = kept
            if kept != y:
                break
        return abs(kept - y), x, fx

    return _outer(line_search, fun, x0, initial_step, theta, c, maxiter)


def in_fractions(fun, x0, lower, upper, *, initial_step, gamma, delta, theta, c, maxiter):
    """Exact arithmetic, by recursion, with the square multiplied out."""
    gamma, delta, theta, c = map(Fraction, (gamma, delta, theta, c))

    def f(x):
        value = fun(x)
        return Fraction(value) if math.isfinite(value) else math.inf

    def line_search(y, fy, i, nu):
        def grow(sign, room, alpha, x, fx, omega):
            z = (*y[:i], y[i] + sign * omega, *y[i + 1 :])
            if alpha < omega <= room and (fz := f(z)) + gamma * omega**2 <= fx + gamma * alpha * (
                2 * omega - alpha
            ):
                return grow(sign, room, omega, z, fz, min(omega / delta, room))
            return alpha, x, fx

        def along(sign, bound):
            room = abs(Fraction(bound) - y[i]) if math.isfinite(bound) else math.inf
            return grow(sign, room, 0, y, fy, nu)

        down = along(-1, lower[i])
        return down if down[0] else along(1, upper[i])

    start = tuple(map(Fraction, x0))
    return _outer(line_search, f, start, map(Fraction, initial_step), theta, c, maxiter)


def state_machine(fun, x0, lower, upper, *, initial_step, gamma, delta, theta, c, maxiter):
    """One flat loop, as in reverse communication, with the test on square roots."""
    x, best, n = x0.copy(), fun(x0), len(x0)
    nu = np.maximum(initial_step, c * initial_step.max())
    k, slot, alpha, moved, y = 0, 0, 0.0, False, x[0]
    while k < maxiter:
        i, up = divmod(slot, 2)
        room = upper[i] - y if up else y - lower[i]
        step = min(alpha / delta, room) if alpha else nu[i]
        if alpha < step <= room:
            z = x.copy()
            z[i] = np.clip(y + step if up else y - step, lower[i], upper[i])
            if step == room:
                z[i] = (lower, upper)[up][i]
            value = fun(z)
            if value < best and math.sqrt((best - value) / gamma) >= step - alpha:
                x, best, alpha, moved = z, value, step, True
                continue
        slot += 1
        if alpha:
            nu[i], alpha, slot = alpha, 0.0, 2 * i + 2
        if slot == 2 * n:
            nu *= 1 if moved else theta
            nu, k, slot, moved = np.maximum(nu, c * nu.max()), k + 1, 0, False
        y = x[slot // 2]
    return x


def undoes_its_trials(fun, x0, lower, upper, *, initial_step, gamma, delta, theta, c, maxiter):
    """Takes a failed step back by subtracting it, and multiplies by 1/δ in long double."""

    def line_search(x, fx, i, nu):
        for sign, bound in ((-1, lower[i]), (1, upper[i])):
            y, alpha, step = np.longdouble(x[i]), 0, np.longdouble(nu)
            room = abs(bound - y)
            while alpha < step <= room:
                kept, x[i] = x[i], bound if step == room else y + sign * step
                x[i] = min(max(x[i], lower[i]), upper[i])
                if not (new := fun(x)) < fx or fx - new < gamma * (step - alpha) ** 2:
                    x[i] = kept if alpha or step == room else x[i] - sign * float(step)
                    if not all(lower[i] < x_i < upper[i] for x_i in (kept, x[i])):
                        x[i] = kept
                    break
                alpha, fx = step, new
                step = min(alpha * (1 / np.longdouble(delta)), room)
            if alpha:
                moved.append(i)
                return alpha, x, fx
        return 0, x, fx

    fx, steps = fun(x0), list(initial_step)
    for _ in range(maxiter):
        floor, moved = c * max(steps), []
        for i in range(len(x0)):
            nu = max(floor, steps[i])
            alpha, _, fx = line_search(x0, fx, i, nu)
            steps[i] = alpha or nu
        steps = steps if moved else [theta * step for step in steps]
    return x0


def never_asks_twice(fun, *args, **options):
    """A full cache."""
    cache = {}

    def cached(x):
        if tuple(x) not in cache:
            cache[tuple(x)] = fun(tuple(x))
        return cache[tuple(x)]

    return solver()(cached, *args, **options)


def looks_back(fun, x0, *args, **options):
    """Evaluates x0 and some old point again after every trial, and the final point once more."""
    seen = []

    def nervous(x):
        seen.append(list(x))
        value = fun(np.array(x))
        fun(x0), fun(seen[len(seen) // 2])
        return value

    final = one_buffer(nervous, x0.copy(), *args, **options)
    fun(final)
    return final.tolist()


def the_library(fun, x0, lower, upper, **options):
    return boxls.minimize(fun, x0, list(zip(lower, upper, strict=True)), xtol=0, **options).x


RIGHT = {
    "plain": solver(),
    **{
        function.__name__: function
        for function in (
            as_in_the_paper,
            one_buffer,
            in_fractions,
            state_machine,
            undoes_its_trials,
            never_asks_twice,
            looks_back,
            the_library,
        )
    },
}
