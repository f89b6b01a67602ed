"""A plan under edit, as QGIS holds it: each version's tables. Each edit may be done by a new child."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple
from uuid import uuid4

from ...base.declarations.options import Settings
from ...base.progress import Progress
from ...jobs.answers import Answer
from .jobs import Inputs, RemoteEngine

Edit = Mapping[str, Any]
"""The arguments of `plans.editor.Editor.tried`, with shapes as hexadecimal WKB."""


class Version(NamedTuple):
    key: str
    answer: Answer
    change: str
    """What the edits up to it have done to the totals."""
    question: str = ""
    """What the user must agree to before it counts."""


class EditHistory:
    def __init__(self, inputs: Inputs, settings: Settings, unserved_ids: list[str] | None) -> None:
        """Take the inputs of `evaluateplan`, and the IDs of the plan's unserved stops if they are known."""
        self.key = uuid4().hex
        self._settings = settings
        self._opening = {"key": self.key, "inputs": inputs, "settings": vars(settings), "unserved_ids": unserved_ids}
        self.versions: list[Version] = []
        self.shifts: list[str] = []
        """Those that the fleet works in."""

    @property
    def current(self) -> Version:
        return self.versions[-1]

    def opened(self, engine: RemoteEngine, progress: Progress) -> Version:
        """Have a child open the plan, and return its first version."""
        engine.child.held = ""
        content = engine.ask("open_plan", progress, **self._opening)
        engine.child.held = self.key
        self.shifts = content["fleet_shifts"]
        return Version(self.key, Answer.of(content, self._settings), "")

    def tried(self, edit: Edit, engine: RemoteEngine, progress: Progress) -> Version:
        """Return what an edit makes of the current version. It counts once it is appended to the versions."""
        if engine.child.held != self.key:
            self.opened(engine, progress.part(0, 0))
        keys = [version.key for version in self.versions]
        key = uuid4().hex
        if not engine.ask("keep_versions", progress, keys=keys):
            tables = {name: self.current.answer.tables.get(name) for name in ("visits", "barriers")}
            engine.ask("restore_version", progress.part(0, 0), key=keys[-1], **tables)
        content = engine.ask("edit", progress, last=keys[-1], key=key, edit=edit)
        return Version(key, Answer.of(content, self._settings), content["change"], content["question"])
