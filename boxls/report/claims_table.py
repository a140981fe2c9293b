"""The table of claims: what is proved of each, and how near the campaign came to its bound."""

from dataclasses import dataclass

from boxls.conformance.campaign.findings import Findings
from boxls.invariants.engine.verdicts import Tally
from boxls.proofs_check.catalogue import statuses
from boxls.report.exhibit import DataTable
from boxls.spec.claims import CLAIMS, SOUND, Claim


@dataclass(frozen=True)
class ClaimRow:
    claim: Claim
    status: str
    tally: Tally  # of both arithmetics
    exact_checks: int


def claim_rows(sound: Findings, as_printed: Findings) -> list[ClaimRow]:
    status = statuses()
    rows = {
        key: ClaimRow(CLAIMS[key], status[key], tally, findings.reports["exact"][key].checks)
        for findings in (sound, as_printed)
        for key, tally in findings.report.items()
    }
    return [rows[key] for key in CLAIMS]


def claim_faults(rows: list[ClaimRow]) -> list[str]:
    return [str(r.tally.violation) for r in rows if r.claim.id in SOUND and r.tally.violated]


def claims_table(rows: list[ClaimRow]) -> DataTable:
    header = "claim", "status", "checks", "exact_checks", "violations", "undecided", "closest"
    cells = [
        (
            *(row.claim.id, row.status, row.tally.checks, row.exact_checks),
            *(row.tally.violated, row.tally.undecided, row.tally.closest, row.claim.summary),
        )
        for row in rows
    ]
    return DataTable("claims", (*header, "statement"), cells)
