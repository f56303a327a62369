"""What instances, plans and method parameters are made of: frozen models with readable errors."""

from __future__ import annotations

import typing
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, NoReturn, Self, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from .errors import InputError, Location, Problem, unknown

K = TypeVar("K")
V = TypeVar("V")

# Beyond this, sums of products overflow or swamp the rules' tolerances.
LARGEST = 1e15
# Dividing by less than this would overflow.
SMALLEST = 1e-100
UNION_TAGS = ("<number>", "<map>", "<list>")


class FrozenMap(dict[K, V]):
    """A dict that cannot change, and so can be part of a validated model."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("this map is immutable; make a changed copy of its owner with replace()")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenMap, (dict(self),)


def _printable(name: str) -> str:
    if not name.strip():
        raise ValueError("a name cannot be blank")
    if any(ord(c) < 32 or 127 <= ord(c) < 160 or 0xD800 <= ord(c) < 0xE000 for c in name):
        raise ValueError(f"{name!r} holds a line break or control character; remove it")
    return name


def _fit_to_divide_by(value: float) -> float:
    if value < SMALLEST:
        raise ValueError(f"must be at least {SMALLEST:g}, not {value:g}; check the unit")
    return value


def whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Count = Annotated[int, Field(strict=True, ge=1, le=10**9), BeforeValidator(whole)]
Name = Annotated[str, Field(strict=True, max_length=200), AfterValidator(_printable)]
Signed = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-LARGEST, le=LARGEST)]
Amount = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=LARGEST)]
Positive = Annotated[
    float, Field(strict=True, allow_inf_nan=False, gt=0, le=LARGEST), AfterValidator(_fit_to_divide_by)
]
Flag = Annotated[bool, Field(strict=True)]


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _Checked(ModelMetaclass):
    """Makes `Port(...)` in Python fail with the same messages as a port in a file."""

    def __call__(cls: Any, *args: Any, **fields: Any) -> Any:
        if args:
            raise TypeError(f"{cls.__name__} takes its fields by name")
        return cls.from_dict(fields)


class Model(BaseModel, metaclass=_Checked):
    """Immutable once validated. `null` means the default, and an unknown field is an error."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _plain_values(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        known = cls.model_fields
        return {key: _plain(value) for key, value in data.items() if value is not None or key not in known}

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        """Validate `data`, as it would stand in a JSON file."""
        try:
            model = cls.model_validate(data)
        except ValidationError as error:
            problems = [_explain(cls, detail) for detail in _worth_telling(error.errors()[:500])]
        else:
            problems = model._problems()
            if not problems:
                return model
        raise InputError([Problem(p.message, p.location, describe(p.location, data)) for p in problems])

    def _problems(self) -> list[Problem]:
        """What is wrong between fields that are each sound."""
        return []

    def to_dict(self) -> dict[str, Any]:
        """The fields that differ from their defaults, ready for `json.dump`."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return self.from_dict({name: getattr(self, name) for name in self.model_fields_set} | changes)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        # Pydantic's own copy would skip validation and keep stale look-up tables.
        return self.replace(**(update or {}))


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: item for key, item in value.items() if item is not None}
    return value.tolist() if hasattr(value, "tolist") else value


def describe(location: Location, data: Any) -> str:
    """`ports[2] (D1).silos[0] (A).capacity`: a location with the names found along it."""
    text = ""
    for step in location:
        data = _child(data, step)
        if isinstance(step, int):
            labels = (_child(data, key) for key in ("name", "ship", "port", "product"))
            label = next((x for x in labels if isinstance(x, str) and x.isprintable()), None)
            text += f"[{step}] ({label[:40]})" if label else f"[{step}]"
        else:
            text += ("." if text else "") + (step[:60] if step.isprintable() else repr(step[:60]))
    return text


def _child(data: Any, step: str | int) -> Any:
    if isinstance(data, Mapping):
        return data.get(step)
    if isinstance(step, int):
        return data[step] if isinstance(data, list | tuple) and step < len(data) else None
    return getattr(data, step, None) if isinstance(data, BaseModel) else None


def _worth_telling(details: list[ErrorDetails]) -> list[ErrorDetails]:
    """Drop pydantic's "too short" for a list that is short only because its items failed."""
    parents = {detail["loc"][:depth] for detail in details for depth in range(len(detail["loc"]))}
    return [d for d in details if d["type"] != "too_short" or d["loc"] not in parents]


def _explain(root: type[BaseModel], detail: ErrorDetails) -> Problem:
    location = tuple(step for step in detail["loc"] if step not in (*UNION_TAGS, "[key]"))
    kind, context, given = detail["type"], detail.get("ctx", {}), _brief(detail["input"])
    if kind == "extra_forbidden":
        return Problem(unknown("field", location[-1], _fields_at(root, location[:-1])), location)
    if kind == "value_error":
        return Problem(str(context["error"]), location)
    if kind == "missing":
        return Problem("is required; add it", location)
    if kind in ("too_short", "too_long"):
        limit = context.get("min_length", context.get("max_length"))
        side = "least" if kind == "too_short" else "most"
        return Problem(f"must have at {side} {limit} {'entry' if limit == 1 else 'entries'}", location)
    limits = {key: f"{value:g}" if isinstance(value, float) else value for key, value in context.items()}
    wanted = _WANTED[kind].format(**limits) if kind in _WANTED else None
    return Problem(f"must be {wanted}, not {given}" if wanted else f"{detail['msg']}: {given}", location)


_WANTED = {
    "greater_than": "above {gt}",
    "greater_than_equal": "at least {ge}",
    "less_than": "below {lt}",
    "less_than_equal": "at most {le}",
    "finite_number": "a finite number",
    "float_type": "a number",
    "float_parsing": "a number",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "string_type": "text in quotes",
    "string_too_long": "at most {max_length} characters long",
    "tuple_type": "a list",
    "dict_type": "an object",
    "model_type": "an object",
    "datetime_from_date_parsing": "a date such as 2027-03-01 06:00",
    "datetime_type": "a date such as 2027-03-01 06:00",
    "timezone_naive": "a date and time without a time zone",
    "literal_error": "{expected}",
}


def _brief(value: Any) -> str:
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else "a list"
    return "null" if value is None else repr(value)[:40]


def _fields_at(model: type[BaseModel], location: Location) -> list[str]:
    for step in location:
        if isinstance(step, str) and step in model.model_fields:
            model = model_within(model.model_fields[step].annotation) or model
    return list(model.model_fields)


def model_within(annotation: Any) -> type[BaseModel] | None:
    """The model that an annotation such as `tuple[Port, ...] | None` holds."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(model_within, typing.get_args(annotation))), None)
