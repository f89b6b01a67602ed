"""Load the translation for the language that QGIS speaks."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtXml import QDomDocument

from ...engine.base.translating import use_catalogue
from ...resources import TRANSLATIONS


def load_translation(folder: Path = TRANSLATIONS, locale: str = "") -> None:
    """Use the Qt Linguist file of a locale such as zh_TW, or else that of its language, or else English."""
    locale = locale or QgsApplication.locale()
    paths = [folder / f"waste_router_{name}.ts" for name in (locale, locale.partition("_")[0])]
    use_catalogue(next((read_catalogue(path) for path in paths if path.is_file()), {}))


def read_catalogue(path: Path, *, with_unfinished: bool = False) -> dict[str, str]:
    """Return the translations in a Qt Linguist file, by their English text."""
    document = QDomDocument()
    document.setContent(path.read_bytes())
    messages = document.elementsByTagName("message")
    catalogue = {}
    for index in range(messages.count()):
        source, translation = (messages.item(index).firstChildElement(tag) for tag in ("source", "translation"))
        if translation.text() and (with_unfinished or not translation.attribute("type")):
            catalogue[source.text()] = translation.text()
    return catalogue
