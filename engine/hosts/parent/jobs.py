"""Have a child do a job."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Union

from ...base.declarations.options import Settings
from ...base.declarations.outputs import REPORT
from ...base.progress import Progress
from ...jobs.answers import Answer
from ...jobs.findings import Advice
from ...jobs.packed_tables import PackedTable, TableFile
from ...jobs.spec import JobSpec
from .process import Child, Services

Inputs = Mapping[str, Union[PackedTable, TableFile]]


@dataclass(frozen=True)
class RemoteEngine:
    """A child for one turn, with what answers its questions.

    `transform(source, target, xy)` takes and returns the bytes of an array of x and y, in hexadecimal.
    `post(address, form, path)` returns an `overpass.Reply`.
    """

    child: Child
    services: Services

    def ask(self, request: str, progress: Progress, **arguments: Any) -> Any:
        return self.child.ask(request, arguments, progress, self.services)

    def run(self, job: JobSpec, inputs: Inputs, settings: Settings, progress: Progress) -> Answer:
        content = self.ask("run", progress, job=job.name, inputs=inputs, settings=vars(settings))
        answer = Answer.of(content, settings)
        given = {role: table for role, table in inputs.items() if isinstance(table, PackedTable)}
        files = {name: partial(self._write, "write_file", progress, name=name) for name in content["files"]}
        return replace(answer, inputs=given | answer.inputs, files=dict(files))

    def look_over(
        self, job: JobSpec, inputs: Inputs, values: Mapping[str, Any], left_open: list[str], progress: Progress
    ) -> Advice:
        """Have a planning job taken through its first stages. Some of its layers may be missing."""
        return Advice.of_json(
            *self.ask("look_over", progress, job=job.name, inputs=inputs, settings=values, left_open=left_open)
        )

    def follow_sites(
        self, sites: PackedTable | TableFile, progress: Progress, key: str, inputs: Inputs, settings: Mapping[str, Any]
    ) -> dict[str, Any]:
        """Return what `SiteBench.followed` does. A child that does not hold the key first takes in the inputs."""
        if self.child.held != key:
            self.child.held = ""
            self.ask("open_sites", progress, inputs=inputs, settings=settings)
        # After a cancelled turn the child would not know which cells have been written.
        self.child.held = ""
        content = self.ask("follow_sites", progress, sites=sites)
        self.child.held = key
        return content

    def with_report(self, answer: Answer, title: str, progress: Progress) -> Answer:
        """Add the report of the last job, as its record now stands, to the files that can be written."""
        write = partial(self._write, "write_report", progress, title=title, record=asdict(answer.record))
        return replace(answer, files=answer.files | {REPORT.name: write})

    def tables(self, inputs: Inputs, progress: Progress) -> dict[str, PackedTable]:
        """Return some inputs with their CSV and xlsx files read."""
        files = {role: file for role, file in inputs.items() if isinstance(file, TableFile)}
        return dict(inputs) | self.ask("read_tables", progress, files=files)

    def _write(self, request: str, progress: Progress, path: Path, **arguments: Any) -> None:
        if cause := self.ask(request, progress.part(1, 1), path=str(path), **arguments):
            raise OSError(cause)
