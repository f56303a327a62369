# %% [markdown]
# # Lesson 10: cost against CO2
#
# A ship burns about $a v^3$ an hour at the speed $v$. With hire $h$ an hour, and a price $p$ for fuel and its carbon,
# a mile costs $p a v^2 + h / v$. That is least at $v = \sqrt[3]{h / 2 p a}$, so as carbon gets dearer, ships slow down
# as far as the silos allow.

# %%
import matplotlib.pyplot as plt

import mirp

CARBON_PRICES = (0, 100, 300, 1000, 3000)

# Ships on hire have a reason to hurry, so there is something to trade against fuel.
trade = mirp.read("coastal-eco")
trade = trade.replace(ships=[ship.replace(charter_cost=400) for ship in trade.ships])
scenarios = [trade.replace(carbon_price=price) for price in CARBON_PRICES]

# %% [markdown]
# Each search starts from the plan before. Every plan is valid at every price, so each price then gets the best of all.

# %%
plans = [None]
for scenario in scenarios:
    print(f"Searching at {scenario.carbon_price:,.0f} EUR/t.", flush=True)
    plans.append(mirp.solve(scenario, "lns", iterations=30_000, threads=1, initial=plans[-1]).plan)
verdicts = [min((mirp.verify(s, plan) for plan in plans[1:]), key=lambda verdict: verdict.cost) for s in scenarios]

print("Carbon price   CO2 (t)   Cost without carbon (EUR)")
points = [(verdict.co2, verdict.cost - verdict.costs["carbon"]) for verdict in verdicts]
for price, (co2, cost) in zip(CARBON_PRICES, points, strict=True):
    print(f"{price:>12,} {co2:>9.1f} {cost:>27,.0f}")

# %%
figure, ax = plt.subplots(layout="constrained")
ax.plot(*zip(*points, strict=True), marker="o")
for price, point in zip(CARBON_PRICES, points, strict=True):
    ax.annotate(f"{price:,} EUR/t", point, xytext=(6, 6), textcoords="offset points")
ax.set(xlabel="CO2 (t)", ylabel="cost without carbon (EUR)", title="Cost against CO2 as the carbon price rises")
figure.savefig("cost-against-co2.png")
