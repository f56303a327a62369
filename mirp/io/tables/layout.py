"""The tables of an instance and of a plan. Column descriptions come from the schema."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...problem import Cargo, Compartment, Instance, Port, Rules, SeaLeg, Ship, Silo, Units
from ...problem.schema import Model

TEXT, NUMBER, TIME, FLAG = "text", "number", "time", "yes or no"
# A name that another table defines.
PORT, SHIP, PRODUCT, PLACE, PRODUCTS = "port", "ship", "product", "port or waypoint", "products"
_KINDS = {
    **dict.fromkeys(("name", "source"), TEXT),
    **dict.fromkeys(("horizon", "calendar_start", "start_time"), TIME),
    **dict.fromkeys(("concurrent", "full_loads", "return_to_load", "split_deliveries", "fill_legs", "one_way"), FLAG),
    **dict.fromkeys(("product", "last_product"), PRODUCT),
    **dict.fromkeys(("origin", "destination"), PLACE),
    "start_port": PORT,
    "products": PRODUCTS,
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


def _of(model: type[Model], *, but: tuple[str, ...] = (), only: tuple[str, ...] = ()) -> dict[str, Column]:
    fields = {name: about for name, about in model.model_fields.items() if name in only or not (only or name in but)}
    return {name: Column(_KINDS.get(name, NUMBER), f.description or "", f.is_required()) for name, f in fields.items()}


def _key(kind: str) -> dict[str, Column]:
    return {kind: Column(kind, f"As named on the {kind}s sheet.", required=True)}


SETTINGS = {
    "format": Column(TEXT, "The version of the format. Leave it as it is."),
    **_of(Instance, only=("name", "source", "horizon", "calendar_start", "fill_legs")),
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

TABLES = {
    "settings": Table(
        "The horizon, units and rules.",
        {"setting": Column(TEXT, "Which setting.", True), "value": Column(TEXT, "Empty for the default.")},
    ),
    "products": Table("The products.", {"name": Column(TEXT, "The product's name.", True)}),
    "ports": Table(
        "Every port. A port either loads or discharges.", _of(Port, but=("supplies", "silos", "demand", "windows"))
    ),
    "supplies": Table("Products that a loading port has without limit.", _key(PORT) | _key(PRODUCT)),
    "silos": Table("Stock that is consumed or produced.", _key(PORT) | _of(Silo)),
    "ships": Table("The fleet.", _of(Ship, but=("compartments", "barred_ports"))),
    "compartments": Table(
        "A row for each compartment, in order.",
        _key(SHIP)
        | _of(Compartment, but=("cargo",))
        | {f"cargo_{name}": Column(column.kind, column.note) for name, column in _of(Cargo).items()},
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
        _key(PORT) | dict.fromkeys(("open", "close"), Column(TIME, _WINDOW, True)),
    ),
    "demand": Table(
        "Delivery problem only: what each port is due.",
        _key(PORT) | {"product": Column(PRODUCT, "The product due."), "quantity": Column(NUMBER, "The quantity due.")},
    ),
    "port_rates": Table(
        "Handling rates that differ by product.", _key(PORT) | _key(PRODUCT) | _of(Port, only=("handling_rate",))
    ),
    "port_costs": Table(
        "Port costs that differ by ship.", _key(PORT) | _key(SHIP) | _of(Port, only=("call_cost", "freight_cost"))
    ),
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
        "start": Column(TIME, "When the call starts."),
        "end": Column(TIME, "When the ship leaves."),
        "compartment": Column(NUMBER, "Counted from 1. Empty if the call moves nothing."),
        "product": Column(PRODUCT, "The product moved."),
        "quantity": Column(NUMBER, "Loaded at a loading port, and discharged at any other."),
    },
    ignored=("voyage", "work", "arrival"),
)
