"""The messages between QGIS and its child. Each is a line of JSON on the child's standard input or output.

A message has a `kind`, and the number of the `turn` that it belongs to: one run, or one edit. Anything larger than a
sentence goes into a file of the child's folder, which the line names and the receiver deletes.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from threading import Lock
from typing import IO, Any, NamedTuple
from uuid import uuid4

from ..jobs.packed_tables import FIRST_FIELD, PackedTable, as_line, plain

_TABLE = "$table"


class Kind:
    # From QGIS.
    REQUEST = "request"
    """`text` names a method of `child.requests.Desk`, and the content holds its arguments."""
    CANCEL = "cancel"
    END_OF_TURN = "end of turn"
    # From either: the outcome of a request or a question.
    ANSWER = "answer"
    # From the child, while it works.
    SHARE = "share"
    NOTE = "note"
    WARNING = "warning"
    QUESTION = "question"
    """`text` names something that only QGIS can do, and the content holds its arguments."""
    # From the child, in place of an answer.
    CANCELLED = "cancelled"
    INPUT_ERROR = "input error"
    FAILURE = "failure"
    """`text` is the last line of a traceback, all of which is in the log."""


class Message(NamedTuple):
    kind: str
    turn: int
    text: str = ""
    file: str = ""


class Channel:
    """One end of the two streams. Any thread may send."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes], folder: Path) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._lock = Lock()
        self.folder = folder

    def send(self, kind: str, turn: int, text: str = "", content: Any = None) -> None:
        """Send a message. That the other side has gone shows in `listen`, and not here."""
        file = "" if content is None else uuid4().hex
        if file:
            _write(self.folder / file, content)
        with self._lock, suppress(OSError, ValueError):
            self._outgoing.write(as_line(Message(kind, turn, text, file)))
            self._outgoing.flush()

    def listen(self) -> Iterator[Message]:
        """Yield the messages until the other side ends. Python's start may print other lines, which are skipped."""
        with self._incoming:
            for line in self._incoming:
                with suppress(ValueError, TypeError):
                    yield Message(*json.loads(line))

    def content(self, message: Message) -> Any:
        if not message.file:
            return None
        content = _read(path := self.folder / message.file)
        path.unlink()
        return content


def _write(path: Path, content: Any) -> None:
    """Write JSON on the first line, and below it the lines of each table in it."""
    tables: list[PackedTable] = []

    def stand_in(value: Any) -> Any:
        if not isinstance(value, PackedTable):
            return plain(value)
        tables.append(value)
        return {_TABLE: value.without_lines()}

    with path.open("wb") as file:
        file.write(as_line(content, stand_in))
        file.writelines(line for table in tables for batch in table.batches for line in batch)


def _read(path: Path) -> Any:
    with path.open("rb") as file:

        def filled(value: dict[str, Any]) -> Any:
            if (head := value.get(_TABLE)) is None:
                return value
            lines = range(FIRST_FIELD + len(head["fields"]))
            return PackedTable(**head | {"batches": [[file.readline() for _ in lines] for _ in range(head["batches"])]})

        return json.loads(file.readline(), object_hook=filled)
