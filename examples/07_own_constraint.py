# %% [markdown]
# # Lesson 7: a rule of your own
#
# The model is an ordinary Pyomo model, so you can add a rule that the schema does not have, and see what it costs.
# The verifier does not know your rule. It checks all the others, and prices the plan.

# %%
import pyomo.environ as pyo

import mirp

instance = mirp.read("tanker-11")
model = mirp.models.build(instance, visits="L1:3,D1:2,D2:2,D3:2")


def show(label: str) -> None:
    if mirp.models.solve(model).cost is None:
        print(f"{label:34}infeasible within the visit limits")
        return
    plan = mirp.models.read_plan(model)
    routes = "; ".join(f"{route.ship}: {' '.join(call.port for call in route.calls)}" for route in plan.routes)
    print(f"{label:34}{mirp.verify(instance, plan).cost:9,.2f}  {routes}")


show("as it is")

# %% [markdown]
# With $w_{vn}$ for `visits`, barring a ship from a port is $\sum_{n \text{ at D3}} w_{\mathrm{V2},n} = 0$.

# %%
model.not_v2 = pyo.Constraint(expr=model.calls["V2", "D3"] == 0)
show("V2 may not call at D3")
model.not_v2.deactivate()

# %% [markdown]
# A shallow berth limits each call: $\sum_k q_{vnk} \le 1200$ for every ship $v$ and call $n$ at D1.


# %%
@model.Constraint([call for call in model.STOPS if call[1] == "D1"])
def shallow_berth(model: pyo.Model, ship: str, port: str, visit: int) -> object:
    return sum(model.quantity[ship, port, visit, product] for product in instance.products) <= 1200


show("at most 1,200 in one call at D1")
mirp.plots.gantt((instance, mirp.models.read_plan(model))).figure.savefig("shallow_berth.png")
