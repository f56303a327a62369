"""Lesson 5: how far are the heuristics from the optimum?

The exact model caps the calls at each port, and the heuristics do not. So a heuristic can beat its "optimum", and
then the caps were too tight. `auto` starts from a good plan, fits the caps to it, and says if its proof holds outright.
"""

import mirp

METHODS = ("mhpso", "hyper-ga", "lns")

print(f"{'instance':14}{'optimum':>10}  {'proof':13}" + "".join(f"{method:>10}" for method in METHODS))
for name in ("stockout-105", "direct-7", "tanker-110"):
    instance = mirp.read(name)
    exact = mirp.solve(instance, "auto")
    proof = "none" if exact.status != "optimal" else "within caps" if exact.visit_limits else "outright"
    costs = [mirp.solve(instance, method, time_limit=0.5).cost for method in METHODS]
    gaps = ["no plan" if cost is None else f"{cost / exact.cost - 1:z.1%}" for cost in costs]
    print(f"{name:14}{exact.cost:10,.2f}  {proof:13}" + "".join(f"{gap:>10}" for gap in gaps))
