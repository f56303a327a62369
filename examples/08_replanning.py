"""Lesson 8: plan two months for 30 ports, and plan again when a ship turns out to be late."""

import matplotlib.pyplot as plt

import mirp

instance = mirp.generate("islands-soft", ports=30, seed=2)
first = mirp.solve(instance, time_limit=4)
print(first, end="\n\n")

# V1 comes free four days late. The old plan no longer holds, and solve says why before it repairs it.
late = instance.ships[0].replace(start_time=instance.ships[0].start_time + 96)
changed = instance.replace(ships=[late, *instance.ships[1:]])
second = mirp.solve(changed, time_limit=4, initial=first.plan)
print(second)
mirp.write_report("replanned.html", second)

figure, axes = plt.subplots(2, figsize=(11, 7), layout="constrained")
for ax, result, title in zip(axes, (first, second), ("As planned", "With V1 four days late"), strict=True):
    mirp.plots.gantt(result, ax=ax).set_title(f"{title}: {result.cost:,.0f}")
figure.savefig("replanning.png")
