"""The formally specified reference for the derivative-free line search on a box.

The names below, `boxls.strategies` and `boxls.testing` are public. Every other module is internal.
"""

from .ask_tell import AskTell
from .checking import check_trace
from .guarantees import worst_case
from .invariants.known import Known
from .invariants.quadratic import Quadratic
from .invariants.verdicts import ClaimViolated, Report, Verdict
from .result import Result
from .scipy_bridge import scipy_method
from .solver import minimize
from .spec.records import Status
from .spec.trace import Trace
from .verification import verify

__all__ = [
    "AskTell",
    "ClaimViolated",
    "Known",
    "Quadratic",
    "Report",
    "Result",
    "Status",
    "Trace",
    "Verdict",
    "check_trace",
    "minimize",
    "scipy_method",
    "verify",
    "worst_case",
]
