"""Lesson 5: how far are the heuristics from the optimum?

The node-visit model caps the calls at each port, and the heuristics do not, so they could beat its "optimum".
Unless it is given caps, `milp` therefore says "optimal" only with a proof for any number of calls.
"""

import mirp

METHODS = ("mhpso", "hyper-ga", "lns")

print(f"{'instance':14}{'optimum':>10}  {'status':10}" + "".join(f"{method:>10}" for method in METHODS))
for name in ("stockout-105", "direct-7", "tanker-110"):
    instance = mirp.read(name)
    exact = mirp.solve(instance, "milp")
    costs = [mirp.solve(instance, method, time_limit=0.5).cost for method in METHODS]
    gaps = ["no plan" if cost is None else f"{cost / exact.cost - 1:z.1%}" for cost in costs]
    print(f"{name:14}{exact.cost:10,.2f}  {exact.status.value:10}" + "".join(f"{gap:>10}" for gap in gaps))
