"""What a look at a job finds. Needs no third-party package."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

from ..base.progress import Reading


class Weight(IntEnum):
    STOP = 0
    """The job cannot run."""
    LOSS = 1
    """It will leave something out."""
    DOUBT = 2
    NOTE = 3


class Finding(NamedTuple):
    weight: int
    text: str
    cure: str = ""
    """What its button says, if it has one."""
    changes: Mapping[str, Any] | None = None
    """The settings that the cure sets. `vehicles` stands for the fleet table's numbers too."""


class Advice(NamedTuple):
    fields: dict[str, str]
    """What was suggested for each setting that was left open."""
    understood: dict[str, str]
    """By the name of a layer or a setting."""
    findings: list[Finding]
    readings: Sequence[Reading] = ()

    @classmethod
    def of_json(
        cls, fields: dict[str, str], understood: dict[str, str], findings: list[Any], readings: list[Any]
    ) -> Advice:
        return cls(fields, understood, [Finding(*parts) for parts in findings], [Reading(*parts) for parts in readings])
