"""The value of every symbol of the proofs along an exact run, and formulas evaluated there.

All is computed from the records and the objective, and from no premise but the definitions.
"""

import math
import operator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, reduce
from itertools import product

import numpy as np
import sympy

from boxls.proofs_check import symbols as v
from boxls.proofs_check.mathematics import premises
from boxls.proofs_check.mathematics.logic import Fact
from boxls.reference.run import Run, drive
from boxls.spec import constants
from boxls.spec.records import Evaluation, Iteration, Search, Start
from boxls.spec.trace import Trace

ROOT_BITS = 256
TIE = Fraction(1, 2**180)  # only the error of a square root is so small


def exact_trace(setup, function, iterations):
    trace = Trace(setup)
    drive(Run(setup, iterations, trace.records.append), function, 10_000)
    return trace


def root(square):
    square = Fraction(square)
    top = math.isqrt(square.numerator * square.denominator << 2 * ROOT_BITS)
    return Fraction(top, square.denominator << ROOT_BITS)


def _comparison(relation):
    return lambda left, right: relation(0 if abs(left - right) < TIE else left - right, 0)


OPERATIONS = {
    sympy.Add: lambda *terms: sum(terms),
    sympy.Mul: lambda *terms: math.prod(terms),
    sympy.Pow: lambda base, exponent: Fraction(base) ** exponent,
    **{sympy.Max: max, sympy.Min: min, sympy.Abs: abs, sympy.floor: math.floor},
    v.If: lambda condition, then, otherwise: then if condition else otherwise,
    **{sympy.Eq: _comparison(operator.eq), sympy.Ne: _comparison(operator.ne)},
    **{sympy.Le: _comparison(operator.le), sympy.Lt: _comparison(operator.lt)},
    **{sympy.Ge: _comparison(operator.ge), sympy.Gt: _comparison(operator.gt)},
    **{sympy.And: lambda *parts: all(parts), sympy.Or: lambda *parts: any(parts)},
    **{sympy.Not: operator.not_, sympy.Implies: lambda given, then: then or not given},
}


@cache
def evaluator(node):
    """A sympy term or formula as a function of the values of its symbols."""
    if node.is_Symbol:
        return operator.itemgetter(node)
    if not node.args:
        constant = Fraction(node.p, node.q) if node.is_Rational else bool(node)
        return lambda _: constant
    operation, parts = OPERATIONS[node.func], [evaluator(part) for part in node.args]
    return lambda values: operation(*(part(values) for part in parts))


def distinct(situations, formula):
    """One of each group of situations that the formula cannot tell apart."""
    symbols = list(formula.free_symbols)
    return {tuple(id(values[s]) for s in symbols): values for values in situations}.values()


@cache
def _definitions():
    facts = [fact for fact in vars(premises).values() if isinstance(fact, Fact)]
    return [(f.defines, f.statement.then[0].rhs) for f in facts if f.defines is not None]


def _define(values):
    """Add each named term that has no value yet, if all its symbols have."""
    for symbol, term in _definitions():
        if symbol not in values and _symbols_of(term) <= values.keys():
            values[symbol] = evaluator(term)(values)
    return values


@cache
def _symbols_of(term):
    return term.free_symbols


@dataclass
class SeenSearch:
    y: np.ndarray
    f_y: Fraction
    trials: list
    record: Search


@dataclass
class SeenIteration:
    x: np.ndarray
    f: Fraction
    tentative: tuple
    searches: list = field(default_factory=list)


def _iterations(trace):
    """Each iteration, and after them the start of the next."""
    y, trials, seen = np.array(trace.setup.x0), [], []
    for record in trace.records:
        if isinstance(record, Start):
            value = record.value
            seen.append(SeenIteration(y, value, trace.setup.initial_step))
        elif isinstance(record, Evaluation):
            trials.append(record)
        elif isinstance(record, Search):
            seen[-1].searches.append(SeenSearch(y, value, trials, record))
            y, value, trials = y.copy(), record.value, []
            y[record.i] = record.position
        elif isinstance(record, Iteration):
            seen.append(SeenIteration(y, value, record.tentative))
    return seen


@dataclass
class Situations:
    """The proofs leave η, ε and the radius open. By default they are as the checkers take them."""

    trace: Trace
    objective: object
    solution: tuple | None = None
    eta_limit: object = constants.eta_limit
    epsilon: object = min  # from χ(x₀), …, χ(x_k)
    radius_is_Delta: bool = False

    def __post_init__(self):
        self.p, self.box, self.n = self.trace.setup.parameters, self.trace.setup.box, len(self.x0)
        self.in_searches = []  # with every symbol: by iteration, coordinate, direction and trial
        self.after_iterations = []  # with the symbols of the run alone, as each iteration ends
        self.seen = _iterations(self.trace)
        self.chis = [self.maximiser(it.x) @ abs(self.gradient(it.x)) for it in self.seen]
        for k in range(len(self.seen) - 1):
            fixed = self.constants_up_to(k)
            self.after_iterations.append(_define(fixed | self.run(k + 1, fixed[v.epsilon])))
            self.in_searches += self.iteration(k, _define(fixed | self.run(k, fixed[v.epsilon])))

    @property
    def x0(self):
        return self.trace.setup.x0

    def gradient(self, x):
        return np.array(self.objective.gradient(x))

    def room(self, x, i, sign):
        return x[i] - self.box.lower[i] if sign < 0 else self.box.upper[i] - x[i]

    def rooms_downhill(self, x):
        return np.array([self.room(x, i, -g) for i, g in enumerate(self.gradient(x))])

    def maximiser(self, x):
        """|z| for the z that attains χ(x): as far along −∇f as the box and the unit ball allow."""
        pull, rooms = abs(self.gradient(x)), np.maximum(self.rooms_downhill(x), 0)
        stopped = pull == 0
        rooms[stopped] = 0
        while not stopped.all():
            ball_left = 1 - sum(rooms[stopped] ** 2)
            z = pull * root(ball_left / sum(pull[~stopped] ** 2))
            if (z <= rooms)[~stopped].all():
                return np.where(stopped, rooms, z)
            stopped = stopped | (z > rooms)
        return rooms

    def constants_up_to(self, k):
        p, gradients = self.p, [self.gradient(it.x) for it in self.seen[: k + 1]]
        return {
            **{v.gamma: p.gamma, v.delta: p.delta, v.theta: p.theta, v.c: p.c},
            **{v.eta: self.eta_limit(p) / 2, v.epsilon: self.epsilon(self.chis[: k + 1]) or 1},
            **{v.n: self.n, v.root_n: root(self.n), v.L: self.objective.lipschitz},
            v.L_max: max(self.objective.coordinate_lipschitz),
            v.M_g: root(max(g @ g for g in gradients)),
            v.f_min: min(it.f for it in self.seen[: k + 2]),
            v.f_inf: min(r.value for r in self.trace.records if isinstance(r, Start | Evaluation)),
            **{v.f_0: self.seen[0].f, v.Delta_0: max(self.seen[0].tentative)},
        }

    def run(self, k, epsilon):
        """The run up to x_k."""
        done, following = self.seen[:k], self.seen[1 : k + 1]
        searches = [search for it in done for search in it.searches]
        gaining = sum(map(self.gaining, searches))
        return {
            **{v.k: k, v.whole_k: k, v.f_k: self.seen[k].f, v.Delta: max(self.seen[k].tentative)},
            v.uncritical: sum(chi >= epsilon for chi in self.chis[:k]),
            v.sum_Delta: sum(max(it.tentative) ** 2 for it in following),
            v.sum_chi: sum(chi**2 for chi in self.chis[:k]),
            v.sum_travel: sum(sum((b.x - a.x) ** 2) for a, b in zip(done, following, strict=True)),
            v.all_evaluations: sum(len(search.trials) for search in searches),
            **{v.all_gaining: gaining, v.whole_gaining: gaining},
        }

    def accepted(self, search):
        sign, alpha = search.record.sign, search.record.alpha
        return [trial for trial in search.trials if trial.sign == sign and trial.step <= alpha]

    def unclipped(self, search, accepted):
        reach = self.room(search.y, search.record.i, search.record.sign)
        return sum(trial.step / self.p.delta <= reach for trial in accepted[:-1])

    def gaining(self, search):
        accepted = self.accepted(search)
        return 1 + self.unclipped(search, accepted) if accepted else 0

    def iteration(self, k, values):
        now, following = self.seen[k : k + 2]
        records = [search.record for search in now.searches]
        Delta_next = max(following.tentative)
        values = values | {
            **{v.Delta_next: Delta_next, v.f_next: following.f, v.chi: self.chis[k]},
            **{v.max_nu: max(r.nu for r in records), v.max_alpha: max(r.alpha for r in records)},
            v.travel_squared: sum((following.x - now.x) ** 2),
            v.evaluations_k: sum(len(search.trials) for search in now.searches),
            v.gaining_k: sum(map(self.gaining, now.searches)),
            **({v.radius: values[v.Delta]} if self.radius_is_Delta else {}),
        }
        _define(values)
        pull, z = abs(self.gradient(now.x)), self.maximiser(now.x)
        T = np.where(self.rooms_downhill(now.x) > values[v.radius], pull, 0)
        N = pull - T
        values |= {
            **{v.norm_T: root(T @ T), v.norm_N: root(N @ N), v.norm_gradient: root(pull @ pull)},
            **{v.all_Tz: T @ z, v.all_N: sum(N), v.all_zz: z @ z, v.steepest: max(T)},
        }
        sums = {v.sum_progress: pull * z, v.sum_Tz: T * z, v.sum_N: N, v.sum_TT: T * T}
        sums |= {v.sum_NN: N * N, v.sum_zz: z * z, v.sum_gg: pull * pull}
        sums[v.evaluations_before] = [len(search.trials) for search in now.searches]
        sums[v.gaining_before] = [*map(self.gaining, now.searches)]
        tops = {v.top_tentative: now.tentative, v.top_next: following.tentative, v.top_T: T}
        tops |= {v.top_nu: [r.nu for r in records], v.top_alpha: [r.alpha for r in records]}
        for (i, search), d in product(enumerate(now.searches), (-1, +1)):
            slope_x, drift = -d * self.gradient(now.x)[i], sum((search.y - now.x) ** 2)
            here = values | {
                **{symbol: sum(terms[:i]) for symbol, terms in sums.items()},
                **{symbol: reduce(max, terms[:i], 0) for symbol, terms in tops.items()},
                **{v.earlier: i, v.root_earlier: root(i), v.drift_squared: drift},
                **{v.tentative: now.tentative[i], v.next_tentative: following.tentative[i]},
                **{v.slope_x: slope_x, v.z_i: z[i] if slope_x > 0 else -z[i], v.drift: root(drift)},
            }
            here = _define(here | self.search(search, d))
            yield from (here | part for part in self.trials(search, d))

    def search(self, search, d):
        y, record, accepted = search.y, search.record, self.accepted(search)
        i, axis = record.i, d * np.eye(self.n, dtype=object)[record.i]
        room, move = self.room(y, i, d), d * (record.position - y[i])
        onwards = [trial for trial in search.trials if trial.sign == record.sign]
        last = onwards[-1] if onwards else None
        x_star = y + room * axis
        if self.solution is not None and self.solution[i] == x_star[i]:
            x_star = np.array(self.solution)
        return {
            **{v.nu: record.nu, v.alpha: record.alpha, v.move: move, v.f_end: record.value},
            **{v.room: room, v.room_back: self.room(y, i, -d), v.f_y: search.f_y},
            v.reach: self.room(y, i, record.sign),
            v.f_first: self.objective(y + record.nu * axis),
            v.f_back: self.objective(y - record.nu * axis),
            v.f_entry: accepted[0].value if accepted else search.f_y,
            **{v.omega: last.step if last else 0, v.f_omega: last.value if last else search.f_y},
            v.slope: -self.gradient(y) @ axis,
            v.slope_end: -self.gradient(y + move * axis) @ axis,
            v.L_i: self.objective.coordinate_lipschitz[i],
            **{v.zeta: -self.gradient(x_star) @ axis, v.rho: root(sum((y - x_star) ** 2))},
            v.first_trials: len(search.trials) - len(onwards[1:]),
            **{v.evaluations: len(search.trials), v.expansions: len(accepted[1:])},
            v.unclipped: self.unclipped(search, accepted),
        }

    def trials(self, search, d):
        """Each trial along d, with the loop as it stood then; and no trial, with the loop ended."""
        accepted = self.accepted(search)
        along = [trial for trial in search.trials if trial.sign == d]
        for j, trial in [*enumerate(along), (len(accepted), None)]:
            so_far = accepted[: max(j, 1)]
            a, f_a = (so_far[-1].step, so_far[-1].value) if so_far else (0, search.f_y)
            step = d * (trial.position - search.y[trial.i]) if trial else 0
            value = trial.value if trial else search.f_y
            yield {
                **{v.tried: step, v.s: step, v.f_s: value, v.w: step, v.f_w: value},
                **{v.a: a, v.f_a: f_a, v.expansions_so_far: len(so_far[1:])},
                v.unclipped_so_far: self.unclipped(search, so_far),
            }
