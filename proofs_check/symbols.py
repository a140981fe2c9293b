"""The vocabulary of the proofs: one real symbol for each quantity of a run.

Every formula speaks of the same arbitrary iteration k, coordinate i and direction d = ±e_i, so a
fact proved once can be cited as it stands.
"""

from typing import TypeAlias

import sympy
from sympy.logic.boolalg import Boolean

from boxls.spec.parameters import Parameters

Term: TypeAlias = sympy.Expr
Formula: TypeAlias = Boolean

If = sympy.Function("If", real=True)  # If(condition, then, otherwise)


def _reals(names: str) -> list[Term]:
    return [sympy.Symbol(name, real=True) for name in names.split()]


# The parameters, the objective's constants, and the constants of the claims.
gamma, delta, theta, c, eta, epsilon = _reals("γ δ θ c η ε")
PARAMETERS: Parameters[Term] = Parameters(gamma, delta, theta, c)
L, L_i, L_max, M_g, f_min, f_inf = _reals("L L_i L_max M_g f_min f_inf")
n, root_n, earlier, root_earlier = _reals("n √n earlier √earlier")  # earlier = i − 1
c_1, c_2, c_3, m, least_gain, slope_factor = _reals("c₁ c₂ c₃ m least_gain slope_factor")
most_iterations, most_gaining = _reals("most_iterations most_gaining")
ALWAYS_FIXED = frozenset({gamma, delta, theta, c, least_gain})

# The line search from y, seen along d. It ends at y + move·d, and α = |move|.
tentative, next_tentative, nu, move, alpha = _reals("α̃ α̃′ ν move α")
room, room_back, reach = _reals("room room_back reach")  # along d, −d, and the accepted one
f_y, f_first, f_back = _reals("f_y f_first f_back")  # f at y, y + νd and y − νd
f_entry, f_end = _reals("f_entry f_end")  # f at the first and at the last accepted trial
omega, f_omega = _reals("ω f_ω")  # the expansion that failed
tried = sympy.Symbol("tried", real=True)  # the step of any trial along d, or 0 if there is none
s, f_s = _reals("s f_s")  # any feasible point y + s·d
slope, slope_end, slope_x = _reals("g g_end g_x")  # −∇fᵀd at y, y + move·d and x_k
first_trials, expansions, unclipped = _reals("first_trials expansions unclipped")
evaluations, gaining = _reals("evaluations gaining")  # gaining: those under (35) or (36)

# One pass of its loop: the step a has been accepted, and w is tried.
a, f_a, w, f_w = _reals("a f_a w f_w")
expansions_so_far, unclipped_so_far = _reals("expansions_so_far unclipped_so_far")

# The iteration. `top_` is the greatest over the coordinates before i, and `max_` over all.
Delta, Delta_next, f_k, f_next = _reals("Δ Δ′ f_k f′")
top_tentative, top_next, top_nu, top_alpha = _reals("top_α̃ top_α̃′ top_ν top_α")
max_nu, max_alpha = _reals("max_ν max_α")
drift, drift_squared, travel_squared = _reals("drift drift² travel²")  # ‖y − x_k‖, ‖x′ − x_k‖²
evaluations_before, gaining_before = _reals("evaluations_before gaining_before")
evaluations_k, gaining_k = _reals("evaluations_k gaining_k")

# χ(x_k) = −∇fᵀz for a feasible z with ‖z‖ ≤ 1, and the cones T and N of this radius.
chi, radius, z_i = _reals("χ radius z_i")
norm_T, norm_N, norm_gradient, steepest = _reals("norm_T norm_N norm_gradient steepest")
sum_progress, sum_Tz, sum_N, top_T = _reals("sum_progress sum_Tz sum_N top_T")
sum_TT, sum_NN, sum_zz, sum_gg = _reals("sum_TT sum_NN sum_zz sum_gg")
all_Tz, all_N, all_zz = _reals("all_Tz all_N all_zz")

# The run, up to x_k. `uncritical` counts the j < k with χ(x_j) ≥ ε.
k, uncritical, f_0, Delta_0 = _reals("k uncritical f₀ Δ₀")
sum_Delta, sum_chi, sum_travel = _reals("ΣΔ² Σχ² Σtravel²")
all_evaluations, all_gaining = _reals("all_evaluations all_gaining")
whole_k, whole_gaining = sympy.symbols("whole_k whole_gaining", integer=True)  # as integers

# A point x* with coordinate i on the bound along d: its outward slope, and ‖y − x*‖.
zeta, rho = _reals("ζ ρ")

# The optional search step after the iteration. A proposal is free if it gains γΔ′², else spare.
q, f_now, f_proposed, f_searched = _reals("q f_now f_proposed f_searched")
spare_so_far, spare, free_so_far, free = _reals("spare_so_far spare free_so_far free")

# The symbols that only name a term. Each has one definition, and no other premise speaks of it.
NAMES = frozenset(
    {c_1, c_2, c_3, m, least_gain, slope_factor, most_iterations, most_gaining, gaining, radius}
)
