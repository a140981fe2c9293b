"""`check_trace`."""

import os
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from boxls.invariants.checker import TraceChecker, check_records
from boxls.invariants.engine.model import ETA_SHARE, Model
from boxls.invariants.engine.verdicts import Report
from boxls.invariants.objectives.known import Known
from boxls.spec.arithmetic import Number
from boxls.spec.claims import SOUND
from boxls.spec.errors import InputError, brief
from boxls.spec.records import Record
from boxls.spec.setup import Setup
from boxls.spec.trace import Trace


def check_trace(
    trace: Trace[float] | Trace[Fraction] | str | os.PathLike[str],
    fun: object = None,
    *,
    known: Known | None = None,
    claims: Iterable[str] | None = None,
    eta_share: Number = ETA_SHARE,
) -> Report:
    """Check the claims on a finished run. The objective is never called.

    Args:
        trace: A Trace, or the path of a trace file, which is streamed.
        fun: The objective. A Quadratic supplies its own gradient and constants.
        known: A gradient and constants, for any other objective.
        claims: The ids to check. By default all but the misprinted forms.
        eta_share: η as a share of its upper limit, in (0, 1).
    """
    setup: Setup[Any]  # a file's arithmetic is known only at run time
    records: Iterable[Record[Any]]
    if isinstance(trace, Trace):
        setup, records = trace.setup, trace.records
    elif isinstance(trace, str | os.PathLike):
        from boxls.spec.formats.trace_file import (
            read_trace,  # deferred: `import boxls` loads numpy alone
        )

        setup, records = read_trace(trace)
    else:
        raise InputError(f"trace must be a Trace (from trace=True) or a path, got {brief(trace)}")
    if isinstance(fun, Known):
        raise InputError("pass a Known by its keyword: known=...")
    model = Model(setup, fun, known, eta_share)
    return check_records(TraceChecker(model, SOUND if claims is None else claims), records)
