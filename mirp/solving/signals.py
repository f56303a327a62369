"""Ctrl-C, and a request to terminate, end a search with its best plan."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from ..methods import Run

# SIGHUP is sent when the terminal closes. Windows has none.
_TERMINATIONS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def _handling(handlers: Mapping[int, Callable[..., None]]) -> Iterator[None]:
    on_main_thread = threading.current_thread() is threading.main_thread()
    previous = {number: signal.signal(number, handler) for number, handler in handlers.items() if on_main_thread}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _interrupt_once(*_: object) -> None:
    # `timeout` signals both the process and its group, and the second must not break into the tidying up.
    for number in _TERMINATIONS:
        signal.signal(number, lambda *_: None)
    raise KeyboardInterrupt


@contextmanager
def termination_as_ctrl_c() -> Iterator[None]:
    """For our own commands. A program that calls `solve` keeps its own way of being terminated."""
    with _handling({n: _interrupt_once for n in _TERMINATIONS if signal.getsignal(n) == signal.SIG_DFL}):
        yield


@contextmanager
def signals_stop(run: Run) -> Iterator[None]:
    """The first Ctrl-C asks the method to stop. The second is an ordinary KeyboardInterrupt."""
    usual = signal.getsignal(signal.SIGINT)

    def ask_to_stop(number: int, _: object) -> None:
        if not run.interrupt.is_set():
            run.interrupt.set()
            # Not from the handler itself, which may have broken into a write to the terminal.
            threading.Thread(target=run.report, args=("stopping",)).start()
        if number == signal.SIGINT:
            signal.signal(signal.SIGINT, usual)

    numbers = [number for number in _TERMINATIONS if signal.getsignal(number) is _interrupt_once]
    with _handling(dict.fromkeys([*numbers, signal.SIGINT] if callable(usual) else numbers, ask_to_stop)):
        yield
