"""`scipy.optimize.minimize(..., method=boxls.scipy_method)`."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any

from boxls.reference.values import Point
from boxls.solving.minimize import minimize
from boxls.solving.result import Result, start_of
from boxls.solving.session import takes_intermediate_result
from boxls.solving.signatures import Bounds, ObjectiveFunction, Vector
from boxls.spec.errors import InputError, suggestion

_OPTIONS = tuple(inspect.signature(minimize).parameters)


def scipy_method(
    fun: ObjectiveFunction,
    x0: Vector,
    args: object = (),
    *,
    jac: object = None,
    hess: object = None,
    hessp: object = None,
    bounds: Bounds | None = None,
    constraints: object = (),
    callback: Callable[..., object] | None = None,
    tol: float | None = None,
    disp: bool = False,
    return_all: bool = False,
    **options: Any,
) -> Any:
    """A custom method for SciPy. `options` are keywords of `boxls.minimize`; `tol` sets `xtol`.

    With `return_all`, `allvecs` lists the start and the point after each iteration.
    SciPy hands a custom method its bounds, constraints and callback just as the user gave them.
    """
    from scipy.optimize import OptimizeWarning

    if constraints is not None and (not isinstance(constraints, list | tuple) or constraints):
        raise InputError("constraints are not supported: boxls handles bounds only")
    for name, derivative in {"jac": jac, "hess": hess, "hessp": hessp}.items():
        if derivative is not None:
            warnings.warn(f"boxls uses no derivatives: {name} is ignored", RuntimeWarning, 3)
    # SciPy may add keywords in any release, so an unknown one must not be an error.
    for name in [name for name in options if name not in _OPTIONS]:
        if options.pop(name) is not None:
            message = f"unknown option {name!r} is ignored: {suggestion(name, _OPTIONS[4:])}"
            warnings.warn(message, OptimizeWarning, 3)
    if tol is not None:
        options.setdefault("xtol", tol)
    iterates: list[Point] = []
    if return_all or (callback is not None and takes_intermediate_result(callback)):
        callback = _after_iteration(callback, iterates if return_all else None)
    result = minimize(fun, x0, bounds, args=args, callback=callback, **options)
    if disp:
        print(f"{result.message}\nf = {result.fun}, nit = {result.nit}, nfev = {result.nfev}")
    found = _optimize_result(result)
    if return_all:
        found.allvecs = [start_of(result), *iterates]
        if any(found.allvecs[-1] != result.x):  # the run ended within an iteration
            found.allvecs.append(result.x.copy())
    return found


def _after_iteration(
    callback: Callable[..., object] | None, iterates: list[Point] | None
) -> Callable[..., object]:
    """Keeps each iterate, and gives the user's callback x or SciPy's own kind of result."""
    wants_result = callback is not None and takes_intermediate_result(callback)

    def notify(intermediate_result: Result) -> None:
        if iterates is not None:
            iterates.append(intermediate_result.x.copy())
        if callback is None:
            return
        if wants_result:
            callback(intermediate_result=_optimize_result(intermediate_result))
        else:
            callback(intermediate_result.x)

    return notify


def _optimize_result(result: Result) -> Any:
    from scipy.optimize import OptimizeResult

    public = {name: value for name, value in vars(result).items() if not name.startswith("_")}
    present = {name: value for name, value in public.items() if value is not None}
    return OptimizeResult(present, status=int(result.status))
