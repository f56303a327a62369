# %% [markdown]
# # Lesson 8: planning again
#
# We plan two months for 30 ports, and then learn that a ship is late.

# %%
import matplotlib.pyplot as plt

import mirp

instance = mirp.generate("islands-soft", ports=30, seed=2)
print("Planning, for 4 s.", flush=True)
first = mirp.solve(instance, time_limit=4)
print(first, end="\n\n")

# %% [markdown]
# V1 comes free four days late. The old plan no longer holds, and `solve` says why before it repairs it. With a
# `change_price` $\pi$, it would minimise $z + \pi n$ for the cost $z$ and the number $n$ of voyages changed.

# %%
late = instance.ships[0].replace(start_time=instance.ships[0].start_time + 96)
changed = instance.replace(ships=[late, *instance.ships[1:]])
print("Planning again, for 4 s.", flush=True)
second = mirp.solve(changed, time_limit=4, initial=first.plan)
print(second)
mirp.write_report("replanned.html", second)

# %%
figure, axes = plt.subplots(2, figsize=(11, 7), layout="constrained")
for ax, result, title in zip(axes, (first, second), ("As planned", "With V1 four days late"), strict=True):
    mirp.plots.gantt(result, ax=ax).set_title(f"{title}: {result.cost:,.0f}")
figure.savefig("replanning.png")
