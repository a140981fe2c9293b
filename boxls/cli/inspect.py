"""`boxls inspect`: what another implementation does, rule by rule."""

from itertools import count

from boxls.cli.subjects import Chatter, Target, Timeout, subject_of
from boxls.cli.terminal import ALL_HOLDS, VIOLATED, JsonFlag, print_json, print_table
from boxls.conformance.kit.deviations import DEVIATIONS
from boxls.conformance.kit.probes.inspection import inspect_subject
from boxls.conformance.kit.probes.notes import Inspection, RuleState
from boxls.conformance.kit.probes.summary import (
    TOPICS,
    inspection_as_json,
    parameters_as_text,
    rows_of,
)
from boxls.conformance.kit.probes.whole_runs import probe_whole_runs
from boxls.conformance.kit.subjects.subject import DEFAULT_TIMEOUT
from boxls.support.progress import progress_bar


def inspect(
    words: Target,
    timeout: Timeout = DEFAULT_TIMEOUT,
    chatter: Chatter = False,
    json: JsonFlag = False,
) -> int:
    """Measure the rules and constants of a coordinate line search, in any language."""
    runs = count(1)
    subject = subject_of(words, timeout, chatter=chatter, quiet=True)
    with subject, progress_bar("probes") as update:
        bench, notes = inspect_subject(subject, lambda: update(next(runs), ""))
        probe_whole_runs(bench, notes)
    if json:
        print_json("inspect", inspection_as_json(notes))
    else:
        _print_inspection(notes)
    return VIOLATED if notes.differs_at_all else ALL_HOLDS


def _print_inspection(notes: Inspection) -> None:
    rows = []
    for row in rows_of(notes):
        head = [row.rule, TOPICS[row.rule], row.state.value]
        if row.state is not RuleState.DIFFERS:
            rows.append([*head, "; ".join(seen.text for seen in row.observations)])
            continue
        for j, seen in enumerate(row.observations):
            verdict = "" if j and seen.state is row.state else seen.state.value
            text = f"{seen.deviation}: {seen.text}" if seen.deviation else seen.text
            rows.append([*(["", ""] if j else head[:2]), verdict, text])
    print(parameters_as_text(notes), end="\n\n")
    print_table(["rule", "", "verdict", "what was seen"], rows)
    if notes.deviations:
        survival = ([name, DEVIATIONS[name].theorems] for name in notes.deviations)
        print()
        print_table(["deviation", "do the theorems survive it, taken alone?"], survival)
    if notes.differs_at_all:
        print("\nTo see which guarantees this code keeps, run boxls conform --level theorems.")
    elif open_rules := [row.rule for row in rows_of(notes) if row.state is RuleState.UNDETERMINED]:
        print(f"\nNo deviation was seen, but these are undetermined: {', '.join(open_rules)}.")
    else:
        print("\nNo deviation was seen.")
