"""How kernels are compiled.

`entry` marks a kernel that Python calls; `kernel`, `inlined` and `vectorised` mark those that only kernels call.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from .cache import cache_folder, forget_if_damaged, subfolder_for
from .shortcuts import chosen_shortcuts

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

_SHORTCUTS = chosen_shortcuts()
# Left unset, forceinline is inherited from the caller, and all the code below an inlined kernel is copied into it.
_INNER: dict[str, Any] = {"no_cpython_wrapper": True, "forceinline": False}
if "uncounted" in _SHORTCUTS:
    _INNER["_nrt"] = False
_COMPILERS: list[type] = []
if "linking" in _SHORTCUTS:
    from .linking import LinkingCompiler

    _COMPILERS.append(LinkingCompiler)
if "lean" in _SHORTCUTS:
    from .lean import LeanCompiler

    _COMPILERS.append(LeanCompiler)
_LINKED: dict[str, Any] = {"pipeline_class": type("KernelCompiler", tuple(_COMPILERS), {})} if _COMPILERS else {}
INLINED_OPTIONS = _INNER | _LINKED | {"forceinline": True}


def kernel_cache() -> Path | None:
    """The folder for compiled kernels; None if none is writable."""
    return cache_folder(" ".join(sorted(_SHORTCUTS)))


def entry(function: F) -> F:
    folder, usual = kernel_cache(), numba.config.CACHE_DIR
    package = ".".join(function.__module__.split(".")[:2])
    # numba reads this setting as it decorates, so the change touches our kernels only.
    numba.config.CACHE_DIR = str(folder / subfolder_for(package)) if folder else ""
    try:
        compiled = _compiled(function, cache=bool(folder), nogil=True, **_LINKED)
    finally:
        numba.config.CACHE_DIR = usual
    forget_if_damaged(compiled)
    return compiled


def kernel(function: F) -> F:
    return _compiled(function, **_INNER, **_LINKED)


def inlined(function: F) -> F:
    return _compiled(function, **INLINED_OPTIONS)


def vectorised(function: F) -> F:
    """For a long loop, which numba's own pipeline optimises further than ours."""
    return _compiled(function, **_INNER)


def _compiled(function: F, **options: Any) -> F:
    dispatcher = numba.njit(no_cfunc_wrapper=True, error_model="numpy", **options)(function)
    if "unliteral" in _SHORTCUTS:
        type_call = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: type_call(tuple(map(numba.types.unliteral, args)), kws)
    return cast(F, dispatcher)


def _by_value(fields: T) -> T:
    return fields


if "references" in _SHORTCUTS:
    from .reference import address_of as by_reference
else:
    # Not one of our kernels: the entry releases the arrays that this returns, so they must be counted.
    by_reference = numba.njit(_by_value)
