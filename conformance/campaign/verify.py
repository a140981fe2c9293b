"""`verify`."""

from concurrent.futures import Executor

from boxls.invariants.engine.verdicts import Report
from boxls.reference.arguments import read_workers
from boxls.reference.values import read_count


def verify(
    examples: int = 1000,
    *,
    seed: int = 0,
    as_printed: bool = False,
    executor: Executor | None = None,
) -> Report:
    """Run the campaign of `boxls verify`, here or on an executor. The problems are the same."""
    from boxls.conformance.campaign.shards import (
        run_campaign,  # deferred: `import boxls` loads numpy alone
    )

    read_workers(executor, None)
    count, seed = read_count(examples, "examples", least=1), read_count(seed, "seed", least=0)
    return run_campaign(count, seed, as_printed=as_printed, executor=executor).report
