"""The processes behind `boxls solve --workers`. They end with the run, however it ends."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from functools import cache
from typing import ParamSpec, TypeVar

from boxls.external.black_box import Objective
from boxls.external.interrupts import Interrupts
from boxls.reference.values import Point
from boxls.spec.arithmetic import Number

P = ParamSpec("P")
T = TypeVar("T")
_pickled_objective = b""  # in a worker


class WorkerPool(ProcessPoolExecutor):
    """Each worker is sent the objective once. Submit `evaluate_in_worker` to call it."""

    def __init__(self, objective: Objective, size: int, interrupts: Interrupts) -> None:
        self._interrupts, self._strangers = interrupts, set(multiprocessing.active_children())
        # A fork would inherit the threads and open files of the user's module.
        context = multiprocessing.get_context("spawn")
        super().__init__(size, context, _start_worker, (pickle.dumps(objective),))

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        self._interrupts.hold()
        future = super().submit(fn, *args, **kwargs)
        self._interrupts.release()  # the run now waits, until its next record
        return future

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None:  # an evaluation may have hours to go
            for worker in set(multiprocessing.active_children()) - self._strangers:
                worker.kill()
        self.shutdown(cancel_futures=True)


def evaluate_in_worker(x: Point) -> Number:
    return _objective()(x)


@cache
def _objective() -> Objective:
    """Unpickled at the first call, so that a failed import is reported as that call's error."""
    objective: Objective = pickle.loads(_pickled_objective)
    return objective


def _start_worker(pickled_objective: bytes) -> None:
    global _pickled_objective
    _pickled_objective = pickled_objective
    sys.stdout = sys.stderr
    # Ctrl-C is for the parent. Unlike SIG_IGN, a handler is not passed on to programs.
    signal.signal(signal.SIGINT, lambda *_: None)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
