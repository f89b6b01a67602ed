"""What a run records about itself, so that it can be repeated and its plan edited. Needs no third-party package."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from uuid import uuid4

from ..base.declarations.options import Choice, Settings
from ..base.errors import InputError
from ..base.translating import tr

FORMAT_VERSION = 3
"""The one that is written. docs/plan-format.md describes it, and what the earlier ones lack."""
PROPERTY = "waste_router/record"
"""The property of a layer in a QGIS project that holds its record."""
COPY_PREFIX = "input_"
"""With an input's name, it makes the name of that input's table in a plan file."""
_PREFIX = "WASTE_ROUTER_"
VALUE_MAPS_KEY = f"{_PREFIX}VALUE_MAPS"
"""The metadata item in which the copy of an input keeps what QGIS showed for its codes."""


@dataclass(frozen=True)
class Record:
    algorithm: str
    settings: dict[str, Any]
    """By parameter name."""
    inputs: dict[str, str]
    """The source of each layer, by parameter name."""
    layer_ids: dict[str, str] = field(default_factory=dict)
    """The same layers' IDs in the QGIS project, if they were in one."""
    run: str = field(default_factory=lambda: uuid4().hex)
    """Tells which layers belong together."""
    name: str = ""
    """That of a plan file."""
    has_copies: bool = False
    """Whether its file holds a copy of each input."""
    version: int = FORMAT_VERSION
    """Of the format that its tables have."""
    edition: int = 1
    """Counts the editions of a plan. The tables of each have a record of their own."""
    valid_from: str = ""
    """The ISO date from which the edition holds; empty for a plan that is not adopted."""
    reason: str = ""
    """Why the edition was made."""

    @classmethod
    def of(cls, algorithm: str, settings: Settings, inputs: Mapping[str, str]) -> Record:
        values = {name.upper(): getattr(settings, name) for name, _, _ in settings.declared()}
        plain = {name: _plain(value) for name, value in values.items()}
        return cls(algorithm, plain, {name.upper(): source for name, source in inputs.items()})

    def as_draft(self) -> Record:
        """Return the record of a changed plan that keeps all rules of this one, and is in no file yet."""
        return replace(self, run=uuid4().hex, name="", has_copies=False, edition=1, valid_from="", reason="")

    def dates_among(self, records: Iterable[Record]) -> dict[str, str]:
        """Return the settings that say when an edition holds, given the records of its file."""
        later = [other.valid_from for other in records if other.valid_from and other.edition > self.edition]
        return {"HOLDS_FROM": self.valid_from, "REPLACED_ON": min(later, default="") if self.valid_from else ""}

    def table_of(self, output: str) -> str:
        """Return the name of an output's table in a plan file. Each edition has its own."""
        return output if self.edition == 1 else f"{output}_edition_{self.edition}"

    def metadata(self, output: str) -> dict[str, str]:
        """Return the metadata items of one of the run's layers."""
        items = {"OUTPUT": output, "ALGORITHM": self.algorithm, "RUN": self.run}
        # Saving the tables of an earlier format adds nothing to them. Format 2 is format 1 with the copies.
        items["FORMAT_VERSION"] = str(self.version if self.version > 2 else 1 + self.has_copies)
        items |= {"HAS_COPIES": str(int(self.has_copies)), "EDITION": str(self.edition)}
        items |= {key: text for key in ("NAME", "VALID_FROM", "REASON") if (text := getattr(self, key.lower()))}
        for name in ("settings", "inputs", "layer_ids"):
            items[name.upper()] = json.dumps(getattr(self, name), ensure_ascii=False)
        return {_PREFIX + key: value for key, value in items.items()}


def read_metadata(metadata: Mapping[str, str], layer: str) -> tuple[Record, str] | None:
    """Return the record in a layer's metadata and the name of its output; None if it has no record."""
    items = {key.removeprefix(_PREFIX): value for key, value in metadata.items() if key.startswith(_PREFIX)}
    try:
        version = float(items["FORMAT_VERSION"])
        if version <= FORMAT_VERSION:
            settings, inputs, layer_ids = (dict(json.loads(items[key])) for key in ("SETTINGS", "INPUTS", "LAYER_IDS"))
            record = Record(
                items["ALGORITHM"],
                settings,
                inputs,
                layer_ids,
                items["RUN"],
                name=items.get("NAME", ""),
                has_copies=version == 2 or items.get("HAS_COPIES") == "1",
                version=int(version),
                edition=int(items.get("EDITION", 1)),
                valid_from=items.get("VALID_FROM", ""),
                reason=items.get("REASON", ""),
            )
            return record, items["OUTPUT"]
    except (KeyError, TypeError, ValueError):
        return None
    raise InputError(
        tr(
            'Layer "{layer}" is in format version {version:g}, and this Waste Router reads up to {format_version}. '
            "Update the plugin.",
            layer=layer,
            version=version,
            format_version=FORMAT_VERSION,
        )
    )


def _plain(value: Any) -> Any:
    """Return a setting as JSON takes it, also where a caller gave a numpy number or a time."""
    if isinstance(value, Choice):
        return int(value)
    value = value.item() if hasattr(value, "item") else value
    return value if isinstance(value, (int, float)) else str(value or "")
