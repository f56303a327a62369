# %% [markdown]
# # Lesson 1: a first plan
#
# A plant feeds two islands. Silo $i$ starts with $I^0_i$ and is drawn at the rate $R_i$, and ships have brought it
# $Q_i(t)$ by time $t$. With no `stockout_cost`, its stock must stay within its capacity $S_i$:
#
# $$0 \le I^0_i + Q_i(t) - R_i t \le S_i \qquad \forall t \in [0, H]$$

# %%
import matplotlib.pyplot as plt

import mirp

instance = mirp.Instance(
    name="two islands",
    units={"time": "h", "quantity": "t"},
    horizon=300,
    products=["cement"],
    ports=[
        mirp.Port(name="Plant", x=0, y=0, supplies=["cement"]),
        mirp.Port(
            name="East", x=200, y=50, silos=[mirp.Silo(product="cement", initial=600, capacity=1200, consumption=8)]
        ),
        mirp.Port(
            name="North", x=120, y=180, silos=[mirp.Silo(product="cement", initial=500, capacity=800, consumption=4)]
        ),
    ],
    ships=[
        mirp.Ship(
            name="Gull",
            start_port="Plant",
            compartments=[1500],
            speed=12,
            cost_per_distance=5,
            handling_rate=150,
            demurrage_cost=50,
        )
    ],
)
result = mirp.solve(instance, time_limit=3)
print(result)

# %% [markdown]
# The verifier judges any plan, wherever it came from. Here is one in which the ship stays at home.

# %%
print("Staying at home:", *mirp.verify(instance, mirp.Plan()).violations, sep="\n  ")

# %%
figure, axes = plt.subplots(3, figsize=(9, 7), layout="constrained")
mirp.plots.gantt(result, ax=axes[0])
mirp.plots.stock(result, "East", ax=axes[1])
mirp.plots.stock(result, "North", ax=axes[2])
figure.savefig("first_plan.png")
