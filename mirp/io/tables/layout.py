"""The tables of an instance and of a plan. Column descriptions come from the schema."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

from ...problem import (
    Cargo,
    CommittedCall,
    Compartment,
    FuelUse,
    Instance,
    Order,
    Port,
    Rules,
    SeaLeg,
    Ship,
    Silo,
    Units,
)
from ...problem.fields import COSTS_BY_SHIP
from ...problem.operations import TransferFields
from ...problem.schema import Model

TEXT, NUMBER, FLAG, RATE = "text", "number", "yes or no", "number or forecast"
DURATION, LATITUDE, LONGITUDE = "number, or hours and minutes", "lat", "lon"
TIMES = TIME, ANY_TIME, WINDOW = "time", "time, perhaps before the plan begins", "time, or time of day"
# A name that another table defines.
PORT, SHIP, PRODUCT, PLACE, PRODUCTS = "port", "ship", "product", "port or waypoint", "products"
WORDS = "words, with commas between them"
FORECAST, PAUSE, FLOWS = "forecast", "paused_until", ("consumption", "production")
BY_PRODUCT = ("handling_rate", "loading_cost")
_KINDS = {
    **dict.fromkeys(("name", "source"), TEXT),
    **dict.fromkeys(("horizon", "calendar_start", "start_time", "end_time"), TIME),
    **dict.fromkeys(("earliest", "latest", "start", "end"), TIME),
    **dict.fromkeys(("concurrent", "full_loads", "return_to_load", "split_deliveries", "fill_legs", "one_way"), FLAG),
    **dict.fromkeys(("product", "last_product"), PRODUCT),
    **dict.fromkeys(("origin", "destination"), PLACE),
    **dict.fromkeys(("port", "start_port"), PORT),
    **dict.fromkeys(("setup_time", "wash_time", "window_period"), DURATION),
    "lat": LATITUDE,
    "lon": LONGITUDE,
    **dict.fromkeys(("arctic_open", "leave_in_window"), FLAG),
    "products": PRODUCTS,
    "closed_passages": WORDS,
}


@dataclass(frozen=True)
class Column:
    kind: str
    note: str
    required: bool = False


@dataclass(frozen=True)
class Table:
    purpose: str
    columns: dict[str, Column]
    ignored: tuple[str, ...] = field(default=())
    """Columns that are written for the reader's eye, and not read back."""
    dates_across: bool = False
    """Further columns may have dates for headings."""

    @cached_property
    def exact_columns(self) -> dict[str, Column]:
        note = "The {0} as a number, which is finer than a date. It counts only until you change the {0}."
        times = (name for name, column in self.columns.items() if column.kind in TIMES)
        return {exact_column(name): Column(NUMBER, note.format(f"column {name}")) for name in times}

    @cached_property
    def readable(self) -> dict[str, Column]:
        return self.columns | self.exact_columns


def exact_column(name: str) -> str:
    return f"exact_{name}"


def _of(model: type[Model], *, but: tuple[str, ...] = (), only: tuple[str, ...] = ()) -> dict[str, Column]:
    fields = {name: about for name, about in model.model_fields.items() if name in only or not (only or name in but)}
    return {name: Column(_KINDS.get(name, NUMBER), f.description or "", f.is_required()) for name, f in fields.items()}


def _key(kind: str) -> dict[str, Column]:
    return {kind: Column(kind, f"As named on the {kind}s sheet.", required=True)}


def _span(what: str) -> dict[str, Column]:
    return {
        "from": Column(TIME, f"When the {what} begins.", True),
        "to": Column(TIME, "When it ends. A date alone means 00:00, so add 24:00 to include that day.", True),
    }


SETTINGS = {
    "format": Column(TEXT, "The version of the format. Leave it as it is."),
    **_of(
        Instance, only=("name", "source", "horizon", "calendar_start", "fill_legs", "closed_passages", "arctic_open")
    ),
    **_of(Instance, only=("fuel_price", "co2_per_fuel", "carbon_price")),
    **{f"{name}_unit": Column(TEXT, column.note) for name, column in _of(Units).items()},
    **_of(Rules),
    "decimal_mark": Column(
        TEXT, "point or comma. Needed only if numbers are stored as text and could be read both ways."
    ),
    "date_order": Column(
        TEXT, "day first or month first. Needed only if dates are stored as text and could be read both ways."
    ),
}
_WINDOW = "A time, a date, or a time of day such as 06:00, which repeats daily."
_FLOW = "Quantity {} per time, or the word forecast to take it from that sheet. Give this or {}."
_DENSITY = "Quantity per unit of volume, such as t/m3. With densities, give the compartments' capacities as volumes."
_FOR_THE_EYE = ("voyage", "work", "speed", "arrival", "draft", "remarks")

TABLES = {
    "settings": Table(
        "The horizon, units and rules.",
        {"setting": Column(TEXT, "Which setting.", True), "value": Column(TEXT, "Empty for the default.")},
    ),
    "products": Table(
        "The products.", {"name": Column(TEXT, "The product's name.", True), "density": Column(NUMBER, _DENSITY)}
    ),
    "ports": Table(
        "Every port. A port either loads or discharges.",
        _of(Port, but=("supplies", "silos", "demand", "orders", "windows", "closures")),
    ),
    "supplies": Table("Products that a loading port has without limit.", _key(PORT) | _key(PRODUCT)),
    "silos": Table(
        "Stock that is consumed or produced.",
        _key(PORT)
        | _of(Silo)
        | {"consumption": Column(RATE, _FLOW.format("drawn", "production"))}
        | {"production": Column(RATE, _FLOW.format("made", "consumption"))}
        | {PAUSE: Column(ANY_TIME, "Nothing flows before this. `advance` sets it while a ship is still pumping.")},
    ),
    FORECAST: Table(
        "Consumption or production that changes, for silos with the word forecast in place of a rate. Give a row for "
        "each silo and date, in order of date. Or give a row for each silo, and put the dates across the top.",
        _key(PORT)
        | _key(PRODUCT)
        | {
            "date": Column(ANY_TIME, "From when the figure holds. A silo's first is not after the plan begins."),
            "rate": Column(NUMBER, "A rate, which holds until the silo's next date. Give this or quantity."),
            "quantity": Column(NUMBER, "The total for one period from the date. The next date is where that ends."),
            "per": Column(TEXT, "The rate's unit of time, or the quantity's period: h, day, week, month, 10 days."),
            "figures": Column(TEXT, "Only with dates across the top: rate or quantity, for what the row holds."),
        },
        dates_across=True,
    ),
    "orders": Table(
        "Quantities due within a laycan, of products that have no silo at the port. "
        "A date alone means 00:00, so add 24:00 to include the latest day.",
        _key(PORT) | _of(Order),
    ),
    "ships": Table("The fleet.", _of(Ship, but=("compartments", "fuel", "barred_ports", "outages", "committed"))),
    "fuel": Table(
        "A row for each speed at which a ship can sail, in place of its speed on the ships sheet. "
        "Headings such as speed (knots) and laden (t/day) are converted.",
        _key(SHIP) | _of(FuelUse),
    ),
    "compartments": Table(
        "A row for each compartment, in order.",
        _key(SHIP)
        | _of(Compartment, but=("cargo",))
        | {f"cargo_{name}": Column(column.kind, column.note) for name, column in _of(Cargo).items()},
    ),
    "outages": Table(
        "When a ship is off hire, such as a dry dock with the trip to the yard.", _key(SHIP) | _span("outage")
    ),
    "committed": Table(
        "Calls that are already fixed, with which a ship's route begins. A row for each transfer, or one for a call "
        "whose cargo is free to plan. Rows may be copied from a schedule.",
        _key(SHIP)
        | {"call": Column(NUMBER, "Its place among the ship's calls, from 1. Default: the order of the rows.")}
        | _of(CommittedCall, but=("transfers",))
        | {
            name: replace(
                column, note=f"{column.note} Leave all three empty for cargo that is free to plan.", required=False
            )
            for name, column in _of(TransferFields).items()
        }
        | {"moves_nothing": Column(FLAG, "yes if the call is fixed to have no transfers. Default: no.")},
        ignored=_FOR_THE_EYE,
    ),
    "distances": Table(
        "A matrix with port names along the top and down the side, from row to column. "
        "Half is enough if it is symmetric. Type - for no leg. Leave it empty to use legs or positions.",
        {},
    ),
    "legs": Table("Distances as a list, in place of the matrix.", _of(SeaLeg)),
    "waypoints": Table(
        "Places that legs may join, with fill_legs.", {"name": Column(TEXT, "The waypoint's name.", True)}
    ),
    "windows": Table(
        "When a call may start. A port with no row is always open.",
        _key(PORT) | dict.fromkeys(("open", "close"), Column(WINDOW, _WINDOW, True)),
    ),
    "closures": Table("When a port gives no service. No call may overlap one.", _key(PORT) | _span("closure")),
    "demand": Table(
        "Delivery problem only: what each port is due.",
        _key(PORT) | {"product": Column(PRODUCT, "The product due."), "quantity": Column(NUMBER, "The quantity due.")},
    ),
    "port_rates": Table(
        "Handling rates and loading costs that differ by product.",
        _key(PORT) | _key(PRODUCT) | _of(Port, only=BY_PRODUCT),
    ),
    "port_costs": Table("Port costs that differ by ship.", _key(PORT) | _key(SHIP) | _of(Port, only=COSTS_BY_SHIP)),
    "barred": Table("Ports at which a ship may not call.", _key(SHIP) | _key(PORT)),
    "incompatible": Table(
        "Products never aboard one ship together.", _key(PRODUCT) | {"other_product": _key(PRODUCT)[PRODUCT]}
    ),
}

SCHEDULE = Table(
    "A row for each transfer. A ship's rows in a run at one port are one call.",
    {
        "ship": Column(SHIP, "The ship.", True),
        "port": Column(PORT, "The port.", True),
        "start": Column(ANY_TIME, "When the call starts."),
        "end": Column(ANY_TIME, "When the ship leaves."),
        "compartment": Column(NUMBER, "Counted from 1. Empty if the call moves nothing."),
        "product": Column(PRODUCT, "The product moved."),
        "quantity": Column(NUMBER, "Loaded at a loading port, and discharged at any other."),
        "locked": Column(FLAG, "A mark, such as x, makes retime and solve --initial keep the call as it is stated."),
    },
    ignored=_FOR_THE_EYE,
)
