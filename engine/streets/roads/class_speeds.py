"""Speeds by class of road, which take the place of those in the road layer."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...base.declarations.street_settings import StreetSettings
from ...base.errors import InputError
from ...base.progress import Progress
from ...base.translating import tr
from ...base.units import speed_text
from ...base.wording import some_of
from ...tables.inputs.values import speed_kph
from .classes import CLASSES, IN_WORDS

MOST_LIMITS = 12
"""A layer with more speeds than this has no speed limits, but figures of its own for each street."""


def speed_classes(streets: pd.DataFrame) -> np.ndarray:
    """Return each street's class, and its speed limit if the layer has several, as in `local 50`."""
    if not 1 < streets["layer_kph"].nunique() <= MOST_LIMITS:
        return streets["road_class"].to_numpy(dtype=object)
    return _with_limits(streets).to_numpy(dtype=object)


def class_words(name: str) -> str:
    road_class, _, limit = name.partition(" ")
    words = tr(IN_WORDS.get(road_class, "")) or tr("any way")
    return f"{words}, {speed_text(float(limit))}" if limit else words


def with_class_speeds(lines: pd.DataFrame, settings: StreetSettings, progress: Progress) -> pd.DataFrame:
    """A class that the setting does not name keeps its speeds."""
    lines = lines.assign(layer_kph=lines["speed_kph"])
    speeds = {}
    for part in filter(str.strip, re.split("[,;]", settings.class_speeds.lower())):
        name, _, text = (" ".join(words.split()) for words in part.partition("="))
        if not (re.fullmatch(rf"({'|'.join(CLASSES)})( \d+)?", name) and speed_kph(text) > 0):
            raise InputError(
                tr(
                    '{setting} has "{part}". Write it like local=18.5, main=35. The classes are {classes}.',
                    setting=settings.title("class_speeds"),
                    part=part.strip(),
                    classes=", ".join(CLASSES),
                )
            )
        speeds[name] = speed_kph(text)
    if not speeds:
        return lines
    names = _with_limits(lines)
    if idle := speeds.keys() - {*names, *lines["road_class"]}:
        progress.warn(
            tr(
                "{setting} names classes that no street has: {listed}. Check the fields of the classes and the speeds.",
                setting=settings.title("class_speeds"),
                listed=some_of(sorted(idle)),
            )
        )
    return lines.assign(speed_kph=names.map(speeds).fillna(lines["road_class"].map(speeds)).fillna(lines["speed_kph"]))


def _with_limits(streets: pd.DataFrame) -> pd.Series:
    return streets["road_class"] + " " + streets["layer_kph"].round().astype(int).astype(str)
