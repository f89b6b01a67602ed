"""The children of this process. Each does one thing at a time, and stays warm for a while afterwards."""

from __future__ import annotations

import atexit
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock, Timer

from .launch import Launch
from .process import Child

IDLE_S = 600.0
"""After so long without work a child ends, and gives its memory back."""

_lock = Lock()
_idle: dict[Child, Timer] = {}
_busy: set[Child] = set()


@contextmanager
def turn_with_child(launch: Launch, holding: str = "") -> Iterator[Child]:
    """Lend an idle child, if possible the one that holds some plan, or else a new one."""
    child = _take(launch, holding)
    try:
        yield child
    finally:
        child.end_turn()
        with _lock:
            _busy.discard(child)
            if child.is_alive:
                timer = _idle[child] = Timer(IDLE_S, _retire, [child])
                timer.daemon = True
                timer.start()


def children() -> list[Child]:
    with _lock:
        return [*_busy, *_idle]


@atexit.register
def end_children() -> None:
    """End them all. A run that is under way fails."""
    with _lock:
        for child in (*_busy, *_idle):
            _end(child)


def _take(launch: Launch, holding: str) -> Child:
    with _lock:
        for unfit in [child for child in _idle if child.launch != launch or not child.is_alive]:
            _end(unfit)
        # The one that worked last is the warmest, and lets the others reach their time.
        if (child := max(reversed(_idle), key=lambda child: child.held == holding != "", default=None)) is None:
            child = Child(launch)
        else:
            _idle.pop(child).cancel()
        _busy.add(child)
    return child


def _retire(child: Child) -> None:
    with _lock:
        if child in _idle:
            _end(child)


def _end(child: Child) -> None:
    if (timer := _idle.pop(child, None)) is not None:
        timer.cancel()
    child.close()
