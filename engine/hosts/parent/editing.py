"""A plan under edit, as QGIS holds it: each version's tables. Each edit may be done by a new child."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple
from uuid import uuid4

from ...base.declarations.options import Settings
from ...base.progress import Progress
from ...jobs.answers import Answer
from ...jobs.packed_tables import PackedTable
from ...review.plans.outputs import GIVEN_AS
from .jobs import Inputs, RemoteEngine

Edit = Mapping[str, Any]
"""The arguments of `plans.editor.Editor.tried`, with shapes as hexadecimal WKB."""


class Alternative(NamedTuple):
    """A visit to a point, or to one within a walk of it."""

    name: str
    walk_m: float
    shift: str
    arrive_s: float
    is_itself: bool
    x: float
    y: float


class Version(NamedTuple):
    key: str
    answer: Answer
    """A table that is patched has only the fields that its style needs."""
    change: str
    """What the edits up to it have done to the totals."""
    question: str
    """What the user must agree to before it counts."""
    keys: dict[str, list[Any]]
    """For each table that is patched: the keys of the rows that differ from the version before."""
    patches: dict[str, PackedTable]
    """The rows that those keys now have."""

    @classmethod
    def of(cls, key: str, content: dict[str, Any], settings: Settings) -> Version:
        return cls(key, Answer.of(content, settings), *(content[name] for name in cls._fields[2:]))

    def rows_of(self, name: str) -> PackedTable:
        return self.patches.get(name, self.answer.tables[name])


class EditHistory:
    def __init__(
        self, inputs: Inputs, settings: Settings, unserved_ids: list[str] | None, *, is_adopted: bool = False
    ) -> None:
        """Take the inputs of `evaluateplan`, and the IDs of the plan's unserved stops if they are known."""
        self.key = uuid4().hex
        self._settings = settings
        self._opening: dict[str, Any] = {"key": self.key, "inputs": inputs, "settings": vars(settings)}
        self._opening |= {"unserved_ids": unserved_ids, "is_adopted": is_adopted}
        self.versions: list[Version] = []
        self.shifts: list[str] = []
        """Those that the fleet works in."""
        self.held: dict[str, list[str]] = {}
        """The fields of the plan's large layers, where the caller has these for the first edit to patch."""

    @property
    def current(self) -> Version:
        return self.versions[-1]

    def opened(self, engine: RemoteEngine, progress: Progress) -> Version:
        """Have a child open the plan, and return its first version."""
        engine.child.held = ""
        content = engine.ask("open_plan", progress, **self._opening)
        engine.child.held = self.key
        self.shifts = content["fleet_shifts"]
        self.held = self.held if content["is_as_written"] else {}
        return Version.of(self.key, content, self._settings)

    def tried(self, edit: Edit, engine: RemoteEngine, progress: Progress) -> Version:
        """Return what an edit makes of the current version. It counts once it is appended to the versions."""
        self._bring_up(engine, progress)
        key = uuid4().hex
        outputs = self.current.answer.outputs
        held = (
            {name: [field.name for field in outputs[name].fields] for name in outputs}
            if self.versions[1:]
            else self.held
        )
        return Version.of(
            key, engine.ask("edit", progress, last=self.current.key, key=key, edit=edit, held=held), self._settings
        )

    def alternatives(self, selected: Edit, engine: RemoteEngine, progress: Progress) -> list[Alternative]:
        """`selected` has the stops, shapes and CRS of an edit. The point's own visits come first."""
        self._bring_up(engine, progress)
        return [Alternative(*row) for row in engine.ask("alternatives", progress, last=self.current.key, **selected)]

    def _bring_up(self, engine: RemoteEngine, progress: Progress) -> None:
        """See to it that a child has the current version."""
        if engine.child.held != self.key:
            self.opened(engine, progress.part(0, 0))
        if not engine.ask("keep_versions", progress, keys=[version.key for version in self.versions]):
            answer = self.current.answer
            tables = {role: answer.tables[name] for name, role in GIVEN_AS.items() if name in answer.outputs}
            engine.ask(
                "restore_version", progress.part(0, 0), key=self.current.key, tables=tables | {"plan": self.visits()}
            )

    def visits(self) -> PackedTable:
        """Return all visits of the current version: the plan's own, with each edit's in their place."""
        table = self._opening["inputs"]["plan"]
        for version in self.versions[1:]:
            new = version.rows_of("visits")
            gone = version.keys.get("visits")
            places = [] if gone is None else [table.fields.index(name) for name in new.fields]
            kept = [
                (shape, [cells[place] for place in places])
                for (_, shape, cells), route_id in zip(table.rows(), table["route_id"])
                if gone is not None and route_id not in gone
            ]
            rows = [*kept, *(row[1:] for row in new.rows())]
            table = PackedTable.of_rows(new.name, new.crs, new.fields, ((at, *row) for at, row in enumerate(rows)))
        return table
