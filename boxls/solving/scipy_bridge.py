"""`scipy.optimize.minimize(..., method=boxls.scipy_method)`."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any

from boxls.solving.minimize import minimize
from boxls.solving.result import Result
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
    **options: Any,
) -> Any:
    """A custom method for SciPy. `options` are keywords of `boxls.minimize`; `tol` sets `xtol`.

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
    result = minimize(fun, x0, bounds, args=args, callback=_converting(callback), **options)
    if disp:
        print(f"{result.message}\nf = {result.fun}, nit = {result.nit}, nfev = {result.nfev}")
    return _optimize_result(result)


def _converting(callback: Callable[..., object] | None) -> Callable[..., object] | None:
    if callback is None or not takes_intermediate_result(callback):
        return callback
    return lambda intermediate_result: callback(
        intermediate_result=_optimize_result(intermediate_result)
    )


def _optimize_result(result: Result) -> Any:
    from scipy.optimize import OptimizeResult

    public = {name: value for name, value in vars(result).items() if not name.startswith("_")}
    present = {name: value for name, value in public.items() if value is not None}
    return OptimizeResult(present, status=int(result.status))
