"""Speed of mhpso."""

import os
from argparse import Namespace

from harness import Lines, Target, main, measured, table


def mhpso_speed(_: Namespace) -> Lines:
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
        Target("at least 50 times faster than with the JIT off", slow[0] >= 50 * cement[0]),
        Target(
            "cement under 0.5 s and islands-100-soft under 10 s, in under 500 MB",
            cement[0] < 0.5 and islands[0] < 10 and islands[2] < 500,
        ),
    ]


if __name__ == "__main__":
    main(mhpso_speed)
