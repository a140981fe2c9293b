"""Calls the objective on a `concurrent.futures` executor, and mends two surprises in doing so."""

import sys
import warnings
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Executor, Future
from functools import partial
from queue import SimpleQueue

from boxls.reference.values import Point


def submitter(
    executor: Executor, fun: Callable[..., object], args: tuple[object, ...]
) -> Callable[[Point], Future[object]]:
    """The function that starts one call of `fun(x, *args)`."""
    dask = sys.modules.get("distributed.cfexecutor")
    if dask is None or not isinstance(executor, dask.ClientExecutor):
        return lambda x: executor.submit(fun, x, *args)
    # Dask would send `fun` and `args` with every point, and skip a call that it has seen before.
    # As the result of a task they are sent once and, unlike scattered data, outlive their worker.
    options = vars(executor)["_kwargs"] | {"pure": False}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        objective = vars(executor)["_client"].submit(_bound, fun, *args, **options)
    return lambda x: executor.submit(_evaluate, objective, x, **options)


def as_finished(futures: Collection[Future[object]]) -> Iterator[Future[object]]:
    """Unlike `as_completed`, this also gives a future that a pool cancels as it shuts down."""
    finished: SimpleQueue[Future[object]] = SimpleQueue()
    for future in futures:
        future.add_done_callback(finished.put)
    return (finished.get() for _ in range(len(futures)))


def _bound(fun: Callable[..., object], *args: object) -> Callable[[Point], object]:
    return partial(_call, fun, args)


def _call(fun: Callable[..., object], args: tuple[object, ...], x: Point) -> object:
    return fun(x, *args)


def _evaluate(objective: Callable[[Point], object], x: Point) -> object:
    return objective(x)
