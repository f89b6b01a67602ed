"""What all commands share: their messages, and where they may write."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..progress import Progress

if TYPE_CHECKING:
    from ..results import Result

PROGRESS = Progress(
    note=lambda text: print(text, file=sys.stderr), warn=lambda text: print(f"Warning: {text}", file=sys.stderr)
)


def check_output(out: Path, inputs: Iterable[str | Path | None]) -> None:
    """Refuse a bad output path before the work, not after it."""
    from ..safe_writing import check_not_open

    if not out.parent.is_dir():
        raise InputError(f"There is no folder {out.parent}. Create it, or choose another path to write to.")
    paths = [Path(str(source).partition("|")[0]) for source in inputs if source]
    if out.exists() and any(path.exists() and out.samefile(path) for path in paths):
        raise InputError(f"{out} is an input, and would be replaced. Choose another path to write to.")
    check_not_open(out)


def check_geopackage(out: Path, inputs: Iterable[str | Path | None]) -> None:
    if out.suffix.lower() != ".gpkg":
        raise InputError(f"The result is written as a GeoPackage. Name it {out.stem}.gpkg.")
    check_output(out, inputs)


def finish(result: Result, out: Path) -> None:
    from ..geopackage import write_geopackage

    write_geopackage(result, out)
    print(*result.summary, f"Wrote {out}.", sep="\n")
