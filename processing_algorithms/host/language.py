"""Speak the language that QGIS speaks."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication

from ...engine.base.translating import Language, use_language
from ...resources import TRANSLATIONS


def load_translation(folder: Path = TRANSLATIONS, locale: str = "") -> None:
    use_language(Language(locale or QgsApplication.locale(), str(folder)))
