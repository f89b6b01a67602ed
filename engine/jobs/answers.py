"""A job's result as QGIS gets it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import Any

from ..base.declarations.outputs import Field, Output
from ..base.translating import Speech
from ..tables.run_record import Record
from .packed_tables import PackedTable

_KINDS = {kind.__name__: kind for kind in (int, float, str)}


@dataclass(frozen=True)
class Answer:
    """What `Result` holds, without pandas. Fields of the same name mean the same."""

    tables: dict[str, PackedTable]
    numbers: dict[str, float]
    summary: tuple[str, ...]
    outputs: dict[str, Output]
    crs: str
    """That of the tables."""
    settings: Any
    record: Record
    shifts: tuple[str, ...] | None
    contents: Any
    inputs: dict[str, PackedTable]
    speech: Speech = Speech()
    files: dict[str, Callable[[Path], None]] = field(default_factory=dict)
    """They work for as long as the turn lasts."""

    @classmethod
    def of(cls, content: dict[str, Any], settings: Any) -> Answer:
        """Return what `child.frames.answer_of` has sent."""
        return cls(
            content["tables"],
            content["numbers"],
            tuple(content["summary"]),
            {name: _output(*parts) for name, parts in content["outputs"].items()},
            content["crs"],
            settings,
            Record(**content["record"]),
            None if content["shifts"] is None else tuple(content["shifts"]),
            content["contents"],
            content["inputs"],
            Speech(*content["speech"]),
        )


def plain_output(output: Output) -> list[Any]:
    """Return a declaration as JSON takes it. Some outputs have the fields of an input too, so it must be sent."""
    *parts, fields, key_fields = astuple(output)
    return [*parts, [(name, kind.__name__, *rest) for name, kind, *rest in fields], key_fields]


def _output(name: str, label: str, about: str, geometry: str, fields: list[list[Any]], key_fields: list[str]) -> Output:
    declared = tuple(Field(field_name, _KINDS[kind], *rest) for field_name, kind, *rest in fields)
    return Output(name, label, about, geometry, declared, tuple(key_fields))
