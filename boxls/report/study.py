"""Everything that the report measures, from a seed."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

from boxls.conformance.campaign.shards import run_campaign
from boxls.report.claims_table import ClaimRow, claim_faults, claim_rows
from boxls.report.errata import errata_sections
from boxls.report.exhibit import DataTable, Section
from boxls.report.sample_runs import plane_section, planted_section
from boxls.report.scaling import Sweep, scaling_sections, slopes_table
from boxls.report.work import Count, count_work


@dataclass(frozen=True)
class StudyPlan:
    examples: int  # for the claims as corrected
    printed_examples: int  # for the claims as printed
    against_epsilon: Sweep
    against_n: Sweep

    @property
    def sweeps(self) -> tuple[Sweep, Sweep]:
        return self.against_epsilon, self.against_n

    @property
    def steps(self) -> int:
        """What the progress of `conduct` counts up to."""
        return self.examples + self.printed_examples + sum(len(s.jobs(0)) for s in self.sweeps)


FULL = StudyPlan(
    1000,
    200,
    Sweep((16,), tuple(1 / 2**power for power in range(2, 8)), instances=3),
    Sweep((2, 4, 8, 16, 32, 64), (1 / 32,), instances=3),
)
QUICK = StudyPlan(5, 2, Sweep((4,), (1 / 4, 1 / 8, 1 / 16), 1), Sweep((2, 4, 8), (1 / 8,), 1))


@dataclass(frozen=True)
class Study:
    seed: int
    plan: StudyPlan
    claims: list[ClaimRow]
    errata: list[Section]
    runs: list[Section]
    scaling: list[Section]
    slopes: DataTable

    @property
    def command(self) -> str:
        command = f"boxls report --out DIR --seed {self.seed}"
        return f"{command} --quick" if self.plan == QUICK else command

    @property
    def sections(self) -> list[Section]:
        return [*self.errata, *self.runs, *self.scaling]

    @property
    def faults(self) -> list[str]:
        return claim_faults(self.claims) + [f for section in self.sections for f in section.faults]


def conduct(
    plan: StudyPlan,
    seed: int,
    executor: Executor | None = None,
    update: Callable[[int, str], None] = lambda done, note: None,
) -> Study:
    """The result does not depend on the executor."""
    sound = run_campaign(
        plan.examples, seed, executor=executor, on_progress=lambda n: update(n, "the claims")
    )
    printed = run_campaign(
        plan.printed_examples,
        seed,
        as_printed=True,
        executor=executor,
        on_progress=lambda n: update(plan.examples + n, "the claims as printed"),
    )
    jobs = [(sweep, job) for sweep in plan.sweeps for job in sweep.jobs(seed)]
    results = (map if executor is None else executor.map)(count_work, [job for _, job in jobs])
    errata, runs = errata_sections(), [plane_section(), planted_section(seed)]
    counts: dict[Sweep, list[Count]] = {sweep: [] for sweep in plan.sweeps}
    for done, ((sweep, _), found) in enumerate(zip(jobs, results, strict=True), 1):
        counts[sweep] += found
        update(plan.steps - len(jobs) + done, "work against ε and n")
    claims, scaling = claim_rows(sound, printed), scaling_sections(counts)
    return Study(seed, plan, claims, errata, runs, scaling, slopes_table(counts))
