"""A cell's value as text. Needs no third-party package."""

from __future__ import annotations

import math


def cell_text(value: object) -> str:
    """Spell a value alike whether it was stored as text, an integer or a real."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).replace("\u00a0", " ").strip()
