"""The method of spec/method.md in plain Python.

boxls conform examples/python/line_search.py:solve
"""


def solve(fun, x0, lower, upper, *, initial_step, gamma, delta, theta, c, maxiter):
    x, tentative = list(x0), list(initial_step)
    value = fun(x)  # A1
    for _ in range(maxiter):
        nus = [max(step, c * max(tentative)) for step in tentative]  # A3
        alphas = []
        for i, nu in enumerate(nus):  # A2
            alpha, x, value = search(fun, x, value, i, lower[i], upper[i], nu, gamma, delta)
            alphas.append(alpha)
        if any(alphas):
            tentative = [alpha or nu for alpha, nu in zip(alphas, nus, strict=True)]  # A4
        else:
            tentative = [theta * nu for nu in nus]  # A5
    return x


def search(fun, x, value, i, low, high, nu, gamma, delta):
    """One line search. Returns α, the new point and its value."""
    y = x[i]
    for sign, bound, room in ((-1, low, y - low), (+1, high, high - y)):  # L1
        alpha, step = 0.0, nu
        while alpha < step <= room:
            trial = list(x)
            trial[i] = bound if step == room else min(max(y + sign * step, low), high)  # F2
            new = fun(trial)
            if not (new < value and value - new >= gamma * (step - alpha) ** 2):  # L2, L4, F3
                break
            alpha, x, value = step, trial, new
            step = min(alpha / delta, room)  # L3
        if alpha > 0:
            return alpha, x, value  # L5
    return 0.0, x, value
