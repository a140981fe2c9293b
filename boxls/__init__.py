"""The formally specified reference for the derivative-free line search on a box.

The names below, `boxls.strategies` and `boxls.testing` are public. Every other module is internal.
"""

from boxls.conformance.campaign.verify import verify
from boxls.invariants.check_trace import check_trace
from boxls.invariants.engine.verdicts import ClaimViolated, Report, Verdict
from boxls.invariants.objectives.known import Known
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.solving.ask_tell import AskTell
from boxls.solving.guarantees import worst_case
from boxls.solving.minimize import minimize
from boxls.solving.result import Result
from boxls.solving.scipy_bridge import scipy_method
from boxls.solving.search.state import SearchState
from boxls.spec.records import Status
from boxls.spec.trace import Trace

__all__ = [
    "AskTell",
    "ClaimViolated",
    "Known",
    "Quadratic",
    "Report",
    "Result",
    "SearchState",
    "Status",
    "Trace",
    "Verdict",
    "check_trace",
    "minimize",
    "scipy_method",
    "verify",
    "worst_case",
]
