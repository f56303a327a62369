# %% [markdown]
# # Lesson 5: how far are the heuristics from the optimum?
#
# The *gap* of a plan of cost $z$ is $(z - z^*) / z^*$, where $z^*$ is the optimum. The node-visit model caps the calls
# at each port, and the heuristics do not, so they could beat its "optimum". Unless it is given caps, `milp` therefore
# says "optimal" only with a proof for any number of calls.

# %%
import matplotlib.pyplot as plt

import mirp

METHODS = ("mhpso", "hyper-ga", "lns")

figure, ax = plt.subplots(figsize=(7, 4), layout="constrained")
print(f"{'instance':14}{'optimum':>10}  {'status':10}" + "".join(f"{method:>10}" for method in METHODS), flush=True)
for name in ("stockout-105", "direct-7", "tanker-110"):
    instance = mirp.read(name)
    exact = mirp.solve(instance, "milp")
    costs = {method: mirp.solve(instance, method, time_limit=0.5).cost for method in METHODS}
    gaps = {method: cost / exact.cost - 1 for method, cost in costs.items() if cost is not None}
    cells = [f"{gaps[method]:z.1%}" if method in gaps else "no plan" for method in METHODS]
    print(f"{name:14}{exact.cost:10,.2f}  {exact.status.value:10}" + "".join(f"{c:>10}" for c in cells), flush=True)
    ax.plot(list(gaps), [100 * gap for gap in gaps.values()], "o", label=name, alpha=0.7)
ax.set_ylabel("gap to the optimum (%)")
ax.legend()
figure.savefig("gaps.png")
