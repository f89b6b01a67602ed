"""Keep text in a CSV file from being taken for a formula when a spreadsheet opens it. Needs no third-party package."""

from __future__ import annotations

import re

_FORMULA = re.compile(r"(?![+-]?[\d.,]*$)'*\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")


def as_spreadsheet_text(text: str) -> str:
    """Put an apostrophe before a text that begins like a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_spreadsheet_text(text: str) -> str:
    """Take that apostrophe off again."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text[1:]) else text
