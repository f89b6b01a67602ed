"""What all commands share: their messages, and where they may write."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..jobs import JobSpec
from ..progress import Progress

if TYPE_CHECKING:
    from ..results import Result

PROGRESS = Progress(
    note=lambda text: print(text, file=sys.stderr), warn=lambda text: print(f"Warning: {text}", file=sys.stderr)
)


def check_output(out: Path, inputs: Iterable[str | Path | None]) -> None:
    """Refuse a bad output path before the work, not after it."""
    from ..storage.output_checks import check_file_output

    _check_not_an_input(out, inputs)
    check_file_output(out)


def check_geopackage(out: Path, inputs: Iterable[str | Path | None], job: JobSpec) -> None:
    from ..storage.output_checks import check_table_outputs

    if out.suffix.lower() != ".gpkg":
        raise InputError(f"The result is written as a GeoPackage. Name it {out.stem}.gpkg.")
    _check_not_an_input(out, inputs)
    check_table_outputs(out, [output.name for output in job.outputs], job.name)


def _check_not_an_input(out: Path, inputs: Iterable[str | Path | None]) -> None:
    from ..storage.output_checks import overlaps

    if any(overlaps(out, Path(str(source).partition("|")[0])) for source in inputs if source):
        raise InputError(f"{out} is an input or another output. Choose another path to write to.")


def finish(result: Result, out: Path) -> None:
    from ..standalone.geopackage import write_geopackage

    write_geopackage(result, out)
    print(*result.summary, f"Wrote {out}.", sep="\n")
