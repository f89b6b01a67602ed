"""What the parts share: the data folder, running side by side, and tables."""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TypeVar
from unittest.mock import patch

from waste_router.engine.base.jit.threads import core_count

Case = TypeVar("Case")
Outcome = TypeVar("Outcome")
Row = dict[str, object]

ROOT = Path(__file__).parents[1]
LAST_RELEASE = "e761728"


def data(name: str) -> Path:
    if not os.environ.get("WASTE_ROUTER_DATA"):
        raise SystemExit("Set WASTE_ROUTER_DATA to the data folder that docs/benchmarks.md describes.")
    return Path(os.environ["WASTE_ROUTER_DATA"]).resolve() / name


@contextmanager
def release_in_a_folder() -> Iterator[tuple[str, Path]]:
    """Give the commit that RELEASE names, or else the last release, and a folder `waste_router` with its files."""
    release = os.environ.get("RELEASE", LAST_RELEASE)
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", "--prefix", "waste_router/", release], cwd=ROOT)
        subprocess.run(["tar", "--extract", "--directory", folder], input=archive, check=True)
        yield release, Path(folder, "waste_router")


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
