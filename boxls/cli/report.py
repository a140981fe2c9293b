"""`boxls report`."""

from pathlib import Path
from typing import Annotated

import typer

from boxls.cli.terminal import ALL_HOLDS, VIOLATED, JsonFlag, print_json
from boxls.conformance.campaign.pool import process_pool
from boxls.plots.run_figure import require_matplotlib
from boxls.report.folder import PAGE, claim_folder, write_files
from boxls.support.printable import one_line
from boxls.support.progress import progress_bar


def report(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write index.html.")],
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same data.")] = 0,
    quick: Annotated[
        bool, typer.Option("--quick", help="Take seconds, with samples too small to cite.")
    ] = False,
    json: JsonFlag = False,
) -> int:
    """Run the experiments, and write a page of tables and figures with its data."""
    require_matplotlib()
    claim_folder(out)
    from boxls.report.page import report_files  # deferred: both import matplotlib
    from boxls.report.study import FULL, QUICK, conduct

    plan = QUICK if quick else FULL
    with process_pool(1 if quick else None) as pool, progress_bar("report", plan.steps) as update:
        study = conduct(plan, seed, pool, update)
        update(plan.steps, "drawing")
        written = write_files(out, report_files(study), study.command)
    if json:
        settings = {"seed": seed, "quick": quick, "out": str(out)}
        print_json("report", {**settings, "files": written, "faults": study.faults})
    else:
        print(f"wrote {one_line(str(out / PAGE))}, with its figures and data")
        print("\n".join(study.faults) or "no claim, as corrected, was violated")
    return VIOLATED if study.faults else ALL_HOLDS
