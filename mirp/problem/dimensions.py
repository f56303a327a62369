"""What each figure of an instance or a plan measures."""

from __future__ import annotations

from typing import NamedTuple


class Powers(NamedTuple):
    """Of the instance's units: a rate in t/h has quantity 1 and time -1."""

    money: int = 0
    quantity: int = 0
    time: int = 0
    distance: int = 0
    fuel: int = 0
    volume: int = 0


POWERS = {
    field: powers
    for powers, fields in {
        Powers(money=1): "call_cost fixed_cost wash_cost",
        Powers(money=1, quantity=-1): "freight_cost loading_cost loss_cost safety_cost",
        Powers(money=1, time=-1): "stockout_cost overflow_cost berth_cost demurrage_cost charter_cost",
        Powers(money=1, distance=-1): "cost_per_distance ballast_cost_per_distance",
        Powers(quantity=1): "initial capacity minimum final_minimum safety_stock quantity demand min_call_quantity "
        "max_cargo immersion",
        Powers(quantity=1, time=-1): "handling_rate consumption production",
        Powers(time=1): "horizon setup_time wash_time start_time end_time start end earliest latest "
        "windows window_period closures outages final_cover",
        Powers(time=-1, distance=1): "speed ballast_speed",
        Powers(fuel=1, time=-1): "laden ballast port_fuel",
        Powers(money=1, fuel=-1): "fuel_price carbon_price",
        Powers(distance=1): "x y distance distances",
    }.items()
    for field in fields.split()
}
