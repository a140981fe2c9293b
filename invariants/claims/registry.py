"""Which function checks which claim."""

from collections.abc import Callable

from boxls.invariants.claims import (
    complexity,
    descent,
    identification,
    smoothness,
    stationarity,
    steps,
)
from boxls.invariants.claims.rules import RuleChecker
from boxls.invariants.claims.search_rules import ProposalChecker
from boxls.invariants.claims.stopping import StopChecker
from boxls.invariants.engine.allowance import Allowance
from boxls.invariants.engine.evidence import Evidence
from boxls.invariants.engine.inequality import Checks

# These read the records of a trace one by one.
RULES: dict[str, Callable[..., object]] = {
    "rule-A1": RuleChecker.start,
    "rule-A2": RuleChecker.search,
    "rule-A3": RuleChecker.search,
    "rule-L1": RuleChecker.search,
    "rule-L2": RuleChecker.search,
    "rule-L3": RuleChecker.search,
    "rule-L4": RuleChecker.search,
    "rule-L5": RuleChecker.search,
    "rule-F2": RuleChecker.search,
    "rule-S1": StopChecker.end,
    "rule-S2": RuleChecker.end,
    "rule-S3": StopChecker.end,
    "rule-S4": StopChecker.end,
}

# These read a stretch of iterations, from a trace or a log.
INEQUALITIES: dict[str, Callable[[Evidence, Allowance], Checks]] = {
    "feasibility": steps.feasibility,
    "rule-A4": steps.rule_A4,
    "rule-A5": steps.rule_A5,
    "assumptions": smoothness.assumptions,
    "lemma-1": steps.lemma_1,
    "proposition-1": stationarity.proposition_1,
    "proposition-2": stationarity.proposition_2,
    "proposition-3": descent.proposition_3,
    "theorem-1-printed": stationarity.theorem_1_printed,
    "theorem-1-corrected": stationarity.theorem_1_corrected,
    "theorem-1-sharp": stationarity.theorem_1_sharp,
    "theorem-2": stationarity.theorem_2,
    "theorem-3": descent.theorem_3,
    "theorem-3-printed": descent.theorem_3_printed,
    "theorem-3-sharp": descent.theorem_3_sharp,
    "proposition-4": descent.proposition_4,
    "theorem-4": stationarity.theorem_4,
    "inequality-30": descent.inequality_30,
    "theorem-5": complexity.theorem_5,
    "step-floor": complexity.step_floor,
    "theorem-6-printed": complexity.theorem_6_printed,
    "theorem-6-corrected": complexity.theorem_6_corrected,
    "inequality-35": descent.inequality_35,
    "inequality-36": descent.inequality_36,
    "theorem-7-printed": complexity.theorem_7_printed,
    "theorem-7-corrected": complexity.theorem_7_corrected,
    "proposition-5": smoothness.proposition_5,
    "proposition-6": smoothness.proposition_6,
    "proposition-7": smoothness.proposition_7,
    "theorem-8-printed": identification.theorem_8_printed,
    "theorem-8-landing": identification.theorem_8_landing,
    "theorem-8-staying": identification.theorem_8_staying,
    "theorem-8-identification": identification.theorem_8_identification,
    "proposition-8": identification.proposition_8,
    "corollary-1": identification.corollary_1,
}

# These are empty for a code with no floor cΔ: each has c or c₁ as a factor.
NEED_A_FLOOR = frozenset(
    {"theorem-3", "theorem-3-printed", "theorem-3-sharp", "proposition-4", "theorem-4", "theorem-5"}
    | {"theorem-6-printed", "theorem-6-corrected", "theorem-7-printed", "theorem-7-corrected"}
    | {"inequality-30", "inequality-35", "inequality-36"}
)

CHECKERS = RULES | INEQUALITIES

# The claims of the optional search step, which are not the paper's.
SEARCH_RULES = dict.fromkeys(("rule-E1", "rule-E2", "rule-E3"), ProposalChecker.proposal)
SEARCH_INEQUALITIES = {
    "theorem-4-search": stationarity.theorem_4_search,
    "theorem-7-search": complexity.theorem_7_search,
}
