"""What the parts share: the data folder, running side by side, and tables."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TypeVar
from unittest.mock import patch

from waste_router.engine.base.jit.threads import core_count

Case = TypeVar("Case")
Outcome = TypeVar("Outcome")
Row = dict[str, object]

ROOT = Path(__file__).parents[1]


def data(name: str) -> Path:
    if not os.environ.get("WASTE_ROUTER_DATA"):
        raise SystemExit("Set WASTE_ROUTER_DATA to the data folder that docs/benchmarks.md describes.")
    return Path(os.environ["WASTE_ROUTER_DATA"]).resolve() / name


def one_thread() -> AbstractContextManager[object]:
    """Keep the engine to one thread."""
    return patch.dict(os.environ, WASTE_ROUTER_THREADS="1")


def one_core_each(work: Callable[[Case], Outcome], cases: Iterable[Case]) -> Iterator[Outcome]:
    """Run as many cases at a time as there are cores."""
    with ThreadPoolExecutor(core_count()) as pool, one_thread():
        yield from pool.map(work, cases)


def gap_percent(value: float, reference: float) -> float:
    return 100 * (value / reference - 1)


def print_table(rows: Iterable[Row]) -> None:
    columns: list[str] = []
    for row in rows:
        if not columns:
            columns = list(row)
            print(f"| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
        cells = [row.get(column, "") for column in columns]
        print(
            f"| {' | '.join(f'{cell:,.2f}' if isinstance(cell, float) else str(cell) for cell in cells)} |", flush=True
        )
