"""Methods by name. Each is imported only when it is chosen."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import EntryPoint, entry_points

from ..problem import Instance, Plan
from ..problem.errors import InputError, UnsupportedError, unknown
from .contract import Method, Outcome

PlainMethod = Callable[[Instance], Plan | None]


@cache
def _entries() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group="mirp.methods")}


def method_names() -> list[str]:
    """The installed methods: ours and any plug-ins."""
    return sorted(_entries())


def load_method(method: str | Method | PlainMethod) -> tuple[str, Method]:
    """The name and the method for a registered name, a Method, or a function from instance to plan."""
    if not isinstance(method, str):
        function = method.solve if isinstance(method, Method) else method
        return getattr(function, "__name__", "custom"), _as_method(method)
    if method not in _entries():
        raise InputError(unknown("method", method, method_names()))
    try:
        return method, _as_method(_entries()[method].load())
    except Exception as error:
        raise InputError(f"the method {method!r} does not load ({error!r}); reinstall its package") from error


def require_mirplib(name: str, method: Method) -> None:
    if method.takes_mirplib:
        return
    able = []
    for other in method_names():
        with suppress(InputError):  # A broken plug-in is not this user's concern.
            if load_method(other)[1].takes_mirplib:
                able.append(other)
    advice = f"; use {' or '.join(able)}" if able else ""
    if name not in _entries():
        advice += ", or wrap it in a Method with takes_mirplib=True"
    raise UnsupportedError(f"{name} does not apply to MIRPLib instances{advice}")


def _as_method(method: Method | PlainMethod) -> Method:
    if isinstance(method, Method):
        return method
    if not callable(method):
        raise TypeError(f"a method is a name, a Method or a function, not {type(method).__name__}")
    summary = (method.__doc__ or "").strip().partition("\n")[0]
    return Method(summary, lambda instance, run: Outcome(method(instance)))
