"""Peak memory and time of `boxls check` on long logs: python benchmarks/log_memory.py"""

import os
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path

FLAGS = ["--gamma=1e-6", "--delta=0.5", "--theta=0.5", "--c=1", "--lower=0", "--upper=inf"]
FORMS = {  # the header, and the format of a row
    "table": ("k,f,delta,x1,x2\n", "{},{:.9e},{:.9e},{:.9e},{:.9e}\n"),
    "labelled": ("", " it={}  f={:.9e}  alfamax={:.9e}  x= {:.9e} {:.9e}\n"),
}


def write_log(path: Path, form: str, rows: int) -> None:
    """Unit steps along the first of two variables, each of which gains 1."""
    header, row = FORMS[form]
    with path.open("w") as file:
        file.write(header)
        file.writelines(row.format(k, -k, 1, k, 0.25) for k in range(rows))


def main() -> None:
    print(f"{'form':9}{'rows':>10} {'file MB':>8} {'peak MB':>8} {'CPU s':>6} {'wall s':>7}")
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log.csv"
        for form, rows in product(FORMS, (10**5, 10**6)):
            write_log(log, form, rows)
            start, command = time.perf_counter(), [sys.executable, "-m", "boxls", "check", log]
            child = subprocess.Popen([*command, *FLAGS], stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
            child.returncode = os.waitstatus_to_exitcode(status)
            if child.returncode:
                sys.exit(f"boxls check exited with {child.returncode}")
            peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
            size = log.stat().st_size / 1e6
            print(f"{form:9}{rows:10,} {size:8.1f} {peak:8.1f} {cpu:6.1f} {wall:7.1f}")


if __name__ == "__main__":
    main()
