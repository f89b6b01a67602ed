"""What all commands share: their messages, and where they may write."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ...base.declarations.outputs import FileOutput
from ...base.errors import InputError
from ...base.progress import Progress
from ...jobs.spec import JobSpec
from ...tables.storage.guard import Place, check_not_taken
from ...tables.storage.output_checks import check_file_output, check_table_outputs
from ...tables.storage.own_files import is_own_file

if TYPE_CHECKING:
    from ...jobs.results import Result

PROGRESS = Progress(
    note=lambda text: print(text, file=sys.stderr), warn=lambda text: print(f"Warning: {text}", file=sys.stderr)
)


def inputs_at(sources: Iterable[str | Path | None]) -> list[Place]:
    """The command keeps away from the whole file of an input, also if that is a GeoPackage."""
    return [
        Place.of_source(str(source), "an input or another output")._replace(table="") for source in sources if source
    ]


def check_output(output: FileOutput, out: Path, inputs: list[Place]) -> None:
    """Refuse a bad output path before the work, not after it."""
    check_not_taken(Place(out, "", "The result"), inputs)
    check_file_output(out, partial(is_own_file, output))


def check_geopackage(out: Path, inputs: list[Place], job: JobSpec) -> None:
    if out.suffix.lower() != ".gpkg":
        raise InputError(f"The result is written as a GeoPackage. Name it {out.stem}.gpkg.")
    check_not_taken(Place(out, "", "The result"), inputs)
    check_table_outputs(out, [output.name for output in job.outputs], job.name)


def finish(result: Result, out: Path) -> None:
    from ..api.geopackage import write_geopackage

    write_geopackage(result, out)
    print(*result.summary, f"Wrote {out}.", sep="\n")
