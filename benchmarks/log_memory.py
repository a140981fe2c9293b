"""Peak memory and time of `boxls check` on long tables: python benchmarks/log_memory.py"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FLAGS = ["--gamma=1e-6", "--delta=0.5", "--theta=0.5", "--c=1", "--lower=0", "--upper=inf"]


def write_log(path: Path, rows: int) -> None:
    """Unit steps along the first of two variables, each of which gains 1."""
    with path.open("w") as file:
        file.write("k,f,delta,x1,x2\n")
        file.writelines(f"{k},{-k:.9e},{1:.9e},{k:.9e},{0.25:.9e}\n" for k in range(rows))


def main() -> None:
    print(f"{'rows':>10} {'file MB':>8} {'peak MB':>8} {'CPU s':>6} {'wall s':>7}")
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log.csv"
        for rows in (10**5, 10**6):
            write_log(log, rows)
            start, command = time.perf_counter(), [sys.executable, "-m", "boxls", "check", log]
            child = subprocess.Popen([*command, *FLAGS], stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
            child.returncode = os.waitstatus_to_exitcode(status)
            if child.returncode:
                sys.exit(f"boxls check exited with {child.returncode}")
            peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
            print(f"{rows:10,} {log.stat().st_size / 1e6:8.1f} {peak:8.1f} {cpu:6.1f} {wall:7.1f}")


if __name__ == "__main__":
    main()
