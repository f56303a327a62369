# %% [markdown]
# # Lesson 3: two formulations with the same optima
#
# Branch and bound discards a branch when its linear relaxation costs more than a known plan. The plain model ties the
# cargo $l$ that leaves a call to the cargo $l'$ that reaches the next by a big-M, for a ship of capacity $C$:
#
# $$\lvert l - l' \rvert \le C (1 - x)$$
#
# With half a ship on each of two arcs, cargo appears from nowhere, and the relaxation says little. The strong model
# carries the cargo $\lambda$ on the arc itself, with $\lambda \le C x$, and shrinks the big-Ms of time. Its nodes are
# fewer, but each is slower.
#
# Both models cap the calls at each port, so their optimum is *capped*. The last column is the true one.

# %%
import time

import matplotlib.pyplot as plt

import mirp

VISITS = {"stockout-109": "L1:3,D1:2,D2:2", "producer-111": "L1:3,D1:2,D2:2", "tanker-11": "L1:3,D1:2,D2:2,D3:2"}

shares = {}
print(f"{'instance':14}{'model':8}{'relaxation':>11}{'capped':>9}{'nodes':>7}{'seconds':>9}{'uncapped':>10}")
for name, visits in VISITS.items():
    for formulation in ("plain", "strong"):
        model = mirp.models.build(mirp.read(name), visits=visits, formulation=formulation)
        relaxation = mirp.models.solve(model, relaxed=True).cost
        began = time.perf_counter()
        exact = mirp.models.solve(model)
        seconds, optimum = time.perf_counter() - began, mirp.best_known()[name].cost
        shares[f"{name}, {formulation}"] = 100 * relaxation / exact.cost
        print(f"{name:14}{formulation:8}{relaxation:11,.0f}{exact.cost:9,.0f}", end="")
        print(f"{exact.nodes:7}{seconds:9.1f}{optimum:10,.0f}", flush=True)

# %% [markdown]
# On `producer-111` the caps cut off the best plan.

# %%
figure, ax = plt.subplots(figsize=(8, 3), layout="constrained")
ax.barh(list(shares), list(shares.values()), color=["#999999", "#0072b2"])
ax.set(xlabel="the relaxation, as a share of the capped optimum (%)", xlim=(0, 100))
ax.invert_yaxis()
figure.savefig("plain_and_strong.png")
