"""Each check of the two sharp bounds is counted under the case of the proof that covers it."""

import numpy as np
import pytest

from boxls.invariants.claims.descent import theorem_3
from boxls.invariants.claims.stationarity import theorem_1_printed
from boxls.spec.records import Evaluation, Iteration, Search
from support.small_runs import checks_of, evidence_of, small_run


def iterations(trace):
    """Δ before and after, and each search with its number of accepted expansions."""
    Delta, trials, searches = max(trace.setup.first_tentative), [], []
    for record in trace.records:
        if isinstance(record, Evaluation):
            trials.append(record)
        elif isinstance(record, Search):
            taken = sum(t.sign == record.sign and t.step <= record.alpha for t in trials)
            trials, searches = [], [*searches, (record, taken - 1)]
        elif isinstance(record, Iteration):
            yield Delta, max(record.tentative), searches
            Delta, searches = max(record.tentative), []


def cases_at(check, index):
    shape = np.broadcast(check.left, check.right).shape
    named = check.cases().items()
    return [name.split()[0] for name, mask in named if np.broadcast_to(mask, shape)[index]]


def case_of_theorem_1(search, sign, low, high, successful):
    if not successful:
        return "unsuccessful"
    if low < search.position < high:
        return "(3b)" if search.alpha else "(3a)"
    number, towards = ("1", -1) if search.position == low else ("2", +1)
    if not search.alpha:
        return f"({number}a)"
    return f"({number}b)" if sign == towards else "away"


@pytest.mark.parametrize("seed", range(30))
def test_the_cases_are_those_of_the_records(seed):
    fun, result = small_run(seed)
    evidence, box = evidence_of(result.trace, fun), result.trace.setup.box
    (slopes,), (potential,) = (checks_of(c, evidence) for c in (theorem_1_printed, theorem_3))
    for k, (Delta, next_Delta, searches) in enumerate(iterations(result.trace)):
        successful = any(search.alpha for search, _ in searches)
        due = "(21)" if successful else "(26)"
        if next_Delta > Delta:
            once = any((s.alpha, expansions) == (next_Delta, 1) for s, expansions in searches)
            due = "(22)" if once else "(24)"
        assert cases_at(potential, k) == [due]
        for i in box.free:
            for side, sign in enumerate((-1, +1)):
                due = case_of_theorem_1(searches[i][0], sign, *box.pairs[i], successful)
                assert cases_at(slopes, (side, k, i)) == [due]
