"""How a setting is declared once, for the dialog, the command line and the docs. Needs no third-party package."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from enum import IntEnum
from typing import Any, ClassVar

from .errors import InputError


class Choice(IntEnum):
    """A setting with named values. Users' models store the numbers, so only ever append."""

    label: str
    word: str

    def __new__(cls, value: int, word: str = "", label: str = "") -> Choice:
        member = int.__new__(cls, value)
        member._value_ = value
        member.word = word
        member.label = label
        return member


@dataclass(frozen=True)
class Option:
    label: str
    help: str
    advanced: bool = True
    field_of: str = ""
    """For the name of a field: the layer that it belongs to."""
    least: float = 0.0
    most: float = 1e12
    above_least: bool = False


@dataclass(frozen=True)
class LayerOption:
    name: str
    label: str
    help: str
    geometries: tuple[str, ...]
    """Any of point, line and polygon; none for a table."""
    optional: bool = False
    advanced: bool = False


def option(default: Any, label: str, help_text: str, **details: Any) -> Any:
    """Declare a field of a `Settings` class. Its type is that of its default."""
    return field(default=default, metadata={"option": Option(label, help_text, **details)})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Options that check themselves."""

    UNUSED: ClassVar[frozenset[str]] = frozenset()
    """Inherited options that a job does not offer. They keep their defaults."""

    @classmethod
    def declared(cls) -> list[tuple[str, Any, Option]]:
        """Return each option's name, default and declaration."""
        return [(own.name, own.default, own.metadata["option"]) for own in fields(cls) if own.name not in cls.UNUSED]

    def __post_init__(self) -> None:
        for name, default, declaration in self.declared():
            value, title = getattr(self, name), self.title(name)
            if isinstance(default, Choice):
                if value not in list(type(default)):
                    raise InputError(f"{title} cannot be {value}. Choose from 0 to {len(type(default)) - 1}.")
                object.__setattr__(self, name, type(default)(value))
            elif type(default) in (int, float):
                _check_range(title, value, declaration)

    @classmethod
    def title(cls, name: str) -> str:
        """Name an option for a message, as both the dialog and a script know it."""
        return next(f'"{declaration.label}" ({name.upper()})' for own, _, declaration in cls.declared() if own == name)


def _check_range(title: str, value: float, declaration: Option) -> None:
    if math.isnan(value) or value < declaration.least or (declaration.above_least and value == declaration.least):
        bound = "more than" if declaration.above_least else "at least"
        raise InputError(f"{title} is {value:g}. Set it to {bound} {declaration.least:g}.")
    if value > declaration.most:
        raise InputError(f"{title} is {value:g}. Set it to at most {declaration.most:g}.")
