# %% [markdown]
# # Lesson 9: a rolling year
#
# We plan three weeks, sail one, measure the stocks and plan again, for a year. A week's demand is its forecast times
# $1 + \epsilon$, where $\epsilon$ is normal with a deviation of 0.15.

# %%
import math
import random

import matplotlib.pyplot as plt

import mirp

WEEK, WEEKS = 168, 52
NOISE = 0.15  # The standard deviation of a week's demand, as a share of its forecast.
LOSS_COST = 200


def island(name, x, y, rate, safety_cost):
    """Its forecast peaks in summer. It stores two weeks of average demand, and prefers to keep half a week."""
    forecast = [(n * WEEK, rate * (1 - 0.3 * math.cos(2 * math.pi * n / WEEKS))) for n in range(2 * WEEKS)]
    levels = {"initial": rate * WEEK, "capacity": 2 * rate * WEEK, "safety_stock": rate * WEEK / 2}
    silo = mirp.Silo(product="diesel", consumption=forecast, loss_cost=LOSS_COST, safety_cost=safety_cost, **levels)
    return mirp.Port(name=name, x=x, y=y, silos=[silo], call_cost=800)


def tanker(name, capacity, dry_dock):
    terms = {"speed": 11, "cost_per_distance": capacity / 400, "handling_rate": 250, "demurrage_cost": 40}
    return mirp.Ship(name=name, start_port="Refinery", compartments=[capacity], outages=[dry_dock], **terms)


def trade(look_ahead, safety_cost):
    return mirp.Instance(
        name="a year of diesel",
        units={"time": "h", "quantity": "t"},
        calendar_start="2027-01-04 00:00",
        horizon=look_ahead,
        products=["diesel"],
        ports=[
            mirp.Port(name="Refinery", x=0, y=0, supplies=["diesel"]),
            island("East", 380, 60, rate=9, safety_cost=safety_cost),
            island("North", 200, 330, rate=6, safety_cost=safety_cost),
            island("Far", 470, 310, rate=4, safety_cost=safety_cost),
        ],
        ships=[tanker("Gull", 3600, (14 * WEEK, 17 * WEEK)), tanker("Tern", 2000, (40 * WEEK, 42 * WEEK))],
    )


def measured(silo, week_ago, rng):
    """The silo after a week whose demand missed its forecast, and the demand that found it empty as a result."""
    forecast = WEEK * max(rate for since, rate in week_ago.consumption if since < WEEK)
    stock = silo.initial - rng.gauss(0, NOISE) * forecast
    return silo.replace(initial=min(max(stock, 0), silo.capacity)), max(-stock, 0)


def sail_a_year(look_ahead=3 * WEEK, safety_cost=20):
    instance, rng = trade(look_ahead, safety_cost), random.Random(1)
    rest, weekly_costs, lost = None, [], 0
    stocks = {port.name: [] for port in instance.ports if port.silos}
    print("Sailing", end="")
    for _ in range(WEEKS):
        print(".", end="", flush=True)
        # What is left of last week's plan may no longer fit the stocks. solve repairs it, and goes on from there.
        result = mirp.solve(instance, "lns", iterations=1000, threads=1, initial=rest)
        advanced = mirp.advance(instance, result.plan, WEEK, horizon=look_ahead)

        # advance gives the stocks as forecast. A planner would type the measured ones into the workbook.
        ports, unforeseen = [advanced.instance.port("Refinery")], 0
        for name, levels in stocks.items():
            port = advanced.instance.port(name)
            silo, missed = measured(port.silos[0], week_ago=instance.port(name).silos[0], rng=rng)
            ports.append(port.replace(silos=[silo]))
            levels.append(silo.initial)
            unforeseen += missed
        weekly_costs.append(sum(advanced.spent.values()) + LOSS_COST * unforeseen)
        lost += advanced.spent["stockout"] / LOSS_COST + unforeseen
        instance, rest = advanced.instance.replace(ports=ports), advanced.plan

    print(
        f"\nLook-ahead {look_ahead / 24:g} days, safety cost {safety_cost}: by {instance.calendar_start:%Y-%m-%d} "
        f"the year has cost {sum(weekly_costs):,.0f} and lost {lost:,.0f} t."
    )
    return stocks, weekly_costs


stocks, weekly_costs = sail_a_year()

# %% [markdown]
# ## Exercise
#
# What are the look-ahead and the safety stock each worth? The same noise falls on all three years. A plan of one week
# lets every silo end empty, with no ship on its way. Without a safety stock, ships come just in time for the forecast,
# so any week above it is a loss.

# %%
sail_a_year(look_ahead=WEEK)
sail_a_year(safety_cost=0)

# %%
figure, (top, bottom) = plt.subplots(2, figsize=(9, 6), sharex=True, layout="constrained")
weeks = range(1, WEEKS + 1)
for name, levels in stocks.items():
    top.plot(weeks, levels, label=name)
top.set(ylabel="Measured stock (t)", ylim=0)
top.legend(ncols=len(stocks))
bottom.bar(weeks, weekly_costs)
bottom.set(xlabel="Week", ylabel="Cost")
figure.savefig("rolling_year.png")
