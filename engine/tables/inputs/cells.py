"""What QGIS's side and the engine both know of cells and fields. Needs no third-party package."""

from __future__ import annotations

import math
import unicodedata

SHAPEFILE_NAME_LENGTH = 10

ValueMaps = dict[str, dict[str, str]]
"""By field: the text that stands for each of some stored values."""


def folded(text: str) -> str:
    """Return what is the same for two texts that differ only in case, or in how their accents are stored."""
    return unicodedata.normalize("NFC", text).casefold()


def cell_text(value: object) -> str:
    """Spell a value alike whether it was stored as text, an integer or a real."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).replace("\u00a0", " ").strip()
