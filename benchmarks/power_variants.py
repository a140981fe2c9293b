"""reference/algorithm.py again, with a switch for each known deviation that loses a theorem."""

from fractions import Fraction

from boxls.reference.algorithm import trial_position
from boxls.spec.records import Search

LANDING = "theorem-8-landing"
LOST = {
    "printed-line-13": "theorem-3",
    "expansion-whole-step": LANDING,
    "linear-expansion": LANDING,
    "linear-first-trial": LANDING,
    "clipped-first-step": "lemma-1",
    "strict-fit": LANDING,
    "unclipped-expansion": LANDING,
    "bound-never-tried": LANDING,
    "bound-never-accepted": LANDING,
    "shrink-each-coordinate": "lemma-1",
    "no-floor": "theorem-3",
    "failed-step-from-room": "theorem-2",
    "expansion-refused-on-bound": LANDING,
    "shortened-after-success": "lemma-1",
    "additive-expansion": "theorem-1-sharp",
    "snaps-to-bound": "theorem-1-sharp",
    "capped-step": "theorem-4",
    "least-step": "lemma-1",
    "skips-small-steps": "theorem-1-corrected",
}
# Fixed lengths, as codes that have these deviations fix them.
SNAP, CAP, LEAST, SMALL = Fraction(1, 500), Fraction(5, 2), Fraction(3, 10**6), Fraction(1, 1000)


def iteration(has, state, box, p, observe):
    """Algorithm 1, with the one deviation that `has` names."""
    kind, Delta = type(p.gamma), max(state.tentative)
    nus = [max(step, 0 if has == "no-floor" else p.c * Delta) for step in state.tentative]
    alphas, shrunk = [], []
    for i, nu in enumerate(nus):
        y, sign, alpha = state.x[i], 0, 0 * nu
        if not (has == "skips-small-steps" and nu <= kind(SMALL) * min(1, Delta)):
            sign, alpha = yield from line_search(has, state, i, box.lower[i], box.upper[i], nu, p)
        observe(Search(i, nu, sign, alpha, state.x[i], state.value))
        alphas.append(alpha)
        failed = min(nu, box.upper[i] - y) if has == "failed-step-from-room" else nu
        shrunk.append(max(p.theta * failed, kind(LEAST if has == "least-step" else 0)))
    if not any(alphas):
        state.tentative = shrunk
        return False
    if has == "shortened-after-success":
        alphas = [alpha * 3 / 4 for alpha in alphas]
    if has == "capped-step":
        alphas = [min(alpha, kind(CAP)) for alpha in alphas]
    kept = shrunk if has == "shrink-each-coordinate" else nus
    state.tentative = [alpha or step for alpha, step in zip(alphas, kept, strict=True)]
    return True


def line_search(has, state, i, lower, upper, nu, p):
    """Algorithm 2."""
    y, f_y = state.x[i], state.value
    for sign, bound, room in ((-1, lower, y - lower), (+1, upper, upper - y)):
        alpha, added = 0 * nu, nu
        step = first_step(has, nu, room)
        while step:
            position = trial_position(y, sign, step, bound, room)
            value = yield i, sign, step, position
            old = f_y if has == "printed-line-13" else state.value
            if not accepts(has, old - value, alpha, step, room, p.gamma):
                break
            alpha, state.x[i], state.value, added = step, position, value, added / p.delta
            longer = alpha + added if has == "additive-expansion" else alpha / p.delta
            step = expansion(has, longer, room) if alpha < room else 0
        if alpha:
            return sign, alpha
    return 0, 0 * nu


def first_step(has, nu, room):
    """Rule L1. Zero means no trial."""
    if nu > room:
        return room if has == "clipped-first-step" else 0
    if nu == room and has in ("strict-fit", "bound-never-tried"):
        return 0
    return room if has == "snaps-to-bound" and room - nu <= float(SNAP) else nu


def expansion(has, step, room):
    """Rule L3. Zero means no trial."""
    if (step > room and has == "unclipped-expansion") or (
        step >= room and has == "bound-never-tried"
    ):
        return 0
    return room if has == "snaps-to-bound" and room - step <= float(SNAP) else min(step, room)


def accepts(has, gain, alpha, step, room, gamma):
    """Rules L2 and L4."""
    refused = has == "bound-never-accepted" or (alpha and has == "expansion-refused-on-bound")
    s = step if has == "expansion-whole-step" else step - alpha
    linear = has == ("linear-expansion" if alpha else "linear-first-trial")
    return not (refused and step == room) and gain > 0 and gain >= gamma * (s if linear else s * s)
