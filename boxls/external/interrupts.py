"""Ctrl-C and SIGTERM, held back while the solver and its observers are between two records.

An exception there could leave a move out of the trace, which a checker would call a violation.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from boxls.external.black_box import Objective
from boxls.reference.values import Point
from boxls.spec.arithmetic import Number


class Interrupts:
    """Raises KeyboardInterrupt only while released. A second signal is never held back."""

    def __init__(self) -> None:
        self.received: int | None = None
        self._held = True

    @contextmanager
    def handling(self) -> Iterator[None]:
        before = {}
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if signal.getsignal(number) is not signal.SIG_IGN:
                    before[number] = signal.signal(number, self._receive)
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def hold(self, *_: object) -> None:
        self._held = True

    def release(self) -> None:
        self._held = False
        if self.received is not None:
            raise KeyboardInterrupt

    def released_during(self, objective: Objective) -> Objective:
        def call(x: Point) -> Number:
            try:
                self.release()
                value = objective(x)
                self.release()  # an objective that swallowed the interrupt has no value to trust
                return value
            finally:
                self.hold()

        return call

    def _receive(self, number: int, _: object) -> None:
        repeated, self.received = self.received is not None, number
        if repeated or not self._held:
            raise KeyboardInterrupt
