"""Command-line options, made from the same declarations as the dialogs."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from ...base.declarations.options import Choice, LayerOption, Settings


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_layers(parser: argparse.ArgumentParser, layers: Iterable[LayerOption]) -> None:
    for layer in layers:
        parser.add_argument(flag(layer.name), metavar="FILE", required=not layer.optional, help=layer.help)


def add_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.gpkg", help="The GeoPackage to write.")


def add_settings(
    parser: Any, settings: type[Settings], *, but: type[Settings] = Settings, required: Iterable[str] = ()
) -> None:
    """Add an option for each setting to a parser or a group. One that is not given is left unset."""
    for name, default, option in [each for each in settings.declared() if each not in but.declared()]:
        details: dict[str, Any] = {"type": type(default), "metavar": "TEXT" if isinstance(default, str) else "N"}
        shown = default
        if isinstance(default, bool):
            details = {"action": argparse.BooleanOptionalAction if default else "store_true"}
        elif isinstance(default, Choice):
            details = {"type": _choice_reader(type(default)), "metavar": "|".join(c.word for c in type(default))}
            shown = default.word
        help_text = f"{option.label}. {option.help}" + (f" Default: {shown}." if shown and name != "radius" else "")
        details["required"] = name in required
        parser.add_argument(flag(name), default=argparse.SUPPRESS, help=help_text.replace("%", "%%"), **details)


def given_settings(arguments: argparse.Namespace, settings: type[Settings]) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name, _, _ in settings.declared() if hasattr(arguments, name)}


def _choice_reader(choices: type[Choice]) -> Callable[[str], Choice]:
    def read(text: str) -> Choice:
        for choice in choices:
            if text.lower() in (choice.word, str(choice.value)):
                return choice
        raise argparse.ArgumentTypeError(f"choose from {', '.join(choice.word for choice in choices)}")

    return read
