"""The parts of a planner's real week, each checked alone: spans of time, steps, orders and committed calls."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from . import limits
from .schema import Amount, Count, Model, Name, Positive


def _forwards(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] > span[1]:
        raise ValueError("ends before it begins; swap the two times")
    return span


def _number_or_list(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple | Mapping) else "<number>"


def _as_stated(value: Any) -> Any:
    """A plan's call or transfer may stand for a committed one."""
    return value.model_dump(exclude={"locked"}) if isinstance(value, Model) else value


Span = Annotated[tuple[Amount, Amount], AfterValidator(_forwards)]
Spans = Annotated[tuple[Span, ...], Field(max_length=limits.SPANS)]
Steps = Annotated[tuple[tuple[Amount, Amount], ...], Field(min_length=1, max_length=limits.STEPS)]
RateOrSteps = Annotated[
    Annotated[Positive, Tag("<number>")] | Annotated[Steps, Tag("<list>")], Discriminator(_number_or_list)
]


class Order(Model):
    product: Name
    """The product ordered."""
    quantity: Amount
    """The quantity ordered. Several calls may share it."""
    earliest: Amount
    """The first moment at which a call for it may start."""
    latest: Amount
    """The last moment at which a call for it may start."""
    loss_cost: Amount | None = None
    """Cost per quantity missing. Without it, the order must be met in full."""

    @model_validator(mode="after")
    def _laycan_runs_forwards(self) -> Self:
        if self.earliest > self.latest:
            raise ValueError("latest is before earliest; swap the two times")
        return self


class TransferFields(Model):
    compartment: Count
    """The compartment, counted from 1."""
    product: Name
    """The product moved."""
    quantity: Amount
    """The quantity loaded or discharged."""


class CommittedCall(Model):
    port: Name
    """The port of the call."""
    start: Amount | None = None
    """When it starts. Default: free to plan."""
    end: Amount | None = None
    """When it ends. Default: free to plan."""
    transfers: tuple[Annotated[TransferFields, BeforeValidator(_as_stated)], ...] | None = None
    """All that it moves; an empty list means nothing. Default: free to plan."""


CommittedCalls = Annotated[
    tuple[Annotated[CommittedCall, BeforeValidator(_as_stated)], ...], Field(max_length=limits.COMMITTED_CALLS)
]
