"""Speak the language that QGIS speaks."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QLocale

from ...engine.base.translating import Language, use_language
from ...resources import TRANSLATIONS


def load_translation(folder: Path = TRANSLATIONS, locale: str = "") -> None:
    use_language(Language(locale or _locale_of_qgis(), str(folder)))


def _locale_of_qgis() -> str:
    """QGIS names only the language, unless the user has chosen one. Dates and paper depend on the country too."""
    chosen = QgsApplication.locale().replace("zh-Hant", "zh_TW").replace("-", "_")
    spoken, _, country = QLocale().name().partition("_")
    # QGIS's English is called American all over the world.
    if country and chosen in (spoken, "en_US"):
        return f"{chosen.partition('_')[0]}_{country}"
    return chosen
