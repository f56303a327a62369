# %% [markdown]
# # Lesson 6: a heuristic of your own
#
# You choose each ship's ports. A `Scorer` works out the cargoes and times under every rule, and says what the plan
# costs and by how much it falls short of the hard limits.
#
# This local search edits a few routes at random. It takes any plan with less shortfall. With the same shortfall, it
# takes one whose cost is $z' \le z (1 + \epsilon)$, for the present cost $z$ and an exponential $\epsilon$.

# %%
import random

import mirp
from mirp.toolkit import Scorer


def local_search(instance: mirp.Instance, run: mirp.Run) -> mirp.Outcome:
    score, rng = Scorer(instance), random.Random(run.seed)
    sources = [port.name for port in instance.ports if port.is_loading]
    sinks = [port.name for port in instance.ports if not port.is_loading]
    routes: dict[str, list[str]] = {ship.name: [] for ship in instance.ships}
    best = present = score(routes)
    while not run.should_stop:
        trial = {ship: list(ports) for ship, ports in routes.items()}
        for ports in rng.choices(list(trial.values()), k=rng.randint(1, 3)):
            at, voyage = rng.randint(0, len(ports)), [rng.choice(sources), rng.choice(sinks)]
            ports[at : at + rng.randint(0, 2)] = voyage[rng.randint(0, 2) :]
        new = score(trial)
        if (new.shortfall, new.cost) <= (present.shortfall, present.cost * (1 + rng.expovariate(30))):
            routes, present, best = trial, new, min(best, new)
            run.report("searching", None if best.shortfall else best.cost)
    return mirp.Outcome(best.plan)


# `prepare` loads the scorer before the clock starts.
mine = mirp.Method("A local search", local_search, prepare=lambda instance, run: Scorer(instance), default_time_limit=1)

# %% [markdown]
# `tanker-11` has hard limits, two products and ships with several compartments. The verifier has the last word.

# %%
print(mirp.solve(mirp.read("tanker-11"), mine))

# %% [markdown]
# ## Gaps to the optima
#
# `proven` stands for the 43 bundled cases with a proven optimum. The folder `study` gets these tables in LaTeX too.

# %%
print("Running two methods on 43 cases, for 0.25 s each.", flush=True)
study = mirp.compare(["proven"], {"mine": mine, "mhpso": "mhpso"}, runs=1, time_limit=0.25, output="study")
for row in study.overall:
    print(f"{row.method}: {row.valid:.0%} valid, {row.reached} optimal, mean gap {row.mean_gap:.1%} where valid")
study.plot("profile").figure.savefig("profile.png")
