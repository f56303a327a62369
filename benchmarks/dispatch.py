"""Speed of mhpso, and the time to compile and to start."""

import json
import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace

from harness import main, measured, table, target


def mhpso_speed(_: Namespace) -> list[str]:
    def run(name: str, **environment: str) -> list[float]:
        return measured(
            f"r = mirp.solve(mirp.read({name!r}), 'mhpso'); print(r.seconds, r.cost)", os.environ | environment
        )

    run("cement")
    cement, slow, islands = run("cement"), run("cement", NUMBA_DISABLE_JIT="1"), run("islands-100-soft")
    names = ("cement", "cement, JIT off", "islands-100-soft")
    rows = [
        (name, f"{s:.2f}", f"{cost:,.2f}", f"{mb:.0f}")
        for name, (s, cost, mb) in zip(names, (cement, slow, islands), strict=True)
    ]
    return [
        table(["Instance", "Seconds", "Cost", "Peak MB"], rows),
        target(
            f"at least 50 times faster than with the JIT off ({slow[0] / cement[0]:,.0f} times)",
            slow[0] >= 50 * cement[0],
        ),
        target(
            "cement under 0.5 s and islands-100-soft under 10 s, in under 500 MB",
            cement[0] < 0.5 and islands[0] < 10 and islands[2] < 500,
        ),
    ]


def start_up(_: Namespace) -> list[str]:
    rows = []
    for method in ("auto", "mhpso"):
        with tempfile.TemporaryDirectory() as cache:
            times = []
            for _turn in range(2):
                command = [sys.executable, "-m", "mirp", "solve", "cement", "--method", method, "--iterations", "1"]
                began = time.perf_counter()
                printed = subprocess.check_output([*command, "--json"], env=os.environ | {"NUMBA_CACHE_DIR": cache})
                times.append(time.perf_counter() - began - json.loads(printed)["seconds"])
        rows.append((method, *times))
    return [
        table(["Method", "First run (s)", "Later runs (s)"], [(m, f"{a:.0f}", f"{b:.1f}") for m, a, b in rows]),
        target("each compiles in under 60 s", all(first < 60 for _, first, _ in rows)),
        *(target(f"{method} then starts in under 3 s", later < 3) for method, _, later in rows),
    ]


if __name__ == "__main__":
    main(mhpso_speed, start_up)
