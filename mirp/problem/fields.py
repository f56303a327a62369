"""The fields of an instance and its parts, each checked alone. docs/rules.md gives their meaning."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, NaiveDatetime, Tag, model_validator

from . import limits
from .operations import CommittedCalls, Order, RateOrSteps, Spans
from .schema import Amount, Count, Flag, FrozenMap, Model, Name, Positive, Signed


def _number_or_map(value: Any) -> str:
    return "<map>" if isinstance(value, Mapping) else "<number>"


def _ordered(window: tuple[float, float]) -> tuple[float, float]:
    if window[0] > window[1]:
        raise ValueError("closes before it opens; write a night as [22, 30]")
    return window


def _capacity_alone(value: Any) -> Any:
    return value if isinstance(value, Mapping | Model) else {"capacity": value}


AmountMap = Annotated[dict[Name, Amount], AfterValidator(FrozenMap)]
RateMap = Annotated[dict[Name, Positive], AfterValidator(FrozenMap)]
CostByShip = Annotated[
    Annotated[Amount, Tag("<number>")] | Annotated[AmountMap, Tag("<map>")], Discriminator(_number_or_map)
]
CostByProduct = CostByShip
RateByProduct = Annotated[
    Annotated[Positive, Tag("<number>")] | Annotated[RateMap, Tag("<map>")], Discriminator(_number_or_map)
]
Passage = Literal[
    "babalmandab",
    "bering",
    "bosporus",
    "chili",
    "dardanelles",
    "gibraltar",
    "malacca",
    "northwest",
    "ormuz",
    "panama",
    "south_africa",
    "suez",
    "sunda",
]
Window = Annotated[tuple[Amount, Amount], AfterValidator(_ordered)]


class Units(Model):
    """Labels only: the numbers must already agree with each other."""

    time: Name | None = None
    """Unit of time, such as h or day."""
    distance: Name | None = None
    """Unit of distance, such as nmi."""
    quantity: Name | None = None
    """Unit of cargo, such as t."""
    money: Name | None = None
    """Currency, such as USD."""
    fuel: Name | None = None
    """Unit of fuel and of CO2, such as t."""
    volume: Name | None = None
    """With densities: unit of the compartments' capacities, such as m3."""

    def titled(self, title: str, kind: str) -> str:
        """A heading such as `Cost (USD)`. `kind` is one of the fields."""
        return f"{title} ({unit})" if (unit := getattr(self, kind)) else title

    def after(self, number: str, kind: str) -> str:
        return f"{number} {getattr(self, kind) or ''}".rstrip()


class Rules(Model):
    max_calls_per_voyage: Count | None = None
    """Most discharge calls in one voyage; 1 is direct delivery. Default: no limit."""
    max_loads_per_voyage: Count = 1
    """Most loading calls in a row with which a voyage begins. Default: 1."""
    min_call_quantity: Amount = 0
    """Least that a call moves, unless it is committed. Above 0 it forbids calls that move nothing. Default: 0."""
    full_loads: Flag = False
    """A voyage's loadings fill every compartment. Default: false."""
    return_to_load: Flag = True
    """A used ship ends by sailing to the nearest loading port that admits it. Default: true."""
    split_deliveries: Flag = True
    """Delivery problem only: if false, a port gets each product in a single call. Default: true."""
    max_voyages_per_ship: Count | None = None
    """Delivery problem only: most voyages that one ship makes. Default: no limit."""
    final_cover: Amount = 0
    """Time for which every consumption silo must be able to last after the horizon. Default: 0."""


class Silo(Model):
    product: Name
    """The product stored."""
    initial: Amount
    """Stock at time 0."""
    capacity: Positive
    """Most stock that fits."""
    minimum: Amount = 0
    """Stock below this cannot be drawn. Default: 0."""
    consumption: RateOrSteps | None = None
    """Quantity drawn per time, constant or in steps. Give this or production."""
    production: RateOrSteps | None = None
    """Quantity made per time, constant or in steps. Give this or consumption."""
    final_minimum: Amount | None = None
    """Consumption silo: stock due at the horizon. Default: the minimum."""
    stockout_cost: Amount | None = None
    """Cost per time spent empty. Without it or loss_cost, running dry is forbidden."""
    overflow_cost: Amount | None = None
    """Cost per time spent full. Without it or loss_cost, overflowing is forbidden."""
    loss_cost: Amount | None = None
    """Cost per quantity lost, in place of stockout_cost or overflow_cost. Rates in steps take only this one."""
    safety_stock: Amount | None = None
    """Consumption silo: demand that falls at or below this stock costs safety_cost. Default: none."""
    safety_cost: Amount | None = None
    """Cost per quantity of demand while the stock is at or below safety_stock."""

    @model_validator(mode="after")
    def _levels_agree(self) -> Self:
        faults = []
        if (self.consumption is None) == (self.production is None):
            faults.append("give either consumption or production")
        for field in ("initial", "final_minimum", "safety_stock"):
            level = getattr(self, field)
            if level is not None and not self.minimum <= level <= self.capacity:
                faults.append(
                    f"{field} ({level:g}) must lie between minimum ({self.minimum:g}) and capacity ({self.capacity:g})"
                )
        if self.initial < self.minimum:
            faults.append(
                f"minimum is stock that cannot be drawn, so for this reading give a minimum of {self.initial:g}, "
                f"and keep {self.minimum:g} or more as safety_stock, with a safety_cost"
            )
        if self.production is None and self.overflow_cost is not None:
            faults.append("overflow_cost is for production silos; use stockout_cost")
        if self.consumption is None and self.stockout_cost is not None:
            faults.append("stockout_cost is for consumption silos; use overflow_cost")
        for field in ("final_minimum", "safety_stock"):
            if self.consumption is None and getattr(self, field) is not None:
                faults.append(f"{field} is for consumption silos; remove it")
        if (self.safety_stock is None) != (self.safety_cost is None):
            faults.append("give both safety_stock and safety_cost, or neither")
        if self.time_cost is not None:
            by_time = "stockout_cost" if self.consumption else "overflow_cost"
            if self.loss_cost is not None:
                faults.append(f"give {by_time} or loss_cost, not both")
            elif self.has_steps:
                faults.append(f"{by_time} needs a constant rate; with steps, give loss_cost per quantity")
        if faults:
            raise ValueError("; ".join(faults))
        return self

    @property
    def has_steps(self) -> bool:
        return isinstance(self.consumption or self.production, tuple)

    @property
    def steps(self) -> tuple[tuple[float, float], ...]:
        """(from, rate) of consumption or production, whichever the silo has. A constant rate is one step."""
        flow = self.consumption or self.production or 0.0
        return flow if isinstance(flow, tuple) else ((0.0, flow),)

    @property
    def peak_rate(self) -> float:
        return max(rate for _, rate in self.steps)

    @property
    def time_cost(self) -> float | None:
        """Cost per time spent empty or full."""
        return self.stockout_cost if self.consumption else self.overflow_cost

    @property
    def is_hard(self) -> bool:
        """Whether any loss makes a plan invalid."""
        return self.time_cost is None and self.loss_cost is None


# The fields of a port that may differ by ship.
COSTS_BY_SHIP = ("call_cost", "freight_cost", "berth_cost")


class Port(Model):
    name: Name
    """The port's name."""
    x: Signed | None = None
    """Position on a flat map, in distance units."""
    y: Signed | None = None
    """Position on a flat map, in distance units."""
    lat: Annotated[Signed, Field(ge=-90, le=90)] | None = None
    """Latitude in degrees north."""
    lon: Annotated[Signed, Field(ge=-360, le=360)] | None = None
    """Longitude in degrees east."""
    supplies: tuple[Name, ...] = ()
    """Products available here without limit."""
    silos: tuple[Silo, ...] = ()
    """At most one for each product."""
    demand: AmountMap | None = None
    """Delivery problem only: the quantity due of each product."""
    orders: Annotated[tuple[Order, ...], Field(max_length=limits.ORDERS)] = ()
    """Quantities due within spans of time, of products that have no silo here."""
    concurrent: Flag | None = None
    """Serves several ships at once. Default: true without silos, else false."""
    berths: Count | None = None
    """Most calls at a time; 1 means not concurrent. Default: one, or any number where concurrent."""
    handling_rate: RateByProduct | None = None
    """Quantity loaded or discharged per time. Default: no limit."""
    setup_time: Amount = 0
    """Time from arrival until a call can start. Default: 0."""
    call_cost: CostByShip = 0
    """Cost of each call. Default: 0."""
    freight_cost: CostByShip = 0
    """Cost per quantity discharged. Default: 0."""
    berth_cost: CostByShip = 0
    """Cost per time from a call's start to its end. Default: 0."""
    loading_cost: CostByProduct = 0
    """Cost per quantity loaded. Default: 0."""
    max_dwt: Amount | None = None
    """Largest deadweight admitted. Default: no limit."""
    max_draft: Amount | None = None
    """Deepest draft admitted. Default: no limit."""
    windows: Annotated[tuple[Window, ...], Field(min_length=1, max_length=limits.WINDOWS)] | None = None
    """Spans in which a call may start. Default: always open."""
    window_period: Positive | None = None
    """The windows repeat after this time. Default: they do not repeat."""
    leave_in_window: Flag = False
    """A call must end in a window too, and until then keeps its berth. Default: false."""
    closures: Spans = ()
    """Spans with no service, which no call may overlap."""

    @property
    def is_loading(self) -> bool:
        return bool(self.supplies) or any(silo.production for silo in self.silos)

    @property
    def is_concurrent(self) -> bool:
        if self.berths is not None:
            return self.berths > 1
        return not self.silos if self.concurrent is None else self.concurrent

    @property
    def berth_limit(self) -> int | None:
        """Most calls at a time; None for any number."""
        return self.berths or (None if self.is_concurrent else 1)

    @cached_property
    def orders_by_product(self) -> dict[str, tuple[Order, ...]]:
        """Each product's orders, the earliest first."""
        in_turn = sorted(self.orders, key=lambda order: order.earliest)
        products = dict.fromkeys(order.product for order in self.orders)
        return {product: tuple(order for order in in_turn if order.product == product) for product in products}

    @cached_property
    def products(self) -> tuple[str, ...]:
        """The products that can be loaded or discharged here."""
        return (*self.supplies, *(silo.product for silo in self.silos), *self.orders_by_product, *(self.demand or ()))

    def rate_for(self, product: str) -> float:
        """The port's own handling rate for a product; infinite without a limit."""
        return _entry(self.handling_rate, product, math.inf)

    def call_cost_for(self, ship: str) -> float:
        return _entry(self.call_cost, ship, 0.0)

    def freight_cost_for(self, ship: str) -> float:
        return _entry(self.freight_cost, ship, 0.0)

    def berth_cost_for(self, ship: str) -> float:
        return _entry(self.berth_cost, ship, 0.0)

    def loading_cost_for(self, product: str) -> float:
        return _entry(self.loading_cost, product, 0.0)


def _entry(value: float | Mapping[str, float] | None, key: str, default: float) -> float:
    if isinstance(value, Mapping):
        return value.get(key, default)
    return default if value is None else value


class Cargo(Model):
    product: Name
    """The product aboard at the start."""
    quantity: Amount
    """The quantity aboard at the start."""


class Compartment(Model):
    capacity: Positive
    """Most cargo that fits or, with densities, its volume."""
    products: tuple[Name, ...] | None = None
    """The only products that it may carry. Default: any."""
    cargo: Cargo | None = None
    """What is aboard at the start. Default: nothing."""
    last_product: Name | None = None
    """What it carried last. Default: it is clean."""
    wash_cost: Amount | None = None
    """Cost of washing it. Default: the ship's."""
    wash_time: Amount | None = None
    """Time to wash it. Default: the ship's."""

    @property
    def residue(self) -> str | None:
        """The product that it can be loaded with unwashed; None if it is clean."""
        return self.cargo.product if self.cargo else self.last_product

    @property
    def aboard(self) -> float:
        return self.cargo.quantity if self.cargo else 0.0


class FuelUse(Model):
    speed: Positive
    """Distance per time. A ship's rows go from the lowest speed to the highest."""
    laden: Amount
    """Fuel burnt per time at that speed, with cargo."""
    ballast: Amount | None = None
    """The same on the way to a voyage's first loading, and home. Default: as laden."""


class Ship(Model):
    name: Name
    """The ship's name."""
    start_port: Name
    """Where it becomes free."""
    start_time: Amount = 0
    """When it becomes free. Default: 0."""
    compartments: Annotated[
        tuple[Annotated[Compartment, BeforeValidator(_capacity_alone)], ...],
        Field(min_length=1, max_length=limits.COMPARTMENTS),
    ]
    """Each a capacity, or an object that says more."""
    speed: Positive = 1
    """Distance per time, for a ship with no fuel table. Default: 1."""
    cost_per_distance: Amount | None = None
    """Default: 0, or 1 in a delivery problem."""
    ballast_speed: Positive | None = None
    """Speed on the way to a voyage's first loading, and home. Default: the speed."""
    ballast_cost_per_distance: Amount | None = None
    """Cost on the way to a voyage's first loading, and home. Default: cost_per_distance."""
    fuel: Annotated[tuple[FuelUse, ...], Field(min_length=1, max_length=limits.SPEEDS)] | None = None
    """The speeds at which it can sail, with their fuel, in place of speed and ballast_speed."""
    port_fuel: Amount = 0
    """Fuel burnt per time from a call's start to its end. Default: 0."""
    handling_rate: Positive | None = None
    """Quantity per time; the lower of the ship's and the port's applies. Default: no limit."""
    demurrage_cost: Amount = 0
    """Cost per idle time. Default: 0."""
    charter_cost: Amount = 0
    """Hire per time, from each voyage's first loading to the next arrival at a loading port. Default: 0."""
    fixed_cost: Amount = 0
    """Paid once if the ship makes any call. Default: 0."""
    wash_cost: Amount = 0
    """Cost per compartment washed. Default: 0."""
    wash_time: Amount = 0
    """Time per compartment washed. Default: 0."""
    dwt: Amount = 0
    """Deadweight, held against each port's max_dwt. Default: 0."""
    draft: Amount = 0
    """Draft, held against each port's max_draft. Default: 0."""
    max_cargo: Positive | None = None
    """Most cargo aboard at once. Default: no limit."""
    empty_draft: Amount | None = None
    """Draft with no cargo. Give it with immersion, in place of draft."""
    immersion: Positive | None = None
    """The cargo that adds one unit to the draft: per metre if drafts are in metres, so 100 times the TPC."""
    barred_ports: tuple[Name, ...] = ()
    """Ports at which it may not call."""
    outages: Spans = ()
    """Spans off hire, such as a dry dock with the trip to the yard."""
    end_time: Amount | None = None
    """Every call ends by this time. Default: no limit."""
    committed: CommittedCalls = ()
    """The calls with which its route must begin."""

    @property
    def capacity(self) -> float:
        return sum(compartment.capacity for compartment in self.compartments)

    @property
    def starts_laden(self) -> bool:
        return any(compartment.aboard > 0 for compartment in self.compartments)

    def wash_cost_of(self, compartment: Compartment) -> float:
        return self.wash_cost if compartment.wash_cost is None else compartment.wash_cost

    def wash_time_of(self, compartment: Compartment) -> float:
        return self.wash_time if compartment.wash_time is None else compartment.wash_time


class SeaLeg(Model):
    origin: Name
    """A port or a waypoint."""
    destination: Name
    """A port or a waypoint."""
    distance: Amount
    """Its length."""
    one_way: Flag = False
    """It cannot be sailed back. Default: false."""


class InstanceFields(Model):
    """An instance as stated, before its parts are checked against each other."""

    format: Literal["mirp-instance/1"] = "mirp-instance/1"
    """The version of the format."""
    name: Name = "instance"
    """A label. Default: the file's name."""
    source: Annotated[str, Field(strict=True)] | None = None
    """Where the data come from."""
    units: Units = Field(default_factory=Units)
    horizon: Amount | None = None
    """Length of the plan. Leave it out for a delivery problem."""
    calendar_start: NaiveDatetime | None = None
    """The date and time of time 0. With it, times can be typed as dates, and schedules show dates."""
    products: Annotated[tuple[Name, ...], Field(min_length=1, max_length=limits.PRODUCTS)]
    """The names of the products."""
    incompatible: tuple[tuple[Name, Name], ...] = ()
    """Pairs of products never aboard one ship together."""
    densities: RateMap | None = None
    """For each product, the quantity that one unit of a compartment's capacity holds. Default: 1."""
    fuel_price: Amount = 0
    """Cost per unit of fuel. Default: 0."""
    co2_per_fuel: Amount = 0
    """CO2 emitted per unit of fuel, about 3.2 for gas oil. Default: 0."""
    carbon_price: Amount = 0
    """Cost per unit of CO2. Default: 0."""
    rules: Rules = Field(default_factory=Rules)
    ports: Annotated[tuple[Port, ...], Field(min_length=1, max_length=limits.PORTS)]
    ships: Annotated[tuple[Ship, ...], Field(max_length=limits.SHIPS)]
    distances: tuple[tuple[Amount | None, ...], ...] | None = Field(default=None, repr=False)
    """Square matrix in the order of the ports; null is no leg. Default: straight lines between x, y."""

    legs: tuple[SeaLeg, ...] | None = Field(default=None, repr=False)
    """The legs that exist, in place of the matrix."""
    waypoints: Annotated[tuple[Name, ...], Field(max_length=limits.WAYPOINTS)] = ()
    """Places that legs may join, but at which no ship calls."""
    fill_legs: Flag = False
    """Join all other ports by the shortest paths along the legs. Default: false."""
    closed_passages: tuple[Passage, ...] | None = None
    """What distances by sea avoid, such as suez, panama or northwest (the Arctic). Default: none."""
    arctic_open: Flag = False
    """Any ship may cross the Arctic. Default: false, so only those to or from a port inside the Arctic Circle do."""

    @property
    def is_delivery(self) -> bool:
        return self.horizon is None

    def density(self, product: str | None) -> float:
        return self.densities.get(product, 1.0) if self.densities and product else 1.0
