"""How a setting is declared once, for the dialog, the command line and the docs. Needs no third-party package."""

from __future__ import annotations

import math
from dataclasses import FrozenInstanceError, dataclass, field, fields
from enum import IntEnum
from typing import TYPE_CHECKING, Any, TypeVar

from ..errors import InputError
from ..translating import tr
from ..typed_units import typed_as
from ..units import units_read

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform
else:

    def dataclass_transform(**_: bool) -> Any:
        """Stand in for what only a type checker reads, and Python 3.10 lacks."""
        return lambda cls: cls


Kind = TypeVar("Kind", bound="Settings")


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

    @classmethod
    def named(cls, text: str) -> Choice:
        """Return the choice that has a word or a number."""
        for choice in cls:
            if text.lower() in (choice.word, str(choice.value)):
                return choice
        raise ValueError(tr("choose from {choices}", choices=", ".join(choice.word for choice in cls)))


@dataclass(frozen=True)
class Option:
    label: str
    help: str
    advanced: bool = True
    field_of: str = ""
    """For the name of a field: the layer that it belongs to."""
    takes_several: bool = False
    """It may name several fields, with commas between them."""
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
    is_list: bool = False
    """It takes several layers."""
    is_log: bool = False
    """A table whose rows may have positions, as points or in two columns."""


def option(default: Any, label: str, help_text: str, **details: Any) -> Any:
    """Declare a field of a `Settings` class. Its type is that of its default."""
    return field(default=default, metadata={"option": Option(label, help_text, **details)})


@dataclass_transform(frozen_default=True, kw_only_default=True)
class _FrozenFields:
    """Each subclass is a frozen dataclass. They share these methods: generating them would slow QGIS's start."""

    def __init_subclass__(cls) -> None:
        # Without a docstring, `dataclass` spends time on writing one.
        cls.__doc__ = cls.__doc__ or cls.__name__
        dataclass(init=False, repr=False, eq=False)(cls)

    def __init__(self, **values: Any) -> None:
        defaults = {declared.name: declared.default for declared in fields(self)}  # type: ignore[arg-type]
        if unknown := sorted(values.keys() - defaults.keys()):
            raise TypeError(f"{type(self).__name__} has no setting {', '.join(unknown)}.")
        vars(self).update(defaults | values)
        self.__post_init__()

    def __post_init__(self) -> None:
        """Check the values."""

    def __setattr__(self, name: str, value: Any) -> None:
        raise FrozenInstanceError(f"Settings cannot be changed. Use dataclasses.replace to set {name}.")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in vars(self).items())})"


class Settings(_FrozenFields):
    """Options that check themselves. A class declares one small group of them, or lists the groups of a job."""

    @classmethod
    def taken_from(cls: type[Kind], other: object, **changes: Any) -> Kind:
        """Return the values that some other settings have for the groups that both list, and else the defaults."""
        if isinstance(other, cls) and not changes:
            return other
        shared = [group for group in cls.__mro__ if issubclass(group, Settings) and isinstance(other, group)]
        return cls(**{each.name: getattr(other, each.name) for group in shared for each in fields(group)} | changes)

    @classmethod
    def declared(cls) -> list[tuple[str, Any, Option]]:
        """Return each option's name, default and declaration."""
        return [(declared.name, declared.default, declared.metadata["option"]) for declared in fields(cls)]

    def __post_init__(self) -> None:
        for name, default, declaration in self.declared():
            value = getattr(self, name)
            title = self.title(name)
            if isinstance(default, Choice):
                if value not in list(type(default)):
                    raise InputError(
                        tr(
                            "{title} cannot be {value}. Choose from 0 to {number}.",
                            title=title,
                            value=value,
                            number=len(type(default)) - 1,
                        )
                    )
                object.__setattr__(self, name, type(default)(value))
            elif type(default) in (int, float):
                _check_range(title, value, declaration)

    @classmethod
    def title(cls, name: str) -> str:
        """Name an option for a message, as both the dialog and a script know it."""
        return next(
            f'"{typed_as(name, declaration.label, units_read()).label}" ({name.upper()})'
            for setting, _, declaration in cls.declared()
            if setting == name
        )


def shown_setting(name: str, default: Any, declaration: Option, value: Any) -> tuple[str, str]:
    """Return a setting's label and its value, as the planner window shows them."""
    typed = typed_as(name, declaration.label, units_read())
    if isinstance(default, Choice) and value in list(type(default)):
        return typed.label, tr(type(default)(value).label)
    if isinstance(default, bool):
        return typed.label, tr("Yes") if value else tr("No")
    return typed.label, f"{typed.shown(value):,.10g}" if isinstance(value, float) else str(value)


def _check_range(title: str, value: float, declaration: Option) -> None:
    if math.isnan(value) or value < declaration.least or (declaration.above_least and value == declaration.least):
        if declaration.above_least:
            raise InputError(
                tr(
                    "{title} is {value:g}. Set it to more than {least:g}.",
                    title=title,
                    value=value,
                    least=declaration.least,
                )
            )
        raise InputError(
            tr("{title} is {value:g}. Set it to at least {least:g}.", title=title, value=value, least=declaration.least)
        )
    if value > declaration.most:
        raise InputError(
            tr("{title} is {value:g}. Set it to at most {most:g}.", title=title, value=value, most=declaration.most)
        )
